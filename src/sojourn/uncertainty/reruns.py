"""Solving a model again with an input moved, and how long a simulation must then be.

Take a simulated figure with the relative standard error s. A central difference over a step of +-h, from two
runs that are each a share e of its length, has a slope with the standard error s / (h sqrt(2 e)), or less if
common random numbers help. That slope is multiplied by the half width w of the input's own interval. So with

    e = n (w / h)^2 / 2

the noise from n inputs adds up to s, which is half of what the simulation itself adds to the half width. The
better an input is known, the shorter its runs may be.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sojourn.models.interface import Problem
from sojourn.models.switching.exact.state_space import TooLarge

LEAST_EFFORT, EFFORT = 0.01, 0.1  # the shortest and the usual run, as shares of the published one
STEP = 1.5  # a factor large enough to stand out from a simulation's noise


def effort_for(width: float, step: float, inputs: int) -> float:
    """e, from w, h and n."""
    return inputs * (width / step) ** 2 / 2


@dataclass(frozen=True, eq=False)
class Reruns:
    """Of the `problem` whose published figures are the `estimates`, with the standard `errors`."""

    solve: Callable[[Problem], np.ndarray]
    problem: Problem
    estimates: np.ndarray
    errors: np.ndarray

    @cached_property
    def relative_errors(self) -> np.ndarray:
        """0 for a figure that is exact, or missing."""
        return np.where(self.estimates > 0, self.errors / self.estimates, 0)

    @property
    def simulated(self) -> bool:
        return bool(self.relative_errors.any())

    def figures(self, problem: Problem, effort: float = EFFORT) -> np.ndarray:
        """From a simulation of that effort, or of as much more as it takes, up to the usual one."""
        if effort < EFFORT and self.simulated:
            return self._lengthened(problem, max(effort, self._least_effort))[0]
        return self._lengthened(problem, EFFORT)[0]

    @cached_property
    def unmoved(self) -> np.ndarray:
        """The problem's own figures as a rerun finds them. NaN where no ratio to them can be taken."""
        figures = self.figures(self.problem)
        return np.where((figures > 0) & (figures < np.inf), figures, np.nan)

    @cached_property
    def _least_effort(self) -> float:
        """Found once, so that not every run starts too short."""
        return self._lengthened(self.problem, LEAST_EFFORT)[1]

    def _lengthened(self, problem: Problem, effort: float) -> tuple[np.ndarray, float]:
        """The effort is doubled until the run finds every published figure."""
        try:
            figures = self.solve(replace(problem, effort=effort))
        except TooLarge:
            figures = np.full(len(self.estimates), np.nan)
        if effort >= EFFORT or ((figures > 0) & (figures < np.inf))[self.estimates > 0].all():
            return figures, effort
        return self._lengthened(problem, min(2 * effort, EFFORT))
