"""How many of some independent, identical copies are up.

A chance and its complement are carried side by side, and built from sums and products of non-negative
numbers, so that each keeps its relative accuracy however small it is.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Chances: TypeAlias = tuple[Floats, Floats]  # of being up, and of being down

# An incomplete beta function costs about as much as this many terms of a binomial law.
_TERMS_PER_TAIL = 50
_LOG_OF_ZERO = -1e290  # finite, so that no copies times it is 0


class TooComplex(Exception):
    """A structure whose exact evaluation is out of reach. The message gives the cause and a remedy."""


def log_chance(chance: Floats, complement: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        logs = np.where(chance < 0.5, np.log(chance), np.log1p(-np.minimum(complement, 1.0)))
    return np.maximum(logs, _LOG_OF_ZERO)


def exactly(copies: int, numbers: Integers, chances: Chances) -> Floats:
    """The chance that so many copies are up: a row for each number, a column for each time."""
    up, down = chances
    alive = numbers[:, None]
    ways = -np.log1p(copies) - special.betaln(alive + 1, copies - alive + 1)
    return np.exp(ways + alive * log_chance(up, down) + (copies - alive) * log_chance(down, up))


def tails(copies: int, cuts: Integers, chances: Chances) -> Chances:
    """The chances that at least so many copies are up, and that fewer are: a row for each cut."""
    up, down = chances
    cuts = np.clip(cuts, 0, copies + 1)
    if copies == 1:
        always, never = np.ones_like(up), np.zeros_like(up)
        return np.array([always, up, never])[cuts], np.array([never, down, always])[cuts]
    if len(cuts) * _TERMS_PER_TAIL > copies:
        law = exactly(copies, np.arange(copies + 1), chances)
        law /= law.sum(axis=0)
        above, below = np.zeros((2, copies + 2, len(up)))
        np.cumsum(law[::-1], axis=0, out=above[-2::-1])
        np.cumsum(law, axis=0, out=below[1:])
        return above[cuts], below[cuts]
    cut = cuts[:, None]
    inner = np.clip(cut, 1, copies)
    above = special.betainc(inner, copies - inner + 1, np.minimum(up, 1.0))
    below = special.betainc(copies - inner + 1, inner, np.minimum(down, 1.0))
    # Rounding in a chance near 1 is magnified by the number of copies, so the smaller tail settles both.
    above, below = np.where(above < below, above, 1 - below), np.where(above < below, 1 - above, below)
    return np.where(cut == inner, above, cut == 0), np.where(cut == inner, below, cut > 0)
