"""The binomial law of how many independent, identical copies are up.

A probability and its complement are carried side by side, and built from sums and products of non-negative
numbers, so that each keeps its relative accuracy however small it is.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

_TERMS_PER_TAIL = 50  # an incomplete beta function costs about as much as so many terms of the law
_LOG_OF_ZERO = -1e290  # finite, so that no copies times it is 0


class UpDown(NamedTuple):
    """The probabilities of being up and of being down, with the times along the last axis."""

    up: np.ndarray
    down: np.ndarray

    def swapped(self) -> "UpDown":
        return UpDown(self.down, self.up)

    def log_up(self) -> np.ndarray:
        with np.errstate(divide="ignore"):
            logs = np.where(self.up < 0.5, np.log(self.up), np.log1p(-np.minimum(self.down, 1.0)))
        return np.maximum(logs, _LOG_OF_ZERO)


def exactly(copies: int, numbers: np.ndarray, each: UpDown) -> np.ndarray:
    """The probability that so many copies are up: a row for each number."""
    alive = numbers[:, None]
    log_ways = -np.log1p(copies) - special.betaln(alive + 1, copies - alive + 1)
    return np.exp(log_ways + alive * each.log_up() + (copies - alive) * each.swapped().log_up())


def tails(copies: int, cuts: np.ndarray, each: UpDown) -> UpDown:
    """The probabilities that at least so many copies are up, and that fewer are: a row for each cut."""
    cuts = np.clip(cuts, 0, copies + 1)
    if len(cuts) * _TERMS_PER_TAIL > copies:
        law = exactly(copies, np.arange(copies + 1), each)
        law /= law.sum(axis=0)
        above, below = np.zeros((2, copies + 2, len(each.up)))
        np.cumsum(law[::-1], axis=0, out=above[-2::-1])
        np.cumsum(law, axis=0, out=below[1:])
        return UpDown(above[cuts], below[cuts])
    cut = cuts[:, None]
    inner = np.clip(cut, 1, copies)
    above = special.betainc(inner, copies - inner + 1, np.minimum(each.up, 1.0))
    below = special.betainc(copies - inner + 1, inner, np.minimum(each.down, 1.0))
    # Rounding in a probability near 1 is magnified by the number of copies, so the smaller tail settles both.
    above, below = np.where(above < below, above, 1 - below), np.where(above < below, 1 - above, below)
    return UpDown(np.where(cut == inner, above, cut == 0), np.where(cut == inner, below, cut > 0))
