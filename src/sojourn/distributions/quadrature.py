"""A sojourn law cut into pieces on which Gauss's rule is accurate.

A place in a law is a signed probability: u in its lower half and u - 1 in its upper half, so that both tails
keep their digits. A piece is *straight* if the law is uniform on it or an atom, and *bent* otherwise.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from sojourn.distributions.base import Law

ORDER = 10
_LOWER_CUTS = 0.5 * np.exp(-np.array([0, 1, 3, 6, 9, 12, 15, 18, 21, 24, 38.0]))
# A restart life with many spares ends in a sojourn from the far tail, so that tail is followed to its end.
_UPPER_CUTS = 0.5 * np.exp(-np.append([0, 1, 2.5], np.arange(2.2, 26.3) ** 2))
_DRAWN_CUTS = np.concatenate([np.geomspace(1e-13, 1e-4, 12), 0.5 * np.linspace(0.08, 1, 36) ** 3])
_INSIDE = np.array([0.1, 0.3, 0.5, 0.9])
_INSET = 1e-15
_BISECTIONS = 40


@cache
def gauss(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss's nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def split(starts: np.ndarray, ends: np.ndarray, cuts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Intervals divided at sorted cuts: for each part, the interval it came from, its start and its end."""
    first = np.searchsorted(cuts, starts, "right")
    counts = np.maximum(np.searchsorted(cuts, ends) - first, 0) + 1
    owners = np.repeat(np.arange(len(starts)), counts)
    places = np.arange(len(owners)) + (first + counts - np.cumsum(counts))[owners]
    padded = np.concatenate([[-np.inf], cuts, [np.inf]])
    return owners, np.maximum(starts[owners], padded[places]), np.minimum(ends[owners], padded[places + 1])


@dataclass(frozen=True, eq=False)
class Pieces:
    """`straight` has rows of mass, start and end; `bent` of the places and then the times of both ends.

    `spans` has rows of two times and the survival at each, wherever survival is linear, gaps included.
    """

    law: Law
    straight: np.ndarray
    bent: np.ndarray
    spans: np.ndarray

    @classmethod
    def of(cls, law: Law) -> "Pieces":
        kinks = np.unique(law.kinks)
        edges = np.concatenate([[0], kinks, [1]])
        starts, ends = edges[:-1], edges[1:]
        inner = law.quantile(starts[:, None] + (ends - starts)[:, None] * _INSIDE)
        slopes = (inner[:, -1] - inner[:, 0]) / (_INSIDE[-1] - _INSIDE[0])
        lows = inner[:, 0] - slopes * _INSIDE[0]
        misses = np.abs(lows[:, None] + slopes[:, None] * _INSIDE - inner).max(axis=1)
        level = (misses <= 1e-12 * inner[:, -1]) & (inner[:, 0] > 0) | (law.mean == 0)
        level |= (inner[:, -1] == 0) & (ends <= law.cdf(np.zeros(1)))
        lows = np.maximum(lows, 0)
        rows = np.column_stack([lows, lows + slopes, 1 - starts, 1 - ends])[level]
        bent = _bend(law, starts[~level], ends[~level]) if not level.all() else np.empty((0, 4))
        survivals = np.where(bent[:, :1] > 0, 1 - bent[:, :2], -bent[:, :2])
        every = np.concatenate([rows, np.column_stack([bent[:, 2:], survivals])])
        every = every[np.lexsort((every[:, 0], -every[:, 2]))]
        gaps = np.column_stack([np.append(0, every[:-1, 1]), every[:, 0], every[:, 2], every[:, 2]])
        spans = np.concatenate([rows, gaps])
        straight = np.column_stack([(ends - starts)[level], rows[:, :2]])
        return cls(law, straight, bent, spans[spans[:, 1] > spans[:, 0] * (1 + 1e-12)])

    @cached_property
    def longest(self) -> float:
        """A time past which lies a negligible share of both the sojourns and their total length."""
        matters = np.abs(self.bent[:, 0]) * np.maximum(self.bent[:, 3], self.law.mean) > 1e-15 * self.law.mean
        return float(max(self.straight[:, 2].max(initial=0), self.bent[matters, 3].max(initial=0)))

    @cached_property
    def end(self) -> float:
        return float(max(self.straight[:, 2].max(initial=0), self.bent[:, 3].max(initial=0)))

    @cached_property
    def largest_atom(self) -> float:
        """The greatest chance of one exact duration above 0."""
        masses, starts, ends = self.straight.T
        return float(masses[(starts == ends) & (ends > 0)].max(initial=0))

    @cached_property
    def uniforms(self) -> np.ndarray:
        """Rows of mass, start and end, to draw from. Each has the mean and variance of what it replaces."""
        if not len(self.bent):
            return self.straight
        bent = self.bent[np.abs(self.bent[:, :2]).max(axis=1) > _DRAWN_CUTS[0]]
        _, starts, ends = split(bent[:, 0], bent[:, 1], np.append(-_DRAWN_CUTS[::-1], _DRAWN_CUTS))
        times, weights = _rule(self.law, starts[ends > starts], ends[ends > starts])
        masses = weights.sum(axis=1)
        means = (weights * times).sum(axis=1) / masses
        variances = (weights * (times - means[:, None]) ** 2).sum(axis=1) / masses
        reach = np.minimum(np.sqrt(3 * variances), means)
        return np.concatenate([self.straight, np.column_stack([masses, means - reach, means + reach])])


