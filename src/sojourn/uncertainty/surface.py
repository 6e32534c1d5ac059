"""Monte Carlo over uncertain rates and repair times, on a response surface through a few solutions.

Each is a factor x_i on its estimate. A figure, as a ratio r to its own estimate, is taken as

    r^p - 1 = sum over i of c_i (x_i^k_i - 1).

c_i and k_i fit the solutions at the two ends of x_i's interval. The power p fits those with all at their
worst and all at their best: it is -1 for the life of parts in series, and 0 (add the logarithms) where errors
multiply.

x_i is lognormal with those ends, which is an expert's own law. For a count of failures that law has nearly
the estimate as its mean, which suits a sum of rates (k = 1). For a product (k = 0) the median is moved to the
estimate, with the ends kept. Otherwise many small counts would add up to a bias.

Box and Cox, "An analysis of transformations", 1964. McKay, Beckman and Conover, on Latin hypercubes, 1979.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from sojourn.uncertainty import TAIL
from sojourn.uncertainty.doubts import Doubt

_DRAWS = 10_000
_POWERS = np.linspace(-3, 3, 121)


def drawn_moves(doubts: Sequence[Doubt], moves: np.ndarray, powers: np.ndarray | float = 0.0) -> np.ndarray:
    """(draws, figures): log r, from the (doubts, 2, figures) at their ends. Every call draws the same x."""
    scores = special.ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS) / special.ndtri(1 - TAIL)
    rng, sums = np.random.default_rng(0), np.zeros((_DRAWS, moves.shape[2]))
    for doubt, (low, high) in zip(doubts, special.boxcox(np.exp(moves), powers), strict=True):
        ends, own = doubt.factors[:, None], rng.permutation(scores)[:, None]
        below, above = special.boxcox(ends, _POWERS)
        power = np.interp(np.arctan2(np.abs(high), np.abs(low)), np.arctan2(above, -below), _POWERS)
        (least, most), median = np.log(ends), np.log(ends).mean()
        median = median if doubt.records is None else min(median, 0) * power.clip(0, 1)
        drawn = np.exp(median + own * np.where(own > 0, most - median, median - least))
        below, above = special.boxcox(ends, power)
        sums += special.boxcox(drawn, power) * np.where(drawn < 1, low / below, high / above)
    return _logs(sums, powers)


def fitted_powers(corners: np.ndarray, together: np.ndarray) -> np.ndarray:
    """p for each figure. `corners` (doubts, 2, figures) are the moves that make up the two `together`."""
    powers = _POWERS[np.argsort(np.abs(_POWERS), kind="stable"), None, None]  # a tie goes to the least
    sums = special.boxcox(np.exp(corners)[:, None], powers).sum(axis=0)
    misses = np.where(np.isfinite(together), _logs(sums, powers) - together, 0) ** 2
    return powers.ravel()[misses.sum(axis=1).round(12).argmin(axis=0)]


def ends_of(draws: np.ndarray) -> np.ndarray:
    """(2, figures): those of the middle 95%. They may be infinite."""
    tail = round(TAIL * _DRAWS)
    return np.sort(draws, axis=0)[[[tail - 1, -tail - 1], [tail, -tail]]].mean(axis=0)


def _logs(sums: np.ndarray, powers: np.ndarray | float) -> np.ndarray:
    """The logarithm of the inverse of Box and Cox's transformation, which is infinite past its range."""
    return np.where(powers == 0, sums, np.log1p(np.maximum(powers * sums, -1)) / powers)
