"""Composite Gauss-Legendre quadrature against a law H: the integral of f dH is that of f(H^-1(u)) du.

The range of u is cut into panels, at the law's kinks and ever more finely towards its tails. A panel is
*uniform* if the law is uniform on it or an atom, and *curved* otherwise. A *tail probability* is u in the
law's lower half and u - 1 in its upper half, so that both tails keep their digits.

The nodes are numpy's, which equal `roots_legendre`'s to 1e-15. On 128 terms of one transform, scipy's
`quad_vec`, `cubature` and `tanhsinh` took 3 to 13 times as long as this for a smooth or chimney law, and 20
to 80 times for 200 atoms. They were closer: 1e-11 against our 1e-6 at worst. But they and `fixed_quad`
keep their nodes to themselves, and the solvers need those to share one FFT among all terms.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from sojourn.distributions.base import Law

ORDER = 10
_LOWER_CUTS = 0.5 * np.exp(-np.array([0, 1, 3, 6, 9, 12, 15, 18, 21, 24, 38.0]))
# A restart life with many spares ends in a sojourn from the far tail, so that tail is followed to 1e-300.
_UPPER_CUTS = 0.5 * np.exp(-np.append([0, 1, 2.5], np.arange(2.2, 26.3) ** 2))
_SAMPLING_CUTS = np.concatenate([np.geomspace(1e-13, 1e-4, 12), 0.5 * np.linspace(0.08, 1, 36) ** 3])
_PROBES = np.array([0.1, 0.3, 0.5, 0.9])  # where a panel's quantiles are tested for lying on a line
_BISECTIONS = 40


@cache
def gauss(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def log_gauss(starts: np.ndarray, ends: np.ndarray, order: int = ORDER) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights, a row for each interval, of Gauss's rule in log |x|. Tails are smooth in that."""
    nodes, weights = gauss(order)
    growth = np.log(ends / starts)[:, None]
    points = starts[:, None] * np.exp(growth * nodes)
    return points, weights * points * growth


