"""The gradient of figures whose solver has no adjoint, such as a simulation, by central differences.

The worth of a sojourn is taken as straight in its length, and as owing the rest to where it leads:

    g_bl(t) = e_b t / M_b + pi_b V_l.

Stretching each state's sojourns gives e_b. Making each state likelier to come next gives a linear system for
V. The slopes in p_b(0) come from starting in each state. All runs share their random numbers, and `reruns`
says how long they are. What noise is left can only add to the variance, on average.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from sojourn.models.gradient import Gradient
from sojourn.models.transitions import Transitions
from sojourn.uncertainty.influence import Observations
from sojourn.uncertainty.reruns import EFFORT, LEAST_EFFORT, STEP, effort_for

MOST_STATES = 30
_STANDS_OUT = 4  # standard errors, which noise alone seldom reaches in any of so many states
Figures: TypeAlias = Callable[[Transitions, float], np.ndarray]  # from a run of that effort


def differenced(figures: Figures, process: Transitions, observed: Observations) -> Gradient:
    """Of the figures' logarithms, without the slopes in p_b(0)."""
    sources, targets, states = process.sources, process.targets, range(len(process.states))

    def entered(factors: np.ndarray) -> Transitions:
        weights = process.probabilities * factors[targets]
        return replace(process, probabilities=weights / np.bincount(sources, weights)[sources])

    stretches = np.array([_slope(figures, process.scaled, observed.seen, state) for state in states]).T
    slopes = (stretches / np.where(process.state_means > 0, process.state_means, np.inf))[:, sources]
    entries = np.zeros(stretches.shape)
    chosen = np.bincount(targets, observed.counts * (process.probabilities < 1), len(states))
    for state in np.flatnonzero(chosen).tolist():
        entries[:, state] = _slope(figures, entered, chosen, state)
    # How each p_bl changes as each state is made likelier to come next.
    into = np.eye(len(states))[targets]
    tilts = process.probabilities[:, None] * (into - process.matrix(process.probabilities)[sources])
    visits = process.visits[sources]
    worths = (entries - slopes * process.means @ tilts) @ np.linalg.pinv(into.T * visits @ tilts, 1e-10)
    return Gradient.straight(visits * worths[:, targets], slopes, process)


def start_slopes(
    figures: Figures, process: Transitions, starts: np.ndarray, errors: np.ndarray
) -> np.ndarray:
    """(figures, states): those of the logarithms in p_b(0), which was counted from these `starts`.

    Where a life holds many sojourns the start hardly matters, and a small step would show only noise. So a
    simulation, with these relative standard `errors`, first takes the widest: a run that always starts in b.
    A quantile is not linear that far, so central differences follow if any start stands out from the noise.
    """

    def started(factors: np.ndarray) -> Transitions:
        return replace(process, initial=process.initial * factors / (process.initial @ factors))

    seen, slopes = np.flatnonzero(starts), np.zeros((len(errors), len(starts)))
    if errors.any():
        effort = np.clip(4 / starts.sum(), LEAST_EFFORT, EFFORT)  # so the noise, 2 s / sqrt(e n), is s
        alone = np.array([figures(started(each), effort) for each in np.eye(len(starts))[seen]]).T
        ratios = alone / (alone @ process.initial[seen])[:, None]
        if (np.abs(ratios - 1) < _STANDS_OUT * errors[:, None] / math.sqrt(effort))[errors > 0].all():
            slopes[:, seen] = ratios - 1
            return slopes
    for state in seen.tolist():
        slopes[:, state] = _slope(figures, started, starts, state) / process.initial[state]
    return slopes


def _slope(
    figures: Figures, changed: Callable[[np.ndarray], Transitions], counts: np.ndarray, state: int
) -> np.ndarray:
    """A thinly seen state gets a step of two of its standard errors, so that no noise is magnified."""
    width, own = 2 / math.sqrt(max(counts[state], 1)), np.arange(len(counts)) == state
    step = max(math.exp(width), STEP)
    effort = effort_for(width, math.log(step), 2 * len(counts))
    up, down = (figures(changed(np.where(own, each, 1)), effort) for each in (step, 1 / step))
    return np.log(up / down) / (step - 1 / step)
