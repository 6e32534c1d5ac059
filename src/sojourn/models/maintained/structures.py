"""The plant's gates, over copies that are each down with a given probability, independently."""

import math
from collections import ChainMap
from dataclasses import replace
from functools import cache

import numpy as np

from sojourn.plant.equipment import UNNAMED, Plant
from sojourn.plant.structure.errors import TooComplex
from sojourn.plant.structure.structure_function import Structure

_SERIES = f"{UNNAMED}series"


class Structures:
    """Its methods raise `TooComplex`."""

    def __init__(self, plant: Plant, q: dict[str, float]) -> None:
        # `Structure` takes blocks of the same parts as alike, so each gets its probability as its only part.
        blocks = {name: replace(block, parts={repr(q[name]): 1}) for name, block in plant.blocks.items()}
        self._plant, self._gates = replace(plant, blocks=blocks), dict(plant.gates)
        self._in_series, self._log_up = cache(plant.in_series), cache(self._find_log_up)
        self._under = cache(lambda name: sorted(plant.under(name) & blocks.keys()))

    def down(self, *gates: str | None) -> float:
        """The probability that any of these gates is down.

        States mostly need the same groups of blocks in series, so each group is evaluated once for them all.
        """
        members = self._strictest([member for gate in gates for member in self._in_series(gate)])
        return -math.expm1(math.fsum(map(self._log_up, self._independent_groups(members))))

    def birnbaum(self, gate: str, factors: np.ndarray) -> dict[str, np.ndarray]:
        """With every copy's probability multiplied by each factor in turn."""
        structure = Structure(self._plant, gate)
        return structure.birnbaum(_hazards(structure, factors))

    def shortfall(self, gate: str) -> float:
        """Of the supplies that it needs, each of which is all lost while the rest of its series is down."""
        supplies, missing = self._plant.supplies(gate), 0.0
        rest = [name for name in self._in_series(gate) if name not in supplies]
        for name in supplies:
            if not set(self._under(name)).isdisjoint(block for each in rest for block in self._under(each)):
                raise TooComplex("a supply shares blocks with what is in series with it")
            structure, cut_off = Structure(self._plant, name), self.down(*rest)
            short = structure.shortfall(_hazards(structure)).item()
            missing += cut_off * (self._plant.gates[name].supply or 0) + (1 - cut_off) * short
        return missing

    def _find_log_up(self, members: tuple[str, ...]) -> float:
        gates = ChainMap({_SERIES: self._plant.series(members)}, self._gates)
        structure = Structure(replace(self._plant, gates=gates), _SERIES)
        return structure.probabilities(_hazards(structure)).log_up().item()

    def _strictest(self, names: list[str]) -> list[str]:
        """Of gates over the same members, only the one that needs most."""
        kept, gates = dict[object, str](), self._plant.gates
        for name in names:
            key = frozenset(gates[name].weight_of.items()) if name in gates else name
            if key not in kept or (name in gates and gates[name].at_least > gates[kept[key]].at_least):
                kept[key] = name
        return list(kept.values())

    def _independent_groups(self, members: list[str]) -> list[tuple[str, ...]]:
        """Members that share a block are in one group."""
        groups: dict[str, list[str]] = {}  # by the member that joined last
        owners: dict[str, str] = {}  # each block's group
        for member in members:
            joined = {owners[block] for block in self._under(member) if block in owners}
            groups[member] = [member, *(other for group in joined for other in groups.pop(group))]
            owners |= {block: member for other in groups[member] for block in self._under(other)}
        return [tuple(sorted(group)) for group in groups.values()]


def _hazards(structure: Structure, factors: np.ndarray | float = 1.0) -> np.ndarray:
    """The cumulative hazards at which a copy has failed with its probability of being down."""
    return -np.log1p(-np.outer([float(*parts) for parts in structure.series], factors))
