"""Resolves the names in a study's equipment into a `Plant`, or says which one is wrong."""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from sojourn import limits
from sojourn.findings import suggestion
from sojourn.plant.equipment import UNNAMED, Block, Component, Gate, Plant
from sojourn.study.components import ComponentSpec, Wear
from sojourn.study.equipment import NOTHING, BlockSpec, StateSpec, Structure
from sojourn.study.section import Misplaced, Place


def assemble(
    components: Mapping[str, ComponentSpec], blocks: Mapping[str, BlockSpec], states: Mapping[str, StateSpec]
) -> Plant | None:
    """The plant, or None for a study in which no state says what it needs."""
    levels = _levels(components)
    every_block = _Assembly(components, blocks)  # so that a block which no state needs is checked too
    for name in blocks:
        every_block.resolve(name, ("blocks", name), (), "")
    if not blocks and not any(state.needs not in (None, NOTHING) for state in states.values()):
        if components:
            raise Misplaced(
                "no block is made of these. Add `blocks`, and say under `states` what each `needs`.",
                "components",
            )
        return None
    if not states:
        raise Misplaced("no state needs these. Add `states`, and say what each `needs`.", "blocks")
    assembly = _Assembly(components, blocks)
    needs = {name: assembly.need(name, state) for name, state in states.items()}
    assembly.require_private_copies()
    kinds = {
        name: Component(spec.lives, {state: wear.lives for state, wear in spec.in_state.items()})
        for name, spec in components.items()
    }
    return Plant(levels, kinds, assembly.blocks, assembly.gates, needs)


def _levels(components: Mapping[str, ComponentSpec]) -> int:
    wears: dict[Place, Wear] = {}
    for name, spec in components.items():
        if spec.lives:
            wears["components", name] = spec
        wears.update({("components", name, "in_state", state): wear for state, wear in spec.in_state.items()})
    if not wears:
        return 1
    levels = Counter(len(wear.lives) for wear in wears.values()).most_common(1)[0][0]
    model = next(place[1] for place, wear in wears.items() if len(wear.lives) == levels)
    for place, wear in wears.items():
        if len(wear.lives) != levels:
            raise Misplaced(
                f"this has {len(wear.lives)} value(s), but '{model}' has {levels}. Give every component one "
                "value for each reliability level.",
                *place,
                wear.key,
            )
    return levels


def _counting_gate(structure: Structure, copies: Mapping[str, int], place: Place) -> Gate:
    size = sum(copies.values())
    at_least = structure.at_least or (size if structure.key == "series" else 1)
    if at_least > size:
        message = f"this needs {at_least} out of {size}. Lower `at_least`, or add members or `copies`."
        raise Misplaced(message, *place, "at_least")
    return Gate(at_least, tuple(copies))


def _supply_gate(supply: float, copies: Mapping[str, int], capacities: list[float], place: Place) -> Gate:
    """Capacities become whole multiples of their greatest common divisor, so that 0.1 + 0.2 reaches 0.3."""
    exact = [Fraction(f"{capacity:.12g}") for capacity in capacities]
    step = Fraction(
        math.gcd(*(each.numerator for each in exact)), math.lcm(*(each.denominator for each in exact))
    )
    weights = tuple(int(each / step) for each in exact)
    at_least = math.ceil(Fraction(f"{supply:.12g}") / step)
    total = sum(weight * count for weight, count in zip(weights, copies.values(), strict=True))
    if at_least > total:
        raise Misplaced(
            f"this needs {supply:.12g}, but all copies together give only {float(total * step):.12g}. "
            "Lower `supply`, or add `capacity` or `copies`.",
            *place,
            "supply",
        )
    if total > limits.CAPACITY_STEPS:
        raise Misplaced("these capacities are too far apart to add up. Round them.", *place, "from")
    return Gate(at_least, tuple(copies), weights, supply, float(step))


