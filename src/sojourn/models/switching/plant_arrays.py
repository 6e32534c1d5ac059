"""A plant at one level as arrays: how its blocks wear in each state, and which of them each state needs."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sojourn.plant.equipment import Plant


@dataclass(frozen=True, eq=False)
class PlantArrays:
    """The members of gates are numbered through the blocks and then the gates, each gate after its own.

    A *failure mode* is one way for a copy of a block to fail: all its exponential parts together, or its
    parts of one Weibull kind. In state b its cumulative hazard is counts * (speeds[b] * t) ** shapes[b].
    """

    blocks: tuple[str, ...]
    copies: np.ndarray  # (blocks,)
    at_least: np.ndarray  # (gates,): the weight of working members that each needs
    membership: sparse.csr_array  # (members, gates): weights, which are 1 but in a supply gate
    roots: np.ndarray  # (states,): each one's gate, or -1 where it needs nothing
    mode_blocks: np.ndarray  # (modes,): in rising order
    counts: np.ndarray  # (modes,)
    speeds: np.ndarray  # (states, modes)
    shapes: np.ndarray  # (states, modes)

    @classmethod
    def of(cls, plant: Plant, states: Sequence[str], level: int, idle_wear: float) -> "PlantArrays":
        """Only what the given states need."""
        under = {gate: plant.under(gate) for gate in {plant.needs[state] for state in states}}
        used = set[str]().union(*under.values())
        blocks = [name for name in plant.blocks if name in used]
        gates = [name for name in plant.gates if name in used]
        numbers = {name: number for number, name in enumerate(blocks + gates)}
        links = [
            (numbers[member], at, weight)
            for at, gate in enumerate(gates)
            for member, weight in plant.gates[gate].weight_of.items()
        ]
        rows, columns, weights = np.array(links, np.int64).reshape(-1, 3).T
        needs = [plant.needs[state] for state in states]
        lives = {  # for each kind of part, its rates and its shapes by state
            kind: np.transpose([(life.rate, life.shape) for life in (part.life(b, level) for b in states)])
            for kind, part in plant.components.items()
        }
        mode_blocks, counts, speeds, shapes = [], [], [], []
        for number, block in enumerate(blocks):
            wear = np.array([1.0 if block in under[gate] else idle_wear for gate in needs])
            parts = plant.blocks[block].parts
            exponential = [kind for kind in parts if (lives[kind][1] == 1).all()]
            modes = [(parts[kind], *lives[kind]) for kind in parts if kind not in exponential]
            if exponential:
                rates = sum(parts[kind] * lives[kind][0] for kind in exponential)
                modes.append((1, rates, np.ones(len(states))))
            for count, rates, shape in modes:
                mode_blocks.append(number)
                counts.append(count)
                speeds.append(rates * wear)
                shapes.append(shape)
        return cls(
            tuple(blocks),
            np.array([plant.blocks[name].copies for name in blocks], np.int64),
            np.array([plant.gates[name].at_least for name in gates], np.int64),
            sparse.csr_array((weights, (rows, columns)), (len(numbers), len(gates))),
            np.array([-1 if gate is None else numbers[gate] - len(blocks) for gate in needs], np.int64),
            np.array(mode_blocks, np.int64),
            np.array(counts, float),
            np.array(speeds).reshape(-1, len(states)).T.copy(),
            np.array(shapes).reshape(-1, len(states)).T.copy(),
        )

    @property
    def exponential(self) -> bool:
        return bool((self.shapes == 1).all())

    def alike(self, timed: np.ndarray) -> bool:
        """Whether all states need the same structure, by any name, and the `timed` ones wear it alike."""
        forms, seen = list(range(len(self.blocks))), dict[Hashable, int]()
        for least, members in zip(self.at_least, self.membership.T.tocsr(), strict=True):
            form = (least, *sorted(zip((forms[each] for each in members.indices), members.data, strict=True)))
            forms.append(seen.setdefault(form, len(forms)))
        needs = {forms[len(self.blocks) + root] if root >= 0 else -1 for root in self.roots}
        return len(needs) == 1 and not any(
            np.ptp(each[timed], axis=0).any() for each in (self.speeds, self.shapes)
        )

    def wearing(self, states: np.ndarray) -> np.ndarray:
        """Whether each block wears in any of the chosen states."""
        return np.bincount(self.mode_blocks, self.speeds[states].any(axis=0), len(self.blocks)) > 0

    def members_up(self, live: np.ndarray) -> np.ndarray:
        """The weight of the members of each gate that are up, for each row of live copies by block."""
        from_blocks = self._by_gate[0] @ live.T
        counts = from_blocks
        while True:  # one pass for each depth of nesting
            more = from_blocks + self._by_gate[1] @ (counts >= self.at_least[:, None])
            if (more == counts).all():
                return counts.T
            counts = more

    def states_up(self, live: np.ndarray) -> np.ndarray:
        """Whether each state's structure is up, for each row of live copies by block."""
        gates_up = self.members_up(live) >= self.at_least
        return np.column_stack([gates_up, np.ones(len(live), bool)])[:, self.roots]

    def relevant(self, live: np.ndarray) -> np.ndarray:
        """Whether each block can still keep some state's structure up, for each row of live copies."""
        up = (self.members_up(live) >= self.at_least).T
        gates = up & np.isin(np.arange(len(up)), self.roots)[:, None]
        while True:
            members = self.membership @ gates > 0
            more = gates | (up & members[len(self.blocks) :])
            if (more == gates).all():
                return members[: len(self.blocks)].T
            gates = more

    @cached_property
    def _by_gate(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        return self.membership[: len(self.blocks)].T.tocsr(), self.membership[len(self.blocks) :].T.tocsr()