def split(starts: np.ndarray, ends: np.ndarray, cuts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Intervals divided at sorted cuts: for each new one, the index of its parent, its start and its end."""
    first = np.searchsorted(cuts, starts, "right")
    counts = np.maximum(np.searchsorted(cuts, ends) - first, 0) + 1
    parents = np.repeat(np.arange(len(starts)), counts)
    gaps = np.arange(len(parents)) + (first + counts - np.cumsum(counts))[parents]
    padded = np.concatenate([[-np.inf], cuts, [np.inf]])
    return parents, np.maximum(starts[parents], padded[gaps]), np.minimum(ends[parents], padded[gaps + 1])


@dataclass(frozen=True, eq=False)
class Panels:
    """A law, cut into panels on each of which Gauss's rule is accurate."""

    law: Law
    uniform: np.ndarray  # rows of probability, start time, end time
    curved: np.ndarray  # rows of the tail probability at each end, then the time at each end
    linear_survival: np.ndarray  # rows of two times and the survival at each: uniform panels and gaps

    @classmethod
    def of(cls, law: Law) -> "Panels":
        edges = np.concatenate([[0], np.unique(law.kinks), [1]])
        starts, ends = edges[:-1], edges[1:]
        probed = law.quantile(starts[:, None] + (ends - starts)[:, None] * _PROBES)
        widths = (probed[:, -1] - probed[:, 0]) / (_PROBES[-1] - _PROBES[0])
        lows = probed[:, 0] - widths * _PROBES[0]
        off_line = np.abs(lows[:, None] + widths[:, None] * _PROBES - probed).max(axis=1)
        is_uniform = (off_line <= 1e-12 * probed[:, -1]) & (probed[:, 0] > 0) | (law.mean == 0)
        is_uniform |= (probed[:, -1] == 0) & (ends <= law.cdf(np.zeros(1)))  # an atom at 0
        lows = np.maximum(lows, 0)
        linear = np.column_stack([lows, lows + widths, 1 - starts, 1 - ends])[is_uniform]
        uniform = np.column_stack([(ends - starts)[is_uniform], linear[:, :2]])
        rest = starts[~is_uniform], ends[~is_uniform]
        curved = np.empty((0, 4)) if is_uniform.all() else _refined(law, *rest)
        survivals = np.where(curved[:, :1] > 0, 1 - curved[:, :2], -curved[:, :2])
        every = np.concatenate([linear, np.column_stack([curved[:, 2:], survivals])])
        every = every[np.lexsort((every[:, 0], -every[:, 2]))]
        gaps = np.column_stack([np.append(0, every[:-1, 1]), every[:, 0], every[:, 2], every[:, 2]])
        linear = np.concatenate([linear, gaps])
        return cls(law, uniform, curved, linear[linear[:, 1] > linear[:, 0] * (1 + 1e-12)])

    @cached_property
    def longest(self) -> float:
        """A time past which lies a negligible share of both the probability and the mean."""
        tails, ends = np.abs(self.curved[:, 0]), self.curved[:, 3]
        matters = tails * np.maximum(ends, self.law.mean) > 1e-15 * self.law.mean
        return float(max(self.uniform[:, 2].max(initial=0), ends[matters].max(initial=0)))

    @property
    def end(self) -> float:
        return float(max(self.uniform[:, 2].max(initial=0), self.curved[:, 3].max(initial=0)))

    @property
    def largest_atom(self) -> float:
        """The greatest probability of one exact duration above 0."""
        probabilities, starts, ends = self.uniform.T
        return float(probabilities[(starts == ends) & (ends > 0)].max(initial=0))

    @cached_property
    def as_uniforms(self) -> np.ndarray:
        """Rows as in `uniform`, to sample from. Each has the mean and variance of the slice it replaces."""
        if not len(self.curved):
            return self.uniform
        curved = self.curved[np.abs(self.curved[:, :2]).max(axis=1) > _SAMPLING_CUTS[0]]
        _, starts, ends = split(curved[:, 0], curved[:, 1], np.append(-_SAMPLING_CUTS[::-1], _SAMPLING_CUTS))
        tails, weights = log_gauss(starts[ends > starts], ends[ends > starts])
        times, masses = _quantile(self.law, tails), weights.sum(axis=1)
        means = (weights * times).sum(axis=1) / masses
        variances = (weights * (times - means[:, None]) ** 2).sum(axis=1) / masses
        half = np.minimum(np.sqrt(3 * variances), means)
        return np.concatenate([self.uniform, np.column_stack([masses, means - half, means + half])])


def _quantile(law: Law, tails: np.ndarray) -> np.ndarray:
    times, lower = np.empty(tails.shape), tails > 0
    times[lower], times[~lower] = law.quantile(tails[lower]), law.upper_quantile(-tails[~lower])
    return times


def _refined(law: Law, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The curved panels between these probabilities, bisected until two orders agree on each one's mean."""
    lower, upper = starts < 0.5, ends > 0.5
    _, starts, ends = split(
        np.append(np.maximum(starts[lower], _LOWER_CUTS[-1]), np.maximum(starts[upper], 0.5) - 1),
        np.append(np.minimum(ends[lower], 0.5), np.minimum(ends[upper] - 1, -_UPPER_CUTS[-1])),
        np.append(-_UPPER_CUTS, _LOWER_CUTS[::-1]),
    )
    done, mean, kinks = [], law.mean, np.append(law.kinks, law.kinks - 1)
    for left in reversed(range(_BISECTIONS)):
        starts, ends = starts[ends > starts], ends[ends > starts]
        # The quantile may jump at a kink, so an end that is one is read from just inside.
        lows = _quantile(law, starts + 1e-15 * np.isin(starts, kinks))
        highs = _quantile(law, ends - 1e-15 * np.isin(ends, kinks))
        with np.errstate(invalid="ignore"):
            rules = (log_gauss(starts, ends, order) for order in (ORDER, ORDER // 2))
            fine, coarse = ((_quantile(law, tails) * weights).sum(axis=1) for tails, weights in rules)
            rough = np.abs(fine - coarse) > 1e-7 * mean
        rough |= (highs > 20 * lows) & (highs > 1e-30 * mean) & (np.abs(ends) > 1e-10)  # too wide in time
        rough &= left > 0
        done.append(np.column_stack([starts, ends, lows, np.maximum(highs, lows)])[~rough & (highs < 1e150)])
        if not rough.any():
            break
        middles = starts[rough] * np.sqrt(ends[rough] / starts[rough])
        starts, ends = np.append(starts[rough], middles), np.append(middles, ends[rough])
    return np.concatenate(done)
