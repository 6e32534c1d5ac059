"""From every source of error to the intervals of one model's figures.

The log's error comes by the delta method, in `influence`. A rate or repair time is often too unsure for a
straight line, so the model is solved again at each end of its interval, for `surface`. One that is known well
needs only its slope. The moves are those of the figures' logarithms, and `combination` joins those of the
log, the laws and the simulation.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import special

from sojourn.models.gradient import Gradient, long_run_gradient
from sojourn.models.interface import Problem
from sojourn.models.transitions import Transitions
from sojourn.uncertainty import TAIL
from sojourn.uncertainty.combination import Combined, closed, combined, opened
from sojourn.uncertainty.differences import MOST_STATES, differenced, start_slopes
from sojourn.uncertainty.doubts import Doubt
from sojourn.uncertainty.evidence import Evidence
from sojourn.uncertainty.influence import Influence, Observations
from sojourn.uncertainty.reruns import Reruns, effort_for
from sojourn.uncertainty.surface import drawn_moves, ends_of, fitted_powers


class Response(Protocol):
    """A model's figures as a function of its problem."""

    depends_on_start: bool = True

    def figures(self, problem: Problem) -> np.ndarray:
        """A figure that cannot be found is NaN."""

    def without_band(self) -> "Response":
        """One that may leave out the hazards, where those take time."""
        return self

    def gradient(self, problem: Problem) -> Gradient | None:
        """Of their logarithms, where the solver has one."""

    def curved(self, problem: Problem, ends: np.ndarray) -> np.ndarray:
        """The (2, figures) moves that the gradient gives, mended where the figures are known to bend."""
        return ends


def even_moves(errors: np.ndarray) -> np.ndarray:
    """Those of one source with these standard errors."""
    return special.ndtri([[[TAIL], [1 - TAIL]]]) * errors


@dataclass(frozen=True, eq=False)
class Propagation:
    """For published `estimates`, with their `errors` where they are simulated.

    The sources are each transition and the start, if the log is covered; each doubt; and the simulation.
    """

    response: Response
    problem: Problem
    estimates: np.ndarray
    errors: np.ndarray
    evidence: Evidence

    @cached_property
    def interval(self) -> Combined:
        """Its ends are the figures' own."""
        observed, size = self.evidence.observed, len(self.estimates)
        of_log = combined(
            observed.moves(self.influence) if observed and self.influence else np.empty((0, 2, size))
        )
        parts = [
            self.response.curved(self.problem, of_log.ends) if self.influence else of_log.ends,
            self._law_ends(),
            *even_moves(self.errors / self.estimates),
        ]
        ends, (log, laws, noise) = combined(np.array(parts))
        shares = np.vstack([log * of_log.shares, laws * combined(self.doubt_moves).shares, noise])
        return Combined(self.estimates * np.exp(ends), shares)

    @cached_property
    def draws(self) -> np.ndarray:
        """(draws, figures): moves under all the doubts at once."""
        doubts, moves = self.evidence.doubts, closed(self.doubt_moves)
        leading = np.nan_to_num(moves[..., np.isfinite(self.estimates).argmax()])
        moving = [doubt for doubt, own in zip(doubts, leading, strict=True) if own.any()]
        if len(moving) < 2 or all(doubt.narrow for doubt in moving):
            return drawn_moves(doubts, moves)
        order = leading.argsort(axis=1)
        together = [self._together(zip(doubts, sides, strict=True)) for sides in order.T]
        corners = np.take_along_axis(moves, order[..., None], axis=1)
        return drawn_moves(doubts, moves, fitted_powers(corners, np.array(together)))

    @cached_property
    def influence(self) -> Influence | None:
        """On the figures' logarithms. None where the log is not covered."""
        observed, process = self.evidence.observed, self.problem.transitions
        if observed is None or process is None:
            return None
        if self._reruns.simulated or (gradient := self.response.gradient(self.problem)) is None:
            if len(process.states) > MOST_STATES:
                return None
            gradient = self._differenced(process, observed)
        factors = process.factors / observed.process.factors
        found = observed.influence(gradient, factors)
        if self.evidence.from_long_run:
            found = found.plus(observed.influence(long_run_gradient(process, gradient.starts), factors))
        return found

    @cached_property
    def doubt_moves(self) -> np.ndarray:
        """(doubts, 2, figures)."""
        return np.reshape(
            [self._moves_of(each) for each in self.evidence.doubts], (-1, 2, len(self.estimates))
        )

    def moves(self, problem: Problem) -> np.ndarray:
        """Those of the figures' logarithms, from their own problem to this one."""
        if problem is self.problem:
            return np.zeros(len(self.estimates))
        return np.log(self._reruns.figures(problem) / self._reruns.unmoved)

    def first_moves(self, problem: Problem, figures: int) -> np.ndarray:
        """The same for the figures that come before the band's."""
        return np.log(self._first_reruns.figures(problem)[:figures] / self._first_reruns.unmoved[:figures])

    def operated(self, process: Transitions) -> Problem:
        shares = {**self.problem.shares, **dict(zip(process.states, process.shares, strict=True))}
        process = replace(process, initial=process.shares) if self.evidence.from_long_run else process
        return replace(self.problem, transitions=process, shares=shares)

    def _differenced(self, process: Transitions, observed: Observations) -> Gradient:
        def figures(other: Transitions, effort: float) -> np.ndarray:
            return self._reruns.figures(self.operated(other), effort)

        gradient = differenced(figures, process, observed)
        if not self.response.depends_on_start or np.count_nonzero(observed.starts) < 2:
            return gradient
        starts = start_slopes(figures, process, observed.starts, self._reruns.relative_errors)
        return gradient._replace(starts=starts)

    def _moves_of(self, doubt: Doubt) -> np.ndarray:
        if doubt.narrow and np.isfinite((slope := self._slope(doubt))[self.estimates > 0]).all():
            return np.outer(np.log(doubt.factors), slope)
        return np.array([self.moves(doubt.change(each)(self.problem)) for each in doubt.factors])

    def _slope(self, doubt: Doubt) -> np.ndarray:
        """In the logarithm of its factor. A simulation takes a wide step, or it would show only noise."""
        high = doubt.factors[1]
        moved = doubt.change(high)(self.problem)
        if moved is self.problem or not self._reruns.simulated:
            return self.moves(moved) / math.log(high)
        effort = effort_for(math.log(high), math.log(doubt.step), len(self.evidence.doubts))
        up, down = (
            self._reruns.figures(doubt.change(each)(self.problem), effort)
            for each in (doubt.step, 1 / doubt.step)
        )
        return np.log(up / down) / (2 * math.log(doubt.step))

    def _law_ends(self) -> np.ndarray:
        """Rates that rest on no failure at all may well all be near 0 at once."""
        ends = opened(ends_of(self.draws), self.doubt_moves)
        if len(unseen := [each for each in self.evidence.doubts if each.unseen]) < 2:
            return ends
        least = self._together((each, 0) for each in unseen)
        return np.array([np.minimum(ends[0], least), np.maximum(ends[1], least)])

    def _together(self, sides: Iterable[tuple[Doubt, int]]) -> np.ndarray:
        problem = self.problem
        for doubt, side in sides:
            problem = doubt.change(doubt.factors[side])(problem)
        return self.moves(problem)

    @cached_property
    def _reruns(self) -> Reruns:
        return Reruns(self.response.figures, self.problem, self.estimates, self.errors)

    @cached_property
    def _first_reruns(self) -> Reruns:
        first = self.response.without_band()
        return self._reruns if first is self.response else replace(self._reruns, solve=first.figures)
