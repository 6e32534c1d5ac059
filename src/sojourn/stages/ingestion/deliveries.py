"""A folder of input files, as the stages that read them see it."""

from collections.abc import Callable, Collection, Iterable
from typing import Protocol

from sojourn.findings import Finding
from sojourn.inputs.delivery import Delivery
from sojourn.tables.output import Output


class Deliveries(Protocol):
    """A stage's parameter of this type is named after the folder. Its `repr` changes with the files."""

    def read(self, reader: Callable[..., list[Delivery]], *settings: object) -> list[Delivery]:
        """The files in use, oldest first. `reader` gets the new ones' names and paths, and the settings."""

    def account(self, held: Collection[int], findings: Iterable[Finding]) -> Output:
        """Their rows of `inputs`, with those at these places held back. Raises `Blocked` if all are."""

    def settle(self, held: Collection[int]) -> None:
        """Record for good which were held back and which used, and let go of their records."""


class NoDeliveries:
    """An empty folder, for a run in memory that was given no such records."""

    def read(self, reader: Callable[..., list[Delivery]], *settings: object) -> list[Delivery]:
        return []

    def account(self, held: Collection[int], findings: Iterable[Finding]) -> Output:
        return Output(findings=tuple(findings))

    def settle(self, held: Collection[int]) -> None:
        """There is no ledger to write to."""
