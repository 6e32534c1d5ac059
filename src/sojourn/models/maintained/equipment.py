"""A maintained plant and its operation as arrays, which is the form that every route starts from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sojourn.distributions.likelihood import Exponential
from sojourn.models.interface import Problem, Upkeep
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.transitions import Transitions
from sojourn.operation.process import Process
from sojourn.plant.equipment import UNNAMED, Gate, Plant
from sojourn.plant.maintenance import Maintenance, Policy

NO_CREW = -1


@dataclass(frozen=True, eq=False)
class Equipment:
    """Only what some state needs. Blocks are numbered in the order in which crews serve them."""

    plant: Plant
    maintenance: Maintenance
    transitions: Transitions
    arrays: PlantArrays  # with the speeds of a running copy
    running: np.ndarray  # (states, blocks)
    idle_wear: np.ndarray  # (blocks,)

    @classmethod
    def of(cls, problem: Problem, upkeep: Upkeep) -> "Equipment":
        """A plant with one state is given sojourns that lead back to it, which change nothing."""
        assert not upkeep.maintenance.sought, "each `best` key needs its value first"
        whole, states = _with_flat_series(problem.lifetimes.plant), problem.states
        used = set[str]().union(*(whole.under(whole.needs[state]) for state in states))
        plant = replace(
            whole,
            blocks={name: whole.blocks[name] for name in upkeep.maintenance.policies if name in used},
            gates={name: gate for name, gate in whole.gates.items() if name in used},
        )
        duties = [upkeep.duties[name] for name in plant.blocks]
        loop = Process(states, np.ones(1), np.ones((1, 1)), {(0, 0): Exponential(1.0)})
        return cls(
            plant,
            upkeep.maintenance,
            problem.transitions or Transitions.of(loop),
            PlantArrays.of(plant, states, upkeep.level, idle_wear=1.0),
            np.array([[duty.running[state] for duty in duties] for state in states], np.int64),
            np.array([duty.idle_wear for duty in duties]),
        )

    @property
    def states(self) -> tuple[str, ...]:
        return self.transitions.states

    @property
    def one_state(self) -> bool:
        return len(self.states) == 1

    @cached_property
    def policies(self) -> tuple[Policy, ...]:
        return tuple(self.maintenance.policies[name] for name in self.arrays.blocks)

    @property
    def shares(self) -> np.ndarray:
        return self.transitions.shares

    @cached_property
    def loss_costs(self) -> np.ndarray:
        """(2, states): the cost rates of an outage, and of each unit of missing supply."""
        costs = self.maintenance.outage_costs, self.maintenance.shortfall_costs
        return np.array([[each.get(state, 0.0) for state in self.states] for each in costs])

    @property
    def longest_sojourn(self) -> float:
        """The greatest mean of any state's."""
        return 0.0 if self.one_state else float(self.transitions.state_means.max())

    @cached_property
    def repair_means(self) -> np.ndarray:
        """Infinite for a block that is never repaired."""
        return np.array([np.inf if each.repair is None else each.repair.mean for each in self.policies])

    @cached_property
    def repairable(self) -> np.ndarray:
        """(states, blocks): whether its repair goes on."""
        listed = [[state in (each.repair_in or [state]) for each in self.policies] for state in self.states]
        return np.array(listed, bool) & np.isfinite(self.repair_means)

    @cached_property
    def crews(self) -> tuple[np.ndarray, np.ndarray]:
        """Each block's crew by number, and each crew's size. One with a place for every copy is `NO_CREW`."""
        numbers, sizes = np.full(len(self.policies), NO_CREW), list(self.maintenance.crews.values())
        for number, (crew, size) in enumerate(self.maintenance.crews.items()):
            served = np.array([each.crew == crew for each in self.policies], bool) & self.repairable.any(0)
            if self.arrays.copies[served].sum() > size:
                numbers[served] = number
        return numbers, np.array(sizes, np.int64)

    @cached_property
    def mean_paces(self) -> np.ndarray:
        """(states, blocks): how fast a copy wears on average while all work, beside a running one."""
        running = self.running / self.arrays.copies
        return running + (1 - running) * self.idle_wear

    @cached_property
    def on_standby(self) -> np.ndarray:
        """Whether in some state a block's copies wear at different speeds."""
        return ((self.running > 0) & (self.running < self.arrays.copies)).any(axis=0) & (self.idle_wear < 1)

    @cached_property
    def constant_modes(self) -> np.ndarray:
        """Whether each failure mode is exponential in every state."""
        return (self.arrays.shapes == 1).all(axis=0)

    @cached_property
    def weibull_blocks(self) -> np.ndarray:
        """Whether each block has a failure mode that is not exponential."""
        return np.bincount(self.arrays.mode_blocks, ~self.constant_modes, len(self.policies)) > 0

    def wearing(self, states: np.ndarray) -> np.ndarray:
        """Whether each block can fail in any of the chosen states."""
        speeds = self.arrays.speeds * self.mean_paces[:, self.arrays.mode_blocks]
        return replace(self.arrays, speeds=speeds).wearing(states)

    @cached_property
    def unrepaired(self) -> list[str]:
        """The blocks that can fail, and whose repair goes on in no state that has a share of time."""
        lost = self.wearing(self.transitions.state_means > 0) & ~self.repairable[self.shares > 0].any(axis=0)
        return [self.arrays.blocks[block] for block in np.flatnonzero(lost)]

    @cached_property
    def supplies(self) -> list[dict[int, Gate]]:
        """For each state, the supply gates that it needs outright, by their number among the gates."""
        plant, numbers = self.plant, {name: number for number, name in enumerate(self.plant.gates)}
        by_state = (plant.supplies(plant.needs[state]) for state in self.states)
        return [{numbers[name]: plant.gates[name] for name in names} for names in by_state]


def _with_flat_series(plant: Plant) -> Plant:
    """A state with a supply gets one series of all that it needs, which shows if anything else is down."""
    flat = {state: f"{UNNAMED}all of {state}" for state, gate in plant.needs.items() if plant.supplies(gate)}
    gates = {name: plant.series(plant.in_series(plant.needs[state])) for state, name in flat.items()}
    return replace(plant, gates={**plant.gates, **gates}, needs={**plant.needs, **flat})
