"""The gradient of figures whose solver has no adjoint, such as a simulation, by central differences.

The worth of a sojourn is taken as straight in its length, and as owing the rest to where it leads:

    g_bl(t) = e_b t / M_b + pi_b V_l.

Stretching each state's sojourns gives e_b. Making each state likelier to come next gives a linear system for
V, and making it likelier to come first gives the slopes in p_b(0). All runs share their random numbers. What
noise is left can only add to the variance, on average.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sojourn.models.gradient import Gradient
from sojourn.models.transitions import Transitions
from sojourn.uncertainty.influence import Observations

MOST_STATES = 30
_LEAST_STEP = 1.5  # a factor large enough to stand out from a simulation's noise


def differenced(
    figures: Callable[[Transitions], np.ndarray], process: Transitions, observed: Observations
) -> Gradient:
    """Of the figures' logarithms."""
    sources, targets, states = process.sources, process.targets, np.arange(len(process.states))

    def slope(changed: Callable[[np.ndarray], Transitions], state: int, count: float) -> np.ndarray:
        """A thinly seen state gets a step of two of its standard errors, so that no noise is magnified."""
        step = max(math.exp(2 / math.sqrt(max(count, 1))), _LEAST_STEP)
        up, down = (figures(changed(np.where(states == state, each, 1))) for each in (step, 1 / step))
        return np.log(up / down) / (step - 1 / step)

    def entered(factors: np.ndarray) -> Transitions:
        weights = process.probabilities * factors[targets]
        return replace(process, probabilities=weights / np.bincount(sources, weights)[sources])

    def started(factors: np.ndarray) -> Transitions:
        return replace(process, initial=process.initial * factors / (process.initial @ factors))

    stretches = np.array([slope(process.scaled, state, observed.seen[state]) for state in states.tolist()]).T
    slopes = (stretches / np.where(process.state_means > 0, process.state_means, np.inf))[:, sources]
    entries, starts = np.zeros((2, *stretches.shape))
    chosen = np.bincount(targets, observed.counts * (process.probabilities < 1), len(states))
    for state in np.flatnonzero(chosen).tolist():
        entries[:, state] = slope(entered, state, chosen[state])
    for state in np.flatnonzero((observed.starts > 0) & (process.initial < 1)).tolist():
        starts[:, state] = slope(started, state, observed.starts[state]) / process.initial[state]
    # How each p_bl changes as each state is made likelier to come next.
    into = np.eye(len(states))[targets]
    tilts = process.probabilities[:, None] * (into - process.matrix(process.probabilities)[sources])
    visits = process.visits[sources]
    worths = (entries - slopes * process.means @ tilts) @ np.linalg.pinv(into.T * visits @ tilts, 1e-10)
    return Gradient.straight(visits * worths[:, targets], slopes, process)._replace(starts=starts)
