"""What one sojourn does to the equipment: the form in which a model enters the renewal equations.

K_b(x, y, t) is the probability that after a time t in operation state b, equipment state x has become y, with
the plant up throughout. One more y stands for failure. A model gives K in a basis of functions of time,

    K_b(x, y, t) = sum over k of C_b(x, y, k) f_bk(t),

so that the sojourn laws are integrated against a few f_bk, and not against every (x, y).
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np


class Coefficients(NamedTuple):
    """C as sparse rows. The entries of x are x itself, then the later states it can become, then failure.

    Only the first basis function is not 0 at time 0, so C_b(x, x, 0) is 0 just where b is down in x.
    """

    groups: np.ndarray  # (operation states,): states with the same C share a group
    values: np.ndarray  # (groups, entries, basis functions)
    offsets: np.ndarray  # (equipment states + 1,): where the entries of each x begin
    successors: np.ndarray  # (entries,): y


class SojournKernel(NamedTuple):
    """Each function takes an operation state."""

    coefficients: Coefficients
    basis: Callable[[int, np.ndarray], np.ndarray]  # (times, basis functions)
    cuts: Callable[[int], np.ndarray]  # times between which the basis is smooth
    negligible: Callable[[int], float]  # a probability so small that no result needs a rarer sojourn


class KernelModel(Protocol):
    def kernel(self, until: float) -> SojournKernel:
        """For sojourns no longer than this."""
