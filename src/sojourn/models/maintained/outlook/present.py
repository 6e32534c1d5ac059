"""The plant as it is now, and the operation process from now on.

After a time e in state b, the next state is l with a probability in proportion to p_bl (1 - H_bl(e)), and the
time until then has H_bl's residual law. That first sojourn is made a state of its own, which has b's name and
so its equipment, and is never entered again. The solvers then need not know of it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sojourn.distributions.quadrature import Panels
from sojourn.distributions.residual import LEAST_SURVIVAL, Residual, reach, time_left
from sojourn.models.transitions import Transitions

_ROUNDING = 1e-6  # of a sojourn, by times that count from 1970


class Copy(NamedTuple):
    """One copy of a block now. Times are in the lifetime unit.

    `age` is its running time since it was new. Unless that is `known`, it is at least so old.
    """

    block: str
    number: int
    down_for: float | None = None
    age: float = 0.0
    known: bool = False

    @property
    def down(self) -> bool:
        return self.down_for is not None

    def renewed(self) -> "Copy":
        return Copy(self.block, self.number, known=True)


# A copy that is not listed works, at an age that is not known.
Copies = tuple[Copy, ...]


class Chance(NamedTuple):
    """Of an outage within a period, with the mean time down. A simulation has standard errors."""

    probability: float
    downtime: float
    method: str | None = "exact"
    probability_error: float = np.nan
    downtime_error: float = np.nan


def outlasts(transitions: Transitions, state: str, elapsed: float) -> bool:
    """Whether no law of the state allows so long a sojourn."""
    return elapsed > max(_reaches(transitions, state).values()) * (1 + _ROUNDING)


def from_now(transitions: Transitions, state: str | None, elapsed: float) -> Transitions:
    """A state that is not known is drawn by the shares of time, and has just been entered."""
    if state is None:
        return replace(transitions, initial=transitions.shares)
    states, reaches = transitions.states, _reaches(transitions, state)
    if not elapsed or not any(reaches.values()):
        return replace(transitions, initial=np.array([each == state for each in states], float))
    laws = {
        own: transitions.laws[own].law.scaled(transitions.factors[own]) for own in reaches if reaches[own]
    }
    reached = {own: Residual(law, elapsed).reached for own, law in laws.items()}
    if not (weights := {own: each for own, each in reached.items() if each >= LEAST_SURVIVAL}):
        # It has outlasted all its laws, and ends as those that last longest would.
        weights = {own: 1.0 for own in laws if reaches[own] >= max(reaches.values()) * (1 - _ROUNDING)}
    first = list(weights)
    chances = transitions.probabilities[first] * list(weights.values())
    return Transitions(
        (*states, state),
        np.append(np.zeros(len(states)), 1),
        np.append(transitions.sources, [len(states)] * len(first)),
        np.append(transitions.targets, transitions.targets[first]),
        np.append(transitions.probabilities, chances / chances.sum()),
        (*transitions.laws, *(Panels.of(time_left(laws[own], elapsed)) for own in first)),
        np.append(transitions.factors, np.ones(len(first))),
    )


def _reaches(transitions: Transitions, state: str) -> dict[int, float]:
    leaving = transitions.leaving(transitions.states.index(state))
    return {own: reach(transitions.laws[own].law) * transitions.factors[own] for own in leaving}
