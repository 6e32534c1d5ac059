"""A k-out-of-n gate over independent members. Series is k = n, and parallel is k = 1.

    R = P(N_n >= k),    P(N_j = i) = p_j P(N_(j-1) = i - 1) + (1 - p_j) P(N_(j-1) = i)

N_j is the number up among the first j members, and p_j the reliability of member j. Only i < k is kept.
See Barlow and Heidtmann, "Computing k-out-of-n system reliability", 1984.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.plant.structure.binomial import UpDown, exactly, tails
from sojourn.plant.structure.errors import TooManyCopies

_FEW_COPIES = 4  # are added one by one; more are added at once, by their binomial law
_SHORT = 48  # rows, up to which a convolution runs over all times at once
_MOST_PRODUCTS = 50_000_000  # at one time
_SPAN = 39  # times the root of the copies: the widest stretch of a binomial law that does not underflow


@dataclass(frozen=True)
class KOutOfN:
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
            raise TooManyCopies(
                f"it needs {self.at_least:,} out of {sum(self.copies):,} from {len(self.copies):,} unlike "
                "blocks, which is too many to count exactly."
            )

    @property
    def threshold(self) -> int:
        """The k of the gate or of its dual, which counts failures, whichever is the smaller."""
        return min(self.at_least, sum(self.copies) - self.at_least + 1)

    @property
    def width(self) -> int:
        """About how many numbers it holds for each time."""
        rows = min(max(self.copies) + self.threshold, 50 * self.threshold)
        return 1 if len(self.copies) == 1 else 4 * rows

    def probabilities(self, members: Sequence[UpDown]) -> UpDown:
        if self.threshold < self.at_least:
            return self._reach_threshold([member.swapped() for member in members]).swapped()
        return self._reach_threshold(members)

    def birnbaum(self, members: Sequence[UpDown]) -> list[np.ndarray]:
        """For each group, the probability that one given copy is critical: exactly k - 1 others are up."""
        if self.threshold < self.at_least:
            members = [member.swapped() for member in members]
        groups, rows = list(zip(self.copies, members, strict=True)), self.threshold
        before = np.ones((1, len(members[0].up)))
        later = [before]
        for copies, each in groups[:0:-1]:
            later.append(_add(later[-1], copies, each, rows))
        critical = []
        for copies, each in groups:
            others, after = _add(before, copies - 1, each, rows), later.pop()
            first = rows - len(after)
            critical.append((others[first:] * after[::-1][: max(len(others) - first, 0)]).sum(axis=0))
            before = _add(others, 1, each, rows)
        return critical

    def _span(self, copies: int) -> float:
        return min(copies + 1, self.threshold, _SPAN * copies**0.5)

    def _reach_threshold(self, members: Sequence[UpDown]) -> UpDown:
        """The probabilities that at least `threshold` copies are up, and that fewer are."""
        needed = self.threshold
        if needed == 1:
            return _parallel(self.copies, members)
        times = len(members[0].up)
        reached, law = np.zeros(times), np.ones((1, times))
        for group, (copies, each) in enumerate(zip(self.copies, members, strict=True), start=1):
            if copies <= _FEW_COPIES:
                law = _add(law, copies, each, needed + copies)
                reached += law[needed:].sum(axis=0)
                law = law[:needed]
                continue
            enough, too_few = tails(copies, needed - np.arange(len(law)), each)
            reached += (law * enough).sum(axis=0)
            if group == len(self.copies):
                return UpDown(reached, (law * too_few).sum(axis=0))
            law = _add(law, copies, each, needed)
        return UpDown(reached, law.sum(axis=0))


def _parallel(copies: Sequence[int], members: Sequence[UpDown]) -> UpDown:
    terms = []
    for count, each in zip(copies, members, strict=True):
        if count <= _FEW_COPIES:
            terms += [each] * count
        else:
            log_down = count * each.swapped().log_up()
            terms.append(UpDown(-np.expm1(log_down), np.exp(log_down)))
    some_up, all_down = terms[0]
    for up, down in terms[1:]:
        some_up, all_down = some_up + all_down * up, all_down * down
    return UpDown(some_up, all_down)


def _add(law: np.ndarray, copies: int, each: UpDown, rows: int) -> np.ndarray:
    """The first rows of the law of the number that are up, once more copies are counted too."""
    if copies > _FEW_COPIES:
        return _convolve(law, exactly(copies, np.arange(min(copies + 1, rows)), each), rows)
    for _ in range(copies):
        grown = np.zeros((len(law) + 1, law.shape[1]))
        np.multiply(law, each.down, out=grown[:-1])
        grown[1:] += law * each.up
        law = grown
    return law[:rows]


def _convolve(first: np.ndarray, second: np.ndarray, rows: int) -> np.ndarray:
    # Term by term: a Fourier transform would drown the tails in rounding.
    short, long = sorted((first, second), key=len)
    total = np.zeros((len(short) + len(long) - 1, long.shape[1]))
    if len(short) <= _SHORT:
        for count, probability in enumerate(short):
            total[count : count + len(long)] += probability * long
        return total[:rows]
    for time, (left, right) in enumerate(zip(short.T, long.T, strict=True)):
        in_left, in_right = np.flatnonzero(left), np.flatnonzero(right)
        if len(in_left) and len(in_right):
            both = np.convolve(left[in_left[0] : in_left[-1] + 1], right[in_right[0] : in_right[-1] + 1])
            start = in_left[0] + in_right[0]
            total[start : start + len(both), time] = both
    return total[:rows]
