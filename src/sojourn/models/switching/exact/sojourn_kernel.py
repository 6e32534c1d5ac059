"""What a sojourn does to the equipment: the form in which both models enter the renewal equations."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np


class Effects(NamedTuple):
    """The chance that a sojourn of length t in state b turns one condition into another is
    `entries[kinds[b], pair] @ basis(b, t)`.

    The pairs of condition x run from `firsts[x]`: x itself first, failure last, and between them the
    conditions named in `successors`. The basis is smooth between `cuts(b)`, and only its first function is
    not 0 at time 0, so the first entry of x with itself is 0 just where the state is down in x.
    """

    kinds: np.ndarray
    entries: np.ndarray
    firsts: np.ndarray
    successors: np.ndarray
    basis: Callable[[int, np.ndarray], np.ndarray]
    cuts: Callable[[int], np.ndarray]
    negligible: Callable[[int], float]  # a chance so small that no figure needs a rarer sojourn


class Model(Protocol):
    def effects(self, until: float) -> Effects:
        """For sojourns no longer than this."""
