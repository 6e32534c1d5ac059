"""A gate of the plant, arranged for exact evaluation.

A *module* is a gate whose blocks are used nowhere else under the top gate, so it fails independently of the
rest and is evaluated alone: as a k-out-of-n or supply gate where its own members are independent, and
otherwise by a decision diagram. Like members with the same weights in the same gates are counted as copies.
See Dutuit and Rauzy, "A linear-time algorithm to find modules of fault trees", 1996.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from sojourn.plant.equipment import Gate, Plant
from sojourn.plant.structure.bdd.build import build_diagram
from sojourn.plant.structure.bdd.evaluate import Diagram
from sojourn.plant.structure.bdd.ordering import Rule
from sojourn.plant.structure.binomial import UpDown
from sojourn.plant.structure.errors import TooManyCapacities
from sojourn.plant.structure.k_out_of_n import KOutOfN
from sojourn.plant.structure.supply import Supply

MOST_SUPPLY_LEVELS = 500  # for the shortfall of members that share blocks


class Step(NamedTuple):
    """A module's logic, and its inputs: each a number among the series and then the earlier steps."""

    logic: KOutOfN | Supply | Diagram
    inputs: tuple[int, ...]


class Structure:
    """The probabilities that a gate is up and down, from its blocks' hazards. Raises `TooComplex`.

    One copy of a block is a series of parts. `series` holds the distinct ones, and `series_of` each block's.
    """

    def __init__(self, plant: Plant, gate: str) -> None:
        self._plant = plant
        self._gate = gate
        blocks, self._modules = _modules(plant, gate)
        series: dict[tuple[tuple[str, int], ...], int] = {}
        self.series_of = {
            name: series.setdefault(tuple(sorted(plant.blocks[name].parts.items())), len(series))
            for name in blocks
        }
        self.series: list[Mapping[str, int]] = [dict(parts) for parts in series]
        self.size = sum(plant.blocks[name].copies for name in blocks)
        self.steps: list[Step] = []
        self._numbers = dict(self.series_of)
        self._known: dict[Hashable, int] = {}
        self._places: dict[str, tuple[str, int]] = {}  # a member's module, and which input of it it is
        for module in self._modules:
            self._numbers[module] = self._arrange(module)
        self.width = 2 * (len(self.series) + len(self.steps)) + max(step.logic.width for step in self.steps)

    def probabilities(self, hazards: np.ndarray) -> UpDown:
        """From the cumulative hazards, a row for each series and a column for each time."""
        return self._evaluate(hazards)[-1]

    def birnbaum(self, hazards: np.ndarray) -> dict[str, np.ndarray]:
        """For each block, the probability that one given copy is critical: the product over its modules."""
        values = self._evaluate(hazards)
        within = [logic.birnbaum([values[number] for number in inputs]) for logic, inputs in self.steps]
        critical = {self._gate: np.ones(1)}
        for member, (module, place) in reversed(self._places.items()):
            critical[member] = critical[module] * within[self._numbers[module] - len(self.series)][place]
        return {name: critical[name] for name in self.series_of}

    def shortfall(self, hazards: np.ndarray) -> np.ndarray:
        """The expected supply that is missing, where the top gate is a supply gate. Raises `TooComplex`."""
        gate = self._plant.gates[self._gate]
        assert gate.supply is not None
        gates, groups = self._contents(self._gate)
        if len(gates) > 1:
            return self._shared_shortfall(hazards)
        values, weights = self._evaluate(hazards), gate.weight_of
        groups.sort(key=lambda group: -weights[group[0]])
        supply = Supply(gate.at_least, tuple(map(self._copies, groups)), tuple(weights[g[0]] for g in groups))
        table = supply.table([values[self._numbers[group[0]]] for group in groups])
        short = table.sums < gate.at_least
        return (gate.supply - gate.step * table.sums[short]) @ table.probabilities[short]

    def _shared_shortfall(self, hazards: np.ndarray) -> np.ndarray:
        """The integral of P(working capacity <= x) up to the supply, with a structure for each step in it."""
        gate, sums = self._plant.gates[self._gate], {0}
        for member, weight in gate.weight_of.items():
            most = weight * self._copies([member])
            sums = {s for each in sums for s in range(each, min(each + most + 1, gate.at_least), weight)}
            if len(sums) > MOST_SUPPLY_LEVELS:
                raise TooManyCapacities(
                    f"its members share blocks, and can fall short by over {MOST_SUPPLY_LEVELS} amounts."
                )
        levels, down = sorted(sums), []
        for level in levels:
            gates = {**self._plant.gates, self._gate: replace(gate, at_least=level + 1)}
            down.append(Structure(replace(self._plant, gates=gates), self._gate).probabilities(hazards).down)
        return np.diff([*(gate.step * level for level in levels), gate.supply]) @ np.array(down)

    def _evaluate(self, hazards: np.ndarray) -> list[UpDown]:
        values = list(map(UpDown, np.exp(-hazards), -np.expm1(-hazards)))
        for logic, inputs in self.steps:
            values.append(logic.probabilities([values[number] for number in inputs]))
        return values

    def _arrange(self, module: str) -> int:
        gates, groups = self._contents(module)
        if len(gates) == 1:
            weights = self._plant.gates[module].weight_of
            groups.sort(key=lambda group: (-weights[group[0]], self._copies(group)))
        places = {member: place for place, group in enumerate(groups) for member in group}
        self._places.update({member: (module, place) for member, place in places.items()})
        places.update({gate: place for place, gate in enumerate(gates, start=len(groups))})
        rules = tuple(_rule(self._plant.gates[name], places) for name in gates)
        copies = tuple(map(self._copies, groups))
        inputs = tuple(self._numbers[group[0]] for group in groups)
        if (rules, copies, inputs) not in self._known:
            self._known[rules, copies, inputs] = len(self.series) + len(self.steps)
            self.steps.append(Step(_logic(copies, rules), inputs))
        return self._known[rules, copies, inputs]

    def _contents(self, module: str) -> tuple[list[str], list[list[str]]]:
        """A module's gates, each after its members, and its independent members in interchangeable groups."""
        gates: dict[str, None] = {}
        users: dict[str, list[tuple[str, int]]] = {}

        def visit(gate: str) -> None:
            for member, weight in self._plant.gates[gate].weight_of.items():
                if member in self.series_of or member in self._modules:
                    users.setdefault(member, []).append((gate, weight))
                elif member not in gates:
                    visit(member)
            gates[gate] = None

        visit(module)
        groups: dict[Hashable, list[str]] = {}
        for member, used_by in users.items():
            groups.setdefault((self._numbers[member], *sorted(used_by)), []).append(member)
        return list(gates), list(groups.values())

    def _copies(self, group: Sequence[str]) -> int:
        return sum(self._plant.blocks[member].copies if member in self.series_of else 1 for member in group)


