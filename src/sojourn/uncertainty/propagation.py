"""From every source of error to the intervals of one model's figures.

The log's error comes by the delta method, in `influence`. A rate or repair time is often too unsure for a
straight line, so the model is solved again at each end of its interval, for `surface`. The moves are those of
the figures' logarithms, and `combination` joins those of the log, the laws and the simulation.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import special

from sojourn.models.gradient import Gradient, long_run_gradient
from sojourn.models.interface import Problem
from sojourn.models.switching.exact.state_space import TooLarge
from sojourn.models.transitions import Transitions
from sojourn.uncertainty import TAIL
from sojourn.uncertainty.combination import Combined, closed, combined, opened
from sojourn.uncertainty.differences import MOST_STATES, differenced
from sojourn.uncertainty.doubts import Doubt
from sojourn.uncertainty.evidence import Evidence
from sojourn.uncertainty.influence import Influence
from sojourn.uncertainty.surface import drawn_moves, ends_of, fitted_powers

EFFORT = 0.1  # of a simulation, each time that it is run again


class Response(Protocol):
    """A model's figures as a function of its problem."""

    def figures(self, problem: Problem) -> np.ndarray:
        """A figure that cannot be found is NaN."""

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
        if np.count_nonzero(leading.any(axis=1)) < 2:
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
        if (gradient := self.response.gradient(self.problem)) is None:
            if len(process.states) > MOST_STATES:
                return None
            gradient = differenced(lambda other: self._figures(self.operated(other)), process, observed)
        factors = process.factors / observed.process.factors
        found = observed.influence(gradient, factors)
        if self.evidence.from_long_run:
            found = found.plus(observed.influence(long_run_gradient(process, gradient.starts), factors))
        return found

    @cached_property
    def doubt_moves(self) -> np.ndarray:
        """(doubts, 2, figures)."""
        moves = [self.moves(end(self.problem)) for doubt in self.evidence.doubts for end in doubt.ends]
        return np.reshape(moves, (-1, 2, len(self.estimates)))

    def moves(self, problem: Problem) -> np.ndarray:
        """Those of the figures' logarithms, from their own problem to this one."""
        if problem is self.problem:
            return np.zeros(len(self.estimates))
        return np.log(self._figures(problem) / self._unmoved)

    def operated(self, process: Transitions) -> Problem:
        shares = {**self.problem.shares, **dict(zip(process.states, process.shares, strict=True))}
        process = replace(process, initial=process.shares) if self.evidence.from_long_run else process
        return replace(self.problem, transitions=process, shares=shares)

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
            problem = doubt.ends[side](problem)
        return self.moves(problem)

    @cached_property
    def _unmoved(self) -> np.ndarray:
        figures = self._figures(self.problem)
        return np.where((figures > 0) & (figures < np.inf), figures, np.nan)

    def _figures(self, problem: Problem) -> np.ndarray:
        try:
            return self.response.figures(replace(problem, effort=EFFORT))
        except TooLarge:
            return np.full(len(self.estimates), np.nan)
