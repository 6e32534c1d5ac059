"""Stress figures, for what no interval from the log can cover.

A few sojourns usually miss their long tail. Their spread is then as short as their mean, and the interval is
too narrow. So a figure that rests on a thinly seen state is also given with that state's mean sojourn at the
upper end of its own interval. It rests on one that moves it by 2%, or half of the way to an end of its
interval.
"""

from typing import NamedTuple

import numpy as np

from sojourn.uncertainty.propagation import Propagation

THIN = 30  # sojourns; the usual rule for when a mean is not yet near normal
_NOTABLE, _ROUNDING = 0.02, 1e-4  # a move that is always told, and one that never is
_OPEN_FACTOR = 2.0  # the least for a mean that has no upper end
_MOST_TRIED = 3


class Stress(NamedTuple):
    """The figure, with that mean sojourn in that state."""

    state: str
    sojourn: float
    figure: float


def stresses(found: Propagation, figures: int, worse: int) -> dict[int, Stress]:
    """By the place of each of the first figures: the state that moves it most, of those with most slope.

    A move in the `worse` direction, 1 or -1, counts double.
    """
    (observed, _, unbounded, _), process = found.evidence, found.problem.transitions
    if not (observed and process and found.influence):
        return {}
    factors = np.maximum(observed.mean_ends[1], _OPEN_FACTOR * unbounded)
    reaches = np.abs(np.log(found.interval.ends / found.estimates))[:, :figures].min(axis=0)
    sizes = np.clip(reaches / 2, _ROUNDING, _NOTABLE)
    slopes = np.nan_to_num(np.abs(found.influence.stretches[:figures]) / sizes[:, None]).max(axis=0)
    guesses = slopes * (factors - 1) * ((observed.seen < THIN) | unbounded)
    worst, most = {}, np.zeros(figures)
    for state in np.argsort(-guesses)[: min(_MOST_TRIED, np.count_nonzero(guesses > 1))]:
        stretched = process.scaled(np.where(np.arange(len(factors)) == state, factors, 1))
        moves = found.first_moves(found.operated(stretched), figures)
        weights = np.abs(moves) * (1 + (moves * worse > 0)) * (np.abs(moves) > sizes)
        for place in np.flatnonzero(np.isfinite(moves) & (weights > most)).tolist():
            figure, most[place] = found.estimates[place] * np.exp(moves[place]), weights[place]
            worst[place] = Stress(process.states[state], stretched.state_means[state], figure)
    return worst
