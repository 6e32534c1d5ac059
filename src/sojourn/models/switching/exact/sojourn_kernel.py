"""What one sojourn does to the equipment: the form in which a model enters the renewal equations.

K_b(x, y, t) is the probability that after a time t in operation state b, equipment state x has become y, with
the plant up throughout. One more y stands for failure. A model gives K in a basis of functions of time,

    K_b(x, y, t) = sum over k of C_b(x, y, k) f_bk(t),

so that the sojourn laws are integrated against a few f_bk, and not against every (x, y).
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from sojourn.models.transitions import Transitions


class Transforms(NamedTuple):
    reliability: np.ndarray  # (points,): R*(s)
    failure: np.ndarray  # (points, operation states): the terms of E exp(-s T), by the state of the failure


class Slopes(NamedTuple):
    """Of one transform at each point."""

    integrals: np.ndarray  # shaped as the integrals are
    initial: np.ndarray  # (points, operation states)


def rows_of(transitions: Transitions) -> tuple[np.ndarray, np.ndarray]:
    """Where the integrals of each transition stand, and where those of each state do."""
    sources, ends = transitions.sources, transitions.offsets[1:]
    return np.arange(len(sources)) + sources, ends + np.arange(len(ends))


class Equations(Protocol):
    """The renewal equations that the coefficients C make."""

    @property
    def functions(self) -> int:
        """The size of the basis."""

    def size(self, transitions: Transitions) -> int:
        """About how many products it takes to solve them at one point."""

    def solve(self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray) -> Transforms:
        """`integrals` (points, transitions + states, basis functions) holds those of exp(-s t) f_bk(t).

        Each state b in turn has a row against each of its dQ_bl(t), and then one against (1 - H_b(t)) dt.
        """

    def adjoint(
        self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray, failing: bool
    ) -> Slopes:
        """Of E exp(-s T) if `failing`, and else of R*(s)."""


class SojournKernel(NamedTuple):
    """Each function takes an operation state."""

    equations: Equations
    basis: Callable[[int, np.ndarray], np.ndarray]  # (times, basis functions)
    cuts: Callable[[int], np.ndarray]  # times between which the basis is smooth
    negligible: Callable[[int], float]  # a probability so small that no result needs a rarer sojourn


class KernelModel(Protocol):
    def kernel(self, until: float) -> SojournKernel:
        """For sojourns no longer than this."""
