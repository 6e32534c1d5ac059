"""Pearson's chi-square test on a histogram. Arrays may have a last axis, for a batch of tests.

    X^2 = sum of (O_j - E_j)^2 / E_j,    dof = bins - 1 - parameters fitted by likelihood

O_j and E_j are the observed and expected counts in bin j, once sparse bins are joined.
See Cochran, "The chi-square test of goodness of fit", 1952.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

LEAST_COUNT = 4
# A filled bin that a law rules out must give a huge statistic, not an infinite one.
_LEAST_EXPECTED = 1e-12


@dataclass(frozen=True, eq=False)
class Pearson:
    """With `dof` under 1 there is no test, and `p_value` is missing."""

    statistic: np.ndarray
    dof: np.ndarray

    @property
    def p_value(self) -> np.ndarray:
        return np.where(self.dof > 0, scipy.special.chdtrc(np.maximum(self.dof, 1), self.statistic), np.nan)

    @property
    def score(self) -> np.ndarray:
        """Wilson and Hilferty's normal score. It ranks tests of unlike dof, and never underflows."""
        dof = np.where(self.dof > 0, self.dof, np.nan)
        return (np.cbrt(self.statistic / dof) - 1 + 2 / (9 * dof)) / np.sqrt(2 / (9 * dof))


def joined_bins(counts: np.ndarray) -> np.ndarray:
    """The joined bin of each bin. They join from the left until each holds 4; the last takes the rest."""
    reached = np.cumsum(counts, axis=0)
    may_close = reached[-1] - reached >= LEAST_COUNT
    opens = np.zeros(reached.shape, bool)
    before = np.zeros_like(reached[0])
    for place in range(len(reached) - 1):
        opens[place + 1] = may_close[place] & (reached[place] - before >= LEAST_COUNT)
        before = np.where(opens[place + 1], reached[place], before)
    return np.cumsum(opens, axis=0)


def join(values: np.ndarray, joined: np.ndarray) -> np.ndarray:
    """The sums of per-bin values over the joined bins."""
    tests, most = joined[0].size, int(joined.max()) + 1
    cells = joined * tests + np.arange(tests).reshape(joined.shape[1:])
    return np.bincount(cells.ravel(), np.ravel(values), most * tests).reshape(most, *joined.shape[1:])


def compare(counts: np.ndarray, expected: np.ndarray, constraints: int) -> Pearson:
    """Join the bins, and compare their counts with the expected ones."""
    joined = joined_bins(counts)
    observed, expected = join(counts, joined), join(expected, joined)
    statistic = ((observed - expected) ** 2 / np.maximum(expected, _LEAST_EXPECTED)).sum(axis=0)
    return Pearson(statistic, joined[-1] + 1 - constraints)


def pearson_test(
    edges: np.ndarray, counts: np.ndarray, cdf: Callable[[np.ndarray], np.ndarray], fitted: int = 0
) -> Pearson:
    """Test a law with `fitted` parameters found by likelihood. The outer bins reach 0 and infinity."""
    shares = np.diff(cdf(edges[1:-1]), axis=0, prepend=0, append=1)
    return compare(counts, shares * counts.sum(axis=0), 1 + fitted)
