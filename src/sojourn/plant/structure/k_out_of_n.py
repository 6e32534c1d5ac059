"""A gate over independent members: series, parallel or m-out-of-k."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from sojourn.plant.structure.counting import Chances, Floats, TooComplex, exactly, log_chance, tails

Number = TypeVar("Number", float, Floats)

_FEW_COPIES = 4  # are added one by one
_SHORT = 48  # rows, up to which a convolution runs over all times at once
_MOST_PRODUCTS = 50_000_000  # at one time
_SPAN = 39  # times the root of the copies: the widest stretch of a binomial law that does not underflow


@dataclass(frozen=True)
class Vote:
    """Up while at least so many members are. Members come in groups of like copies, the largest last."""

    at_least: int
    copies: tuple[int, ...]

    def __post_init__(self) -> None:
        products, before = 0.0, 0
        for copies in self.copies[:-1]:
            if before:
                products += self._span(before) * self._span(copies)
            before += copies
        if products > _MOST_PRODUCTS:
            raise TooComplex(
                f"it needs {self.at_least:,} out of {sum(self.copies):,} from {len(self.copies):,} unlike "
                "blocks, which is too many to count exactly. Merge blocks with near-equal rates."
            )

    @property
    def counts_failures(self) -> bool:
        """Whether fewer failures bring the gate down than members keep it up."""
        return self.decisive < self.at_least

    @property
    def decisive(self) -> int:
        return min(self.at_least, sum(self.copies) - self.at_least + 1)

    @property
    def width(self) -> int:
        """About how many numbers it holds for each time."""
        return 1 if len(self.copies) == 1 else 4 * min(max(self.copies) + self.decisive, 50 * self.decisive)

    def chances(self, members: Sequence[Chances]) -> Chances:
        if self.counts_failures:
            down, up = self._reach([(down, up) for up, down in members])
            return up, down
        return self._reach(members)

    def slopes(self, members: Sequence[Chances]) -> list[Floats]:
        """For each group, the chance that one given copy of it decides the gate."""
        if self.counts_failures:
            members = [(down, up) for up, down in members]
        groups, rows = list(zip(self.copies, members, strict=True)), self.decisive
        before = np.ones((1, len(members[0][0])))
        later = [before]
        for copies, chances in groups[:0:-1]:
            later.append(_add(later[-1], copies, chances, rows))
        slopes = []
        for copies, chances in groups:
            others, after = _add(before, copies - 1, chances, rows), later.pop()
            first = rows - len(after)
            slopes.append((others[first:] * after[::-1][: max(len(others) - first, 0)]).sum(axis=0))
            before = _add(others, 1, chances, rows)
        return slopes

    def _span(self, copies: int) -> float:
        return min(copies + 1, self.decisive, _SPAN * copies**0.5)

    def _reach(self, members: Sequence[Chances]) -> Chances:
        """The chances that the decisive number of events happens, and that it does not."""
        needed = self.decisive
        if needed == 1:
            return _reach_singly(1, list(map(_any, self.copies, members)))
        times = len(members[0][0])
        reached, law = np.zeros(times), np.ones((1, times))
        for group, (copies, chances) in enumerate(zip(self.copies, members, strict=True), start=1):
            if copies <= _FEW_COPIES:
                law = _add(law, copies, chances, needed + copies)
                reached += law[needed:].sum(axis=0)
                law = law[:needed]
                continue
            enough, too_few = tails(copies, needed - np.arange(len(law)), chances)
            reached += (law * enough).sum(axis=0)
            if group == len(self.copies):
                return reached, (law * too_few).sum(axis=0)
            law = _add(law, copies, chances, needed)
        return reached, law.sum(axis=0)


class SmallVote:
    """A `Vote` of up to `MOST` copies, in plain arithmetic that takes single numbers as well as arrays.

    Most gates are this small, and a search or a slope at one time is many times faster without arrays.
    """

    MOST = 8
    width = 2 * MOST

    def __init__(self, at_least: int, copies: tuple[int, ...]) -> None:
        self.at_least = at_least
        self.copies = copies
        self._groups = [group for group, count in enumerate(copies) for _ in range(count)]  # of each copy
        self._fatal = len(self._groups) - at_least + 1

    def chances(self, members: Sequence[tuple[Number, Number]]) -> tuple[Number, Number]:
        if self._fatal < self.at_least:
            return _reach_singly(self._fatal, [members[group][::-1] for group in self._groups])[::-1]
        return _reach_singly(self.at_least, [members[group] for group in self._groups])

    def slopes(self, members: Sequence[tuple[float, float]]) -> list[float]:
        """For each group, the chance that one given copy of it decides the gate."""
        slopes = []
        for chosen in range(len(members)):
            law = [1.0]
            for group, (up, down) in enumerate(members):
                for _ in range(self.copies[group] - (group == chosen)):
                    law = [fewer * up + same * down for fewer, same in pairwise([0.0, *law, 0.0])]
            slopes.append(law[self.at_least - 1])
        return slopes


def _reach_singly(needed: int, events: Sequence[tuple[Number, Number]]) -> tuple[Number, Number]:
    """The chances that at least so many of some independent events happen, and that fewer do."""
    # By the number that have happened; the entry for `needed` stands for more too.
    law = list(events[0][::-1])
    for happens, fails in events[1:]:
        if len(law) <= needed:
            law.append(law[-1] * happens)
        else:
            law[-1] = law[-1] + law[-2] * happens
        for count in range(len(law) - 2, 0, -1):
            law[count] = law[count] * fails + law[count - 1] * happens
        law[0] = law[0] * fails
    return law[-1], sum(law[1:-1], law[0])


def _any(copies: int, chances: Chances) -> Chances:
    """The chances that an event happens to some of the copies, and to none."""
    if copies == 1:
        return chances
    log_none = copies * log_chance(*chances[::-1])
    return -np.expm1(log_none), np.exp(log_none)


def _add(law: Floats, copies: int, chances: Chances, rows: int) -> Floats:
    """The first rows of the law of a count, once more copies are counted too."""
    if copies > _FEW_COPIES:
        return _convolve(law, exactly(copies, np.arange(min(copies + 1, rows)), chances), rows)
    happens, fails = chances
    for _ in range(copies):
        grown = np.zeros((len(law) + 1, law.shape[1]))
        np.multiply(law, fails, out=grown[:-1])
        grown[1:] += law * happens
        law = grown
    return law[:rows]


def _convolve(first: Floats, second: Floats, rows: int) -> Floats:
    # Term by term: a Fourier transform would drown the tails in rounding.
    short, long = sorted((first, second), key=len)
    total = np.zeros((len(short) + len(long) - 1, long.shape[1]))
    if len(short) <= _SHORT:
        for count, chance in enumerate(short):
            total[count : count + len(long)] += chance * long
        return total[:rows]
    for time, (left, right) in enumerate(zip(short.T, long.T, strict=True)):
        in_left, in_right = np.flatnonzero(left), np.flatnonzero(right)
        if len(in_left) and len(in_right):
            both = np.convolve(left[in_left[0] : in_left[-1] + 1], right[in_right[0] : in_right[-1] + 1])
            start = in_left[0] + in_right[0]
            total[start : start + len(both), time] = both
    return total[:rows]
