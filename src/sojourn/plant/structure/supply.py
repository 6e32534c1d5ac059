"""A supply gate over independent members: a weighted k-out-of-n gate.

    R = P(S_n >= k),    P(S_j = s) = sum over i of P(N_j = i) P(S_(j-1) = s - i w_j)

S_j is the working weight of the first j groups of like copies, N_j the number up in group j, and w_j the
weight of one of them. The law of S_j is the capacity table of Billinton and Allan, "Reliability Evaluation of
Power Systems", 1996. Only sums that can occur have a row. No term is negative, so small probabilities keep
their digits.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sojourn.plant.structure.binomial import UpDown, exactly, tails
from sojourn.plant.structure.errors import TooManyCapacities

MOST_PRODUCTS = 10_000_000  # at one time


class _Group(NamedTuple):
    copies: int
    weight: int
    each: UpDown


class CapacityTable(NamedTuple):
    """The law of the working weight of the groups counted so far.

    The sums that reach `at_least` share a row, and so do those that cannot with all the `uncounted` weight.
    """

    at_least: int
    uncounted: int
    sums: np.ndarray  # (rows,): in rising order
    probabilities: np.ndarray  # (rows, times)

    def counting(self, groups: Sequence[_Group]) -> "CapacityTable":
        at_least, uncounted, sums, probabilities = self
        for copies, weight, each in groups:
            uncounted -= copies * weight
            numbers = np.arange(copies + 1)
            totals = np.clip(sums + weight * numbers[:, None], at_least - uncounted - 1, at_least)
            terms = (exactly(copies, numbers, each)[:, None] * probabilities).reshape(totals.size, -1)
            sums, rows = np.unique(totals.ravel(), return_inverse=True)
            probabilities = sparse.csc_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1))) @ terms
        return CapacityTable(at_least, uncounted, sums, probabilities)


@dataclass(frozen=True)
class Supply:
    """Up while the working weights sum to `at_least`. Members come in groups of like copies.

    The tables are shortest with the heaviest first.
    """

    at_least: int
    copies: tuple[int, ...]
    weights: tuple[int, ...]

    def __post_init__(self) -> None:
        if sum(self._products()) > MOST_PRODUCTS:
            raise TooManyCapacities(
                f"the capacities of its {sum(self.copies):,} members add up in too many ways to count "
                "exactly."
            )

    @property
    def width(self) -> int:
        """About how many numbers it holds for each time."""
        return 3 * max(self._products())

    def probabilities(self, members: Sequence[UpDown]) -> UpDown:
        *others, last = self._groups(members)
        table = self._empty(members, self._total).counting(others)
        enough, too_few = tails(last.copies, -((table.sums - self.at_least) // last.weight), last.each)
        return UpDown((table.probabilities * enough).sum(axis=0), (table.probabilities * too_few).sum(axis=0))

    def birnbaum(self, members: Sequence[UpDown]) -> list[np.ndarray]:
        """For each group, the probability that one given copy is critical: k - w <= the others' sum < k."""

        def critical(table: CapacityTable, groups: Sequence[_Group]) -> Iterator[np.ndarray]:
            # Each half is counted once for all the groups of the other, since a table cannot be undone.
            if half := len(groups) // 2:
                yield from critical(table.counting(groups[half:]), groups[:half])
                yield from critical(table.counting(groups[:half]), groups[half:])
            else:
                [(copies, weight, each)] = groups
                others = table.counting([_Group(copies - 1, weight, each)])
                missing = self.at_least - others.sums
                yield others.probabilities[(missing > 0) & (missing <= weight)].sum(axis=0)

        return list(critical(self._empty(members, self._total), self._groups(members)))

    def table(self, members: Sequence[UpDown]) -> CapacityTable:
        """With a row of its own for every sum below `at_least`."""
        return self._empty(members, self._total + self.at_least).counting(self._groups(members))

    @property
    def _total(self) -> int:
        return sum(copies * weight for copies, weight in zip(self.copies, self.weights, strict=True))

    def _groups(self, members: Sequence[UpDown]) -> list[_Group]:
        return list(map(_Group, self.copies, self.weights, members))

    def _empty(self, members: Sequence[UpDown], uncounted: int) -> CapacityTable:
        return CapacityTable(
            self.at_least, uncounted, np.zeros(1, np.int64), np.ones((1, len(members[0].up)))
        )

    def _products(self) -> Iterator[int]:
        """A bound on the terms that each group takes."""
        rows, counted, total = 1, 0, self._total
        for copies, weight in zip(self.copies, self.weights, strict=True):
            yield rows * (copies + 1)
            counted += copies * weight
            lowest, highest = max(0, self.at_least - (total - counted) - 1), min(counted, self.at_least)
            rows = min(rows * (copies + 1), highest - lowest + 1)
