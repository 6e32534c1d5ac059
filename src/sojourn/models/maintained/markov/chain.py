"""The Markov chain of equipment whose lives and repairs are exponential, in each operation state.

An equipment state is the number of failed copies of each block, and state 0 is as new. That is enough to
know: which copies run and which are under repair follows from it, and nothing has a memory.
"""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from sojourn.distributions.likelihood import Exponential
from sojourn.models.maintained.equipment import NO_CREW, Equipment
from sojourn.models.switching.exact.state_space import TooLarge

MAX_STATES = 3_200  # operation states times equipment states


def why_not_markov(equipment: Equipment) -> str:
    """Empty if it is."""
    policies = equipment.policies
    causes = {
        "Weibull parts": not equipment.arrays.exponential,
        "repair times that are not exponential": any(
            each.repair and not isinstance(each.repair, Exponential) for each in policies
        ),
        "inspections": any(each.inspect_every for each in policies),
        "planned replacement": any(each.replace_age < math.inf for each in policies),
    }
    found = " and ".join(cause for cause, holds in causes.items() if holds)
    return found and f"it has {found}"


class Chain:
    """Raises `TooLarge`."""

    def __init__(self, equipment: Equipment) -> None:
        self.equipment = equipment
        sizes = 1 + equipment.arrays.copies * equipment.wearing(equipment.transitions.state_means > 0)
        self.size = math.prod(sizes.tolist())
        if self.size * len(equipment.states) > MAX_STATES:
            raise TooLarge(f"its states and failed copies make over {MAX_STATES:,} combinations")
        self._strides = np.cumprod(sizes) // sizes  # what one more failed copy adds to a state's number
        self._can_fail = sizes > 1
        self.failed = np.arange(self.size)[:, None] // self._strides % sizes  # (equipment states, blocks)
        self.working = equipment.arrays.copies - self.failed
        self.up = equipment.arrays.states_up(self.working).T  # (operation states, equipment states)

    def numbered(self, failed: np.ndarray) -> np.ndarray:
        """The equipment state for each row of failed copies by block. Raises `TooLarge`."""
        if failed[:, ~self._can_fail].any():
            raise TooLarge("a block that cannot fail is down")
        return failed @ self._strides

    def failures(self, state: int) -> tuple[np.ndarray, np.ndarray]:
        """(equipment states, blocks): the rate at which one copy fails, and that at which all do at once."""
        equipment = self.equipment
        rates, idle = equipment.arrays.speeds[state] * self._can_fail, equipment.idle_wear
        beta = np.array([policy.common_cause for policy in equipment.policies])
        running = np.minimum(self.working, equipment.running[state])
        alone = (1 - beta) * rates * (running + (self.working - running) * idle)
        return alone, beta * rates * np.where(running > 0, 1, idle) * (self.working > 0)

    def after_failures(self) -> tuple[np.ndarray, np.ndarray]:
        """The equipment state after each of those."""
        before, lost = np.arange(self.size)[:, None], self.working * self._can_fail
        return before + self._strides * (lost > 0), before + self._strides * lost

    def outages(self, state: int) -> np.ndarray:
        """(equipment states, blocks): the rate of failures that bring the plant down."""
        up, each = self.up[state], zip(self.failures(state), self.after_failures(), strict=True)
        return up[:, None] * sum(rate * ~up[after] for rate, after in each)

    def repairs(self, state: int) -> np.ndarray:
        """(equipment states, blocks): the rate at which copies come to need a repair."""
        alone, together = self.failures(state)
        return alone + together * self.working

    def rates(self, state: int) -> sparse.csr_array:
        """The generator, without its diagonal."""
        before = np.broadcast_to(np.arange(self.size)[:, None], self.failed.shape)
        rates = np.array([*self.failures(state), self._under_repair(state) / self.equipment.repair_means])
        after, possible = np.array([*self.after_failures(), before - self._strides]), rates > 0
        cells = np.array([before] * 3)[possible], after[possible]
        return sparse.csr_array((rates[possible], cells), (self.size, self.size))

    def blame(self, state: int) -> np.ndarray:
        """(equipment states, blocks): each block's Shapley value where the plant is down, and else 0.

        In a random order each failed copy is as likely to come last. It is to blame if the plant is up
        without its failure, and otherwise the blame falls as it does among the others.
        """
        blame, up = np.zeros(self.failed.shape), self.up[state]
        for own in np.flatnonzero(~up):
            blocks = np.flatnonzero(self.failed[own])
            last, before = self.failed[own, blocks] / self.failed[own].sum(), own - self._strides[blocks]
            blame[own] = last @ blame[before]
            blame[own, blocks] += last * up[before]
        return blame

    def shortfall(self, state: int) -> np.ndarray:
        """The supply that is missing in each equipment state: all of it, if anything else needed is down."""
        supplies, arrays = self.equipment.supplies[state], self.equipment.arrays
        if not supplies:
            return np.zeros(self.size)
        wanted, steps, enough = np.array(
            [(gate.supply, gate.step, gate.at_least) for gate in supplies.values()]
        ).T
        given, root = self._members_up[:, list(supplies)], arrays.roots[state]
        cut_off = arrays.at_least[root] - self._members_up[:, root] > (given < enough).sum(axis=1)
        return np.where(cut_off, wanted.sum(), ((given < enough) * (wanted - steps * given)).sum(axis=1))

    @cached_property
    def _members_up(self) -> np.ndarray:
        return self.equipment.arrays.members_up(self.working)

    def _under_repair(self, state: int) -> np.ndarray:
        waiting, (crews, sizes) = self.failed * self.equipment.repairable[state], self.equipment.crews
        for crew in set(crews) - {NO_CREW}:
            own = waiting[:, crews == crew]
            ahead = np.cumsum(own, axis=1) - own
            waiting[:, crews == crew] = np.clip(sizes[crew] - ahead, 0, own)
        return waiting
