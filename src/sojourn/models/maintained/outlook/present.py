"""The plant as it is now, and the operation process from now on.

After a time e in state b, the next state is l with a probability in proportion to p_bl (1 - H_bl(e)), and the
time until then has H_bl's residual law.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sojourn.distributions.quadrature import Panels
from sojourn.distributions.residual import LEAST_SURVIVAL, Residual, reach, time_left
from sojourn.models.maintained.equipment import NO_CREW, Equipment
from sojourn.models.transitions import Transitions

ACCURACY, LEAST_AIMED_AT = 0.01, 1e-3  # what a `simulated` chance aims at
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


def meets_aim(chance: Chance) -> bool:
    if chance.method == "bound":
        return chance.probability <= LEAST_AIMED_AT
    return not chance.probability_error > ACCURACY * max(chance.probability, LEAST_AIMED_AT)


def outlasts(transitions: Transitions, state: str, elapsed: float) -> bool:
    """Whether no law of the state allows so long a sojourn."""
    return elapsed > max(_reaches(transitions, state).values()) * (1 + _ROUNDING)


class Present(NamedTuple):
    """The probabilities of the state now, and the rest of a sojourn that is under way in it.

    `first` has that one state, and the targets of the whole process.
    """

    initial: np.ndarray
    first: Transitions | None = None

    @classmethod
    def of(cls, transitions: Transitions, state: str | None, elapsed: float) -> "Present":
        """A state that is not known is drawn by the shares of time, and has just been entered."""
        if state is None:
            return cls(transitions.shares)
        initial = np.array([each == state for each in transitions.states], float)
        if not elapsed or len(initial) == 1 or not any((reaches := _reaches(transitions, state)).values()):
            return cls(initial)
        laws = {
            own: transitions.laws[own].law.scaled(transitions.factors[own]) for own in reaches if reaches[own]
        }
        reached = {own: Residual(law, elapsed).reached for own, law in laws.items()}
        if not (weights := {own: each for own, each in reached.items() if each >= LEAST_SURVIVAL}):
            # It has outlasted all its laws, and ends as those that last longest would.
            weights = {own: 1.0 for own in laws if reaches[own] >= max(reaches.values()) * (1 - _ROUNDING)}
        kept, ones = list(weights), np.ones(len(weights))
        chances = transitions.probabilities[kept] * list(weights.values())
        left = tuple(Panels.of(time_left(laws[own], elapsed)) for own in kept)
        ends = np.zeros(len(kept), int), transitions.targets[kept]
        return cls(initial, Transitions((state,), ones[:1], *ends, chances / chances.sum(), left, ones))

    def followed_by(self, transitions: Transitions) -> Transitions:
        """The sojourn under way is one more state, with the name and so the equipment of the real one."""
        if (first := self.first) is None:
            return replace(transitions, initial=self.initial)
        return Transitions(
            transitions.states + first.states,
            np.append(0 * self.initial, 1),
            np.append(transitions.sources, first.sources + len(transitions.states)),
            np.append(transitions.targets, first.targets),
            np.append(transitions.probabilities, first.probabilities),
            transitions.laws + first.laws,
            np.append(transitions.factors, first.factors),
        )


def _reaches(transitions: Transitions, state: str) -> dict[int, float]:
    leaving = transitions.leaving(transitions.states.index(state))
    return {own: reach(transitions.laws[own].law) * transitions.factors[own] for own in leaving}


def has_age(equipment: Equipment) -> np.ndarray:
    """Whether each block's future depends on its copies' ages."""
    return equipment.weibull_blocks | np.isfinite([policy.replace_age for policy in equipment.policies])


def is_renewed(equipment: Equipment) -> np.ndarray:
    """Whether each block is ever repaired or replaced. If not, its ages have no long run."""
    return equipment.repairable.any(axis=0) | np.isfinite([each.replace_age for each in equipment.policies])


def work_done(equipment: Equipment, copies: Copies) -> dict[Copy, float]:
    """On each copy that is down.

    A crew is taken to have worked on the copies that it would serve now ever since they failed, for the share
    of time in which repair goes on. The others have waited.
    """
    numbers = {name: number for number, name in enumerate(equipment.arrays.blocks)}
    (crews, sizes), done = equipment.crews, {}
    free = dict(enumerate(sizes.tolist())) | {NO_CREW: math.inf}
    down = [copy for copy in copies if copy.down]
    for copy in sorted(down, key=lambda each: (numbers[each.block], -(each.down_for or 0))):
        number = numbers[copy.block]
        free[crews[number]] -= 1
        share = equipment.shares @ equipment.repairable[:, number] if free[crews[number]] >= 0 else 0
        done[copy] = float((copy.down_for or 0) * share)
    return done