class _Assembly:
    """Builds each block once. Each copy of a structure gets its own members, named with a suffix."""

    def __init__(self, components: Mapping[str, ComponentSpec], specs: Mapping[str, BlockSpec]) -> None:
        self.components = components
        self.specs = specs
        self.blocks: dict[str, Block] = {}
        self.gates: dict[str, Gate] = {}
        self.resolved: dict[str, tuple[str, ...]] = {}
        self.depths: dict[str, int] = {}
        self.owners: dict[str, dict[str | None, Place]] = {}

    def need(self, name: str, state: StateSpec) -> str | None:
        place = ("states", name, "needs")
        if state.needs is None:
            raise Misplaced("say what this state `needs`: a block, a structure or `nothing`.", "states", name)
        if state.needs == NOTHING:
            return None
        structure = Structure(series=(state.needs,)) if isinstance(state.needs, str) else state.needs
        gate = self._gate(None, structure, place, (), "")
        members = self.gates[gate].members
        if len(members) == 1 and members[0] in self.gates and structure.supply is None:
            del self.gates[gate]
            return members[0]
        return gate

    def resolve(self, name: str, place: Place, inside: tuple[str, ...], suffix: str) -> tuple[str, ...]:
        """The blocks and gates that a name stands for in a list."""
        self._require_known(name, place, inside)
        if name + suffix not in self.resolved:
            spec, own, within = self.specs[name], ("blocks", name), (*inside, name)
            if spec.parts is not None:
                for part in (part for part in spec.parts if part not in self.components):
                    remedy = suggestion(part, self.components)
                    raise Misplaced(f"'{part}' is not under `components`. {remedy}", *own, "parts", part)
                self.blocks[name + suffix] = Block(spec.parts, spec.copies, name if suffix else None)
                names = [name + suffix]
            elif spec.copies == 1:
                names = [self._gate(name + suffix, spec, own, within, suffix)]
            else:
                names = [
                    self._gate(f"{name}{suffix} [{copy}]", spec, own, within, f"{suffix} [{name} {copy}]")
                    for copy in range(1, spec.copies + 1)
                ]
            self.resolved[name + suffix] = tuple(names)
        return self.resolved[name + suffix]

    def require_private_copies(self) -> None:
        for member, owners in self.owners.items():
            if len(owners) > 1:
                owner = next(owner for owner in owners if owner is not None)
                raise Misplaced(
                    f"each copy of '{owner}' has its own '{member}', so it is unclear which is meant here. "
                    f"Declare a separate block for this use, or write the copies of '{owner}' out by name.",
                    *next(place for other, place in owners.items() if other != owner),
                )

    def _require_known(self, name: str, place: Place, inside: tuple[str, ...]) -> None:
        if name == NOTHING:
            raise Misplaced("`nothing` is not a block's name: it stands alone, as `needs: nothing`.", *place)
        if name in inside:
            cycle = " -> ".join([*inside[inside.index(name) :], name])
            raise Misplaced(f"a block cannot contain itself ({cycle}). Break the cycle.", *place)
        if name not in self.specs:
            remedy = (
                f"It is a component: put it in a block, as {name}_block: {{parts: {{{name}: 1}}}}."
                if name in self.components
                else suggestion(name, self.specs)
            )
            raise Misplaced(f"'{name}' is not under `blocks`. {remedy}", *place)
        self._require_shallow(len(inside), place)
        if len(self.blocks) + len(self.gates) > limits.BLOCKS:
            raise Misplaced(
                f"the plant has over {limits.BLOCKS:,} blocks, counting copied structures. Put `copies` "
                "on blocks of `parts`, which count once.",
                *place,
            )

    def _gate(
        self, name: str | None, structure: Structure, place: Place, inside: tuple[str, ...], suffix: str
    ) -> str:
        members: list[str] = []
        capacities: list[float] = []
        for index, member in enumerate(structure.members):
            at = (*place, structure.key, index)
            if isinstance(member, Structure) and structure.supply:
                raise Misplaced(
                    "this has no capacity. Make it a block with a `capacity`, and name that.", *at
                )
            if isinstance(member, Structure):
                members.append(self._gate(None, member, at, inside, suffix))
                continue
            found = self.resolve(member, at, inside, suffix)
            owner = next((block for block in reversed(inside) if self.specs[block].copies > 1), None)
            self.owners.setdefault(member, {}).setdefault(owner, at)
            if found[0] not in members:
                members.extend(found)
            elif structure.at_least or structure.supply:
                raise Misplaced(f"'{member}' is listed twice, but is one thing. Give it `copies`.", *at)
            if structure.supply:
                if (capacity := self.specs[member].capacity) is None:
                    raise Misplaced(f"'{member}' has no `capacity`. Give it one under `blocks`.", *at)
                capacities += [capacity] * len(found)
        copies = {member: self.blocks[member].copies if member in self.blocks else 1 for member in members}
        name = name or f"{UNNAMED}{len(self.gates) + 1}"
        self.gates[name] = (
            _supply_gate(structure.supply, copies, capacities, place)
            if structure.supply
            else _counting_gate(structure, copies, place)
        )
        self.depths[name] = 1 + max(self.depths.get(member, 0) for member in members)
        self._require_shallow(self.depths[name], place)
        return name

    def _require_shallow(self, depth: int, place: Place) -> None:
        if depth > limits.BLOCK_NESTING:
            raise Misplaced(
                f"blocks are nested over {limits.BLOCK_NESTING} deep. List the members of nested series or "
                "parallels in one list.",
                *place,
            )
