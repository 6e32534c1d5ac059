"""A gate of the plant, arranged for exact evaluation.

A *module* is a gate whose blocks are used nowhere else under the top gate, so it fails independently of the
rest and is evaluated alone: by counting where its own members are independent, and otherwise by a decision
diagram. Like members that stand in the same gates are counted together as copies.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from sojourn.plant.equipment import Plant
from sojourn.plant.structure.bdd.build import build_diagram
from sojourn.plant.structure.bdd.evaluate import Diagram
from sojourn.plant.structure.bdd.ordering import Rule
from sojourn.plant.structure.counting import Chances, Floats
from sojourn.plant.structure.k_out_of_n import SmallVote, Vote


class Step(NamedTuple):
    """A module's logic, and its inputs: each a number among the lines and then the earlier steps."""

    logic: SmallVote | Vote | Diagram
    inputs: tuple[int, ...]


class Structure:
    """The chances that a gate is up and down, from those of its lines. Raises `TooComplex`.

    A *line* is one copy of a block. `lines` holds each distinct list of parts, and `line_of` each block's.
    """

    def __init__(self, plant: Plant, gate: str) -> None:
        self._plant = plant
        self._gate = gate
        blocks, self._modules = _modules(plant, gate)
        lines: dict[tuple[tuple[str, int], ...], int] = {}
        self.line_of = {
            name: lines.setdefault(tuple(sorted(plant.blocks[name].parts.items())), len(lines))
            for name in blocks
        }
        self.lines: list[Mapping[str, int]] = [dict(parts) for parts in lines]
        self.size = sum(plant.blocks[name].copies for name in blocks)
        self.steps: list[Step] = []
        self._numbers = dict(self.line_of)
        self._known: dict[Hashable, int] = {}
        self._places: dict[
            str, tuple[str, int]
        ] = {}  # a member's module, and which input of it the member is
        for module in self._modules:
            self._numbers[module] = self._arrange(module)
        self.width = 2 * (len(self.lines) + len(self.steps)) + max(step.logic.width for step in self.steps)

    def chances(self, hazards: Floats) -> Chances:
        """From the cumulative hazards, a row for each line and a column for each time."""
        exponents = -hazards
        values = list(zip(np.exp(exponents), -np.expm1(exponents), strict=True))
        for logic, inputs in self.steps:
            values.append(logic.chances([values[number] for number in inputs]))
        return values[-1]

    def chances_at(self, hazards: Sequence[float]) -> tuple[float, float]:
        """The same at one time."""
        return self._values_at(hazards)[-1]

    def birnbaum(self, hazards: Sequence[float]) -> dict[str, float]:
        """For each block, the chance at one time that one given copy of it decides whether the gate is up."""
        values, slopes = self._values_at(hazards), []
        for logic, inputs in self.steps:
            members = [values[number] for number in inputs]
            if isinstance(logic, SmallVote):
                slopes.append(logic.slopes(members))
            else:
                slopes.append([slope.item() for slope in logic.slopes(_as_arrays(members))])
        decides = {self._gate: 1.0}
        for member, (module, place) in reversed(self._places.items()):
            decides[member] = decides[module] * slopes[self._numbers[module] - len(self.lines)][place]
        return {name: decides[name] for name in self.line_of}

    def _values_at(self, hazards: Sequence[float]) -> list[tuple[float, float]]:
        values = [(math.exp(-hazard), -math.expm1(-hazard)) for hazard in hazards]
        for logic, inputs in self.steps:
            members = [values[number] for number in inputs]
            if isinstance(logic, SmallVote):
                values.append(logic.chances(members))
            else:
                up, down = logic.chances(_as_arrays(members))
                values.append((up.item(), down.item()))
        return values

    def _arrange(self, module: str) -> int:
        gates, groups = self._contents(module)
        if len(gates) == 1:
            groups.sort(key=self._copies)
        places = {member: place for place, group in enumerate(groups) for member in group}
        self._places.update({member: (module, place) for member, place in places.items()})
        places.update({gate: place for place, gate in enumerate(gates, start=len(groups))})
        rules = tuple(
            Rule(gate.at_least, tuple(dict.fromkeys(places[member] for member in gate.members)))
            for gate in (self._plant.gates[name] for name in gates)
        )
        copies = tuple(map(self._copies, groups))
        inputs = tuple(self._numbers[group[0]] for group in groups)
        if (rules, copies, inputs) not in self._known:
            self._known[rules, copies, inputs] = len(self.lines) + len(self.steps)
            self.steps.append(Step(_logic(copies, rules), inputs))
        return self._known[rules, copies, inputs]

    def _contents(self, module: str) -> tuple[list[str], list[list[str]]]:
        """A module's gates, each after its members, and its independent members in interchangeable groups."""
        gates: dict[str, None] = {}
        users: dict[str, list[str]] = {}

        def visit(gate: str) -> None:
            for member in self._plant.gates[gate].members:
                if member in self.line_of or member in self._modules:
                    users.setdefault(member, []).append(gate)
                elif member not in gates:
                    visit(member)
            gates[gate] = None

        visit(module)
        groups: dict[Hashable, list[str]] = {}
        for member, used_by in users.items():
            groups.setdefault((self._numbers[member], *sorted(used_by)), []).append(member)
        return list(gates), list(groups.values())

    def _copies(self, group: Sequence[str]) -> int:
        return sum(self._plant.blocks[member].copies if member in self.line_of else 1 for member in group)


def _logic(copies: tuple[int, ...], rules: Sequence[Rule]) -> SmallVote | Vote | Diagram:
    if len(rules) > 1:
        return build_diagram(copies, rules)
    return (SmallVote if sum(copies) <= SmallVote.MOST else Vote)(rules[0].at_least, copies)


def _as_arrays(members: Sequence[tuple[float, float]]) -> list[Chances]:
    return [(np.array([up]), np.array([down])) for up, down in members]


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
