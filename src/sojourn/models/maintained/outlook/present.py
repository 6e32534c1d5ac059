"""The plant as it is now, and the operation process from now on.

After a time e in state b, the next state is l with a probability in proportion to p_bl (1 - H_bl(e)), and the
time until then has H_bl's residual law. That first sojourn is made a state of its own, which has b's name and
so its equipment, and is never entered again. The solvers then need not know of it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sojourn.distributions.quadrature import Panels
from sojourn.distributions.residual import LEAST_SURVIVAL, Residual
from sojourn.models.transitions import Transitions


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


def still_to_come(transitions: Transitions, state: str, elapsed: float) -> dict[int, float]:
    """The transitions that can end a sojourn so long, with their probabilities. Empty if none can."""
    chances = {}
    for own in transitions.leaving(transitions.states.index(state)):
        reached = _residual(transitions, own, elapsed).reached if transitions.factors[own] else 0
        if reached >= LEAST_SURVIVAL:
            chances[own] = transitions.probabilities[own] * reached
    return {own: chance / sum(chances.values()) for own, chance in chances.items()}


def from_now(transitions: Transitions, state: str | None, elapsed: float) -> Transitions:
    """A sojourn that has outlasted its laws begins anew. So does one in a state drawn by the shares of time,
    where the state is not known."""
    if state is None:
        return replace(transitions, initial=transitions.shares)
    states = transitions.states
    if not elapsed or not (chances := still_to_come(transitions, state, elapsed)):
        return replace(transitions, initial=np.array([each == state for each in states], float))
    first = list(chances)
    return Transitions(
        (*states, state),
        np.append(np.zeros(len(states)), 1),
        np.append(transitions.sources, [len(states)] * len(first)),
        np.append(transitions.targets, transitions.targets[first]),
        np.append(transitions.probabilities, list(chances.values())),
        (*transitions.laws, *(Panels.of(_residual(transitions, own, elapsed)) for own in first)),
        np.append(transitions.factors, transitions.factors[first]),
    )


def _residual(transitions: Transitions, transition: int, elapsed: float) -> Residual:
    return Residual(transitions.laws[transition].law, elapsed / transitions.factors[transition])
