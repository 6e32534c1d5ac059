"""What a stage is. It sees only its parameters, so they alone decide when it is recomputed."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sojourn.findings import Finding, InputError
from sojourn.tables.output import Output
from sojourn.tables.schema import Table

Suite = Callable[[Output], list[Finding]]


class Blocked(InputError):
    """A blocking check failed, so nothing may be built on the stage's output."""


@dataclass(frozen=True)
class Stage:
    """A function of earlier stages' outputs (`upstream`) and of the study's attributes (`settings`).

    `suite` validates its output. One that is not `published` is restated by the next stage.

    `each` names a setting that is a tuple of items. The function then yields an output for each item that it
    is given, which must not depend on the others, so that a run can leave out those that it has already.
    """

    name: str
    description: str
    tables: tuple[Table, ...]
    upstream: tuple[str, ...]
    settings: tuple[str, ...]
    function: Callable[..., Any]
    suite: Suite | None = None
    published: bool = True
    each: str | None = None

    def __call__(self, **arguments: object) -> Output:
        if self.each:
            return self.joined(list(self.by_item(**arguments)))
        return self._checked(self.function(**arguments))

    def by_item(self, **arguments: object) -> Iterator[Output]:
        return map(self._checked, self.function(**arguments))

    def joined(self, outputs: Sequence[Output]) -> Output:
        """The items' outputs as one. What several of them say is said once."""
        tables = {
            table.name: table.joined([each[table] for each in outputs])
            for table in self.tables
            if any(table.name in each.tables for each in outputs)
        }
        return Output(tables, tuple(dict.fromkeys(found for each in outputs for found in each.findings)))

    def _checked(self, output: Output) -> Output:
        if undeclared := set(output.tables) - {table.name for table in self.tables}:
            raise KeyError(f"stage {self.name} does not declare {sorted(undeclared)}")
        if self.suite and (breaches := self.suite(output)):
            raise Blocked(*breaches)
        return output


def stage(
    *tables: Table,
    suite: Suite | None = None,
    published: bool = True,
    after: tuple[str, ...] = (),
    each: str | None = None,
) -> Callable[[Callable[..., Output | Iterator[Output]]], Stage]:
    """Declare a stage and the tables that it adds rows to. Its docstring describes it in the Dagster UI.

    A parameter of type `Output` names an earlier stage, and any other a setting. `after` names the
    earlier stages of one that takes the whole run.
    """

    def declare(function: Callable[..., Output | Iterator[Output]]) -> Stage:
        parameters = inspect.signature(function, eval_str=True).parameters
        taken = tuple(name for name, parameter in parameters.items() if parameter.annotation is Output)
        settings = tuple(name for name in parameters if name not in taken)
        description, upstream = inspect.getdoc(function) or "", (*taken, *after)
        return Stage(
            function.__name__, description, tables, upstream, settings, function, suite, published, each
        )

    return declare
