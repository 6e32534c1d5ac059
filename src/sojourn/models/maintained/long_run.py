"""The long run as every route gives it: rates by state and block, from which the figures and costs follow.

Copies that are down together share the downtime by their Shapley value: each is blamed with the probability
that it would be the one to bring the plant down, had they gone down in random order. So a copy that the
state can do without gets none, and the shares sum to 1.

L. S. Shapley, "A value for n-person games", 1953.
"""

from typing import NamedTuple

import numpy as np

from sojourn.models.maintained.equipment import Equipment


class Figures(NamedTuple):
    unavailability: float
    frequency: float
    shortfall: float
    cost_rate: float


class Rates(NamedTuple):
    """Means for each unit of the whole plant's time."""

    downtime: np.ndarray  # (states, blocks)
    outages: np.ndarray  # (states, blocks): those that begin as a copy goes down
    repairs: np.ndarray  # (states, blocks)
    replacements: np.ndarray  # (states, blocks)
    at_change: np.ndarray  # (states,): outages that begin as it is entered
    shortfall: np.ndarray  # (states,)

    @classmethod
    def zeros(cls, equipment: Equipment) -> "Rates":
        return cls(*np.zeros((4, *equipment.running.shape)), *np.zeros((2, len(equipment.states))))

    def figures(self, equipment: Equipment) -> Figures:
        frequency = self.outages.sum() + self.at_change.sum()
        totals = self.downtime.sum(), frequency, self.shortfall.sum(), self.costs(equipment)[0].sum()
        return Figures(*map(float, totals))

    def by_state(self, equipment: Equipment) -> np.ndarray:
        """(figures, states): the `Figures`, without the outages that begin at a change of state."""
        totals = self.downtime.sum(axis=1), self.outages.sum(axis=1), self.shortfall, self.costs(equipment)[0]
        return np.array(totals)

    def costs(self, equipment: Equipment) -> tuple[np.ndarray, np.ndarray]:
        """By state, and by block. A state's lost production goes to the blocks as its downtime does."""
        policies = equipment.policies
        inspections = [each.inspect_every and each.costs.inspect / each.inspect_every for each in policies]
        work = (
            self.repairs * [each.costs.repair for each in policies]
            + self.replacements * [each.costs.replace for each in policies]
            + np.outer(equipment.shares, equipment.arrays.copies * inspections)
        )
        down = self.downtime.sum(axis=1)
        lost = (equipment.loss_costs * [down, self.shortfall]).sum(axis=0)
        blamed = self.downtime / np.where(down > 0, down, 1)[:, None]
        return work.sum(axis=1) + lost, work.sum(axis=0) + lost @ blamed


class Histories(NamedTuple):
    """What a simulated long run rests on. With one seed, those of two plants are pairs."""

    warm_up: float
    length: float  # of each after that
    figures: np.ndarray  # (histories, figures)


class LongRun(NamedTuple):
    """`errors` are the standard errors of simulated figures. Where they are only bounds, `rates` is None."""

    figures: Figures
    rates: Rates | None
    errors: Figures | None = None
    settled: bool = True  # whether a simulation's warm-up was long enough to forget the new plant
    cause: str = ""  # why it had to be simulated
    histories: Histories | None = None

    @property
    def method(self) -> str:
        return "bound" if self.rates is None else "exact" if self.errors is None else "simulated"