def _time_at(law: Law, places: np.ndarray) -> np.ndarray:
    times, lower = np.empty(places.shape), places > 0
    times[lower], times[~lower] = law.quantile(places[lower]), law.upper_quantile(-places[~lower])
    return times


def log_rule(starts: np.ndarray, ends: np.ndarray, order: int = ORDER) -> tuple[np.ndarray, np.ndarray]:
    """Gauss's rule in the logarithm of the place, in which the quantile of either tail is smooth."""
    nodes, weights = gauss(order)
    growth = np.log(ends / starts)[:, None]
    places = starts[:, None] * np.exp(growth * nodes)
    return places, weights * places * growth


def _rule(
    law: Law, starts: np.ndarray, ends: np.ndarray, order: int = ORDER
) -> tuple[np.ndarray, np.ndarray]:
    places, weights = log_rule(starts, ends, order)
    return _time_at(law, places), weights


def _bend(law: Law, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The bent pieces between these probabilities, halved until Gauss's rule settles on each."""
    lower, upper = starts < 0.5, ends > 0.5
    _, starts, ends = split(
        np.append(np.maximum(starts[lower], _LOWER_CUTS[-1]), np.maximum(starts[upper], 0.5) - 1),
        np.append(np.minimum(ends[lower], 0.5), np.minimum(ends[upper] - 1, -_UPPER_CUTS[-1])),
        np.append(-_UPPER_CUTS, _LOWER_CUTS[::-1]),
    )
    settled, mean, kinks = [], law.mean, np.append(law.kinks, law.kinks - 1)
    for left in reversed(range(_BISECTIONS)):
        starts, ends = starts[ends > starts], ends[ends > starts]
        # The quantile may jump at a kink, so an end that is one is read from just inside.
        lows = _time_at(law, starts + _INSET * np.isin(starts, kinks))
        highs = _time_at(law, ends - _INSET * np.isin(ends, kinks))
        with np.errstate(invalid="ignore"):
            fine, coarse = (np.prod(_rule(law, starts, ends, n), axis=0).sum(axis=1) for n in (ORDER, 5))
            rough = np.abs(fine - coarse) > 1e-7 * mean
        rough |= (highs > 20 * lows) & (highs > 1e-30 * mean) & (np.abs(ends) > 1e-10)
        rough &= left > 0
        settled.append(
            np.column_stack([starts, ends, lows, np.maximum(highs, lows)])[~rough & (highs < 1e150)]
        )
        if not rough.any():
            break
        middles = starts[rough] * np.sqrt(ends[rough] / starts[rough])
        starts, ends = np.append(starts[rough], middles), np.append(middles, ends[rough])
    return np.concatenate(settled)