def _rule(gate: Gate, places: Mapping[str, int]) -> Rule:
    weights = {places[member]: weight for member, weight in gate.weight_of.items()}
    return Rule(gate.at_least, tuple(weights), tuple(weights.values()))


def _logic(copies: tuple[int, ...], rules: Sequence[Rule]) -> KOutOfN | Supply | Diagram:
    if len(rules) > 1:
        return build_diagram(copies, rules)
    [(at_least, places, weights)] = rules
    if len(set(weights)) == 1:
        return KOutOfN(-(-at_least // weights[0]), copies)
    return Supply(at_least, copies, tuple(weight for _, weight in sorted(zip(places, weights, strict=True))))


def _modules(plant: Plant, top: str) -> tuple[list[str], dict[str, None]]:
    """The blocks under a gate, and its modules, each after those inside it.

    A gate is a module if a depth-first walk meets all that is under it only during its own first visit.
    """
    clock = count()
    first: dict[str, int] = {}
    last: dict[str, int] = {}
    left: dict[str, int] = {}

    def visit(name: str) -> None:
        last[name] = next(clock)
        if name not in first:
            first[name] = last[name]
            if name in plant.gates:
                for member in plant.gates[name].members:
                    visit(member)
                left[name] = next(clock)

    visit(top)
    earliest, latest, modules = dict(first), dict(last), dict[str, None]()
    for gate, leaving in left.items():
        members = plant.gates[gate].members
        start, end = min(earliest[member] for member in members), max(latest[member] for member in members)
        if first[gate] < start and end < leaving:
            modules[gate] = None
        earliest[gate], latest[gate] = min(start, first[gate]), max(end, last[gate])
    return [name for name in first if name in plant.blocks], modules
