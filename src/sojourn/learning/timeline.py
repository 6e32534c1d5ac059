"""One time axis for all units, laid end to end, that says what was observed at each time.

Times are whole numbers, so that a failure at the very time of a change of state is placed exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

# A cell's code is its state's place, or one of these, which index the end of a table by code.
UNKNOWN, UNOBSERVED = -2, -1


class Overlaps(NamedTuple):
    """Each stretch that an interval of the first list shares with one of the second, and their places."""

    first: np.ndarray
    second: np.ndarray
    start: np.ndarray
    end: np.ndarray


def overlaps(
    starts: np.ndarray, ends: np.ndarray, other_starts: np.ndarray, other_ends: np.ndarray
) -> Overlaps:
    """The second list is in rising order and does not overlap itself."""
    begin = np.searchsorted(other_ends, starts, "right")
    counts = np.where(ends > starts, np.searchsorted(other_starts, ends) - begin, 0)
    first = np.repeat(np.arange(len(starts)), counts)
    second = np.arange(len(first)) + (begin - counts.cumsum() + counts)[first]
    start, end = np.maximum(starts[first], other_starts[second]), np.minimum(ends[first], other_ends[second])
    return Overlaps(first, second, start, end)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Cells between rising `edges`. Time in no known state is spread over the states by their `shares`."""

    edges: np.ndarray
    codes: np.ndarray
    shares: np.ndarray

    @classmethod
    def of(
        cls, starts: np.ndarray, ends: np.ndarray, codes: np.ndarray, shares: np.ndarray, end: float
    ) -> "Timeline":
        """From the observed stretches, in rising order, which lie strictly between 0 and `end`."""
        ends = np.append(0, ends)
        gaps = np.flatnonzero(np.append(starts, end) > ends)
        edges = np.insert(np.append(starts, end), gaps, ends[gaps])
        return cls(edges, np.insert(codes, gaps, UNOBSERVED), shares)

    def cells_before(self, times: np.ndarray) -> np.ndarray:
        """The cell just before each time; or the one just after, where observation begins then."""
        cells = np.searchsorted(self.edges, times) - 1
        return cells + ((self.codes[cells] == UNOBSERVED) & (self.edges[cells + 1] == times))

    def by_code(self, by_state: np.ndarray) -> np.ndarray:
        """A quantity for each code: without a state, its mean over the states."""
        return np.append(by_state, [self.shares @ by_state] * 2)

    @cached_property
    def totals(self) -> np.ndarray:
        """The time under each code."""
        return np.roll(np.bincount(self.codes + 2, np.diff(self.edges), len(self.shares) + 2), -2)

    @cached_property
    def observed(self) -> tuple[np.ndarray, np.ndarray]:
        """The starts and ends of the unbroken stretches of observation."""
        gaps = np.flatnonzero(self.codes == UNOBSERVED)
        return self.edges[gaps[:-1] + 1], self.edges[gaps[1:]]

    def integral(self, by_state: np.ndarray, times: np.ndarray) -> np.ndarray:
        """From 0 to each time, of a quantity that depends on the state."""
        if np.ptp(by_state) == 0:
            return by_state[0] * times
        return np.interp(times, self.edges, self._integrals(tuple(by_state)))

    @cached_property
    def _integrals(self) -> Callable[[tuple[float, ...]], np.ndarray]:
        @lru_cache(maxsize=4)  # each is as long as the log, and most blocks share a few
        def at_edges(by_state: tuple[float, ...]) -> np.ndarray:
            return np.append(0, np.cumsum(self.by_code(np.array(by_state))[self.codes] * np.diff(self.edges)))

        return at_edges
