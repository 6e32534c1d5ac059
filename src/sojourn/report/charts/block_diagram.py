"""Lays out the reliability block diagram of what each state needs."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal

from sojourn.plant.equipment import UNNAMED, Plant
from sojourn.report.rows import Excerpt
from sojourn.report.text import shortened, width, wrapped

MOST_DIAGRAMS, MOST_BLOCKS = 40, 60
_MOST_DETAILED = 8
_BOXES_IN_ALL, _LEAST_BOXES, _MOST_BOXES = 800, 20, 40
_MOST_BRANCHES, _MOST_COPIES, _MOST_PARTS, _DEEPEST = 12, 3, 3, 6
_FONT, _LINE, _GAP, _WIDEST = 12, 15, 14, 900
_EMS, _NAME_EMS = 17, 13


@dataclass(frozen=True)
class Shape:
    """A drawing that a wire enters and leaves at `axis` below its top.

    A `block` or `stack` is a box, and so is a `summary` of what is not drawn. A `group` has `wires`, each
    a path, round its `inner` shapes, each with the place of its top left corner.
    """

    kind: Literal["block", "stack", "summary", "group"]
    across: float
    down: float
    axis: float
    names: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    inner: list[tuple[float, float, "Shape"]] = field(default_factory=list)
    wires: str = ""


@dataclass(frozen=True)
class Diagram:
    """For the states that need the same equipment. There is no shape where they need nothing."""

    states: list[str]
    shape: Shape | None
    abridged: bool


@dataclass(frozen=True)
class Diagrams:
    """The first of `total` diagrams. Where they are many, `blocks` has the parts that their boxes omit."""

    shown: list[Diagram]
    total: int
    blocks: Excerpt | None


def diagrams(plant: Plant) -> Diagrams:
    alike: dict[Hashable, list[str]] = {}
    for state, gate in plant.needs.items():
        alike.setdefault(gate and _identity(plant, gate), []).append(state)
    groups = list(alike.values())[:MOST_DIAGRAMS]
    detailed = len(groups) <= _MOST_DETAILED
    shown = []
    for states in groups:
        layout = _Layout(plant, min(_MOST_BOXES, max(_LEAST_BOXES, _BOXES_IN_ALL // len(groups))), detailed)
        gate = plant.needs[states[0]]
        shape = None if gate is None else _row([layout.gate(gate, 0)], lead=_GAP)
        shown.append(Diagram(states, shape, layout.abridged))
    rows = [{"name": name, "block": block} for name, block in islice(plant.blocks.items(), MOST_BLOCKS)]
    return Diagrams(shown, len(alike), None if detailed else Excerpt(rows, len(plant.blocks)))


def _identity(plant: Plant, name: str) -> Hashable:
    if not name.startswith(UNNAMED):
        return name
    gate = plant.gates[name]
    return gate.at_least, gate.supply, tuple(_identity(plant, member) for member in gate.members)


@dataclass
class _Layout:
    """Draws until its `boxes` are spent, and sums up the rest."""

    plant: Plant
    boxes: int
    detailed: bool
    abridged: bool = False

    def gate(self, name: str, depth: int, capacity: str = "") -> Shape:
        gate = self.plant.gates[name]
        size = sum(map(self._copies, gate.members))
        in_series = gate.at_least == size and gate.supply is None
        rule = f"all {size:,} needed" if in_series else f"{gate.at_least:,} of {size:,} needed"
        capacities = {member: gate.step * weight for member, weight in gate.weight_of.items() if gate.supply}
        if gate.supply:
            total = sum(capacity * self._copies(member) for member, capacity in capacities.items())
            rule = f"supply of {gate.supply:,.10g} needed, out of {total:,.10g}"
        title = "" if name.startswith(UNNAMED) else shortened(name, 1.5 * _EMS)
        title += f" ({capacity})" if capacity else ""
        if depth > _DEEPEST:
            return self._summary(title or "assembly", rule)
        shapes: list[Shape] = []
        for place, member in enumerate(gate.members):
            if self.boxes <= 0 or (place >= _MOST_BRANCHES and not in_series):
                rest = sum(map(self._copies, gate.members[place:]))
                shapes.append(self._summary(f"{rest:,} more", "in series" if in_series else "side by side"))
                break
            gives = f"capacity {capacities[member]:,.10g}" if capacities else ""
            shapes += (
                self._block(member, in_series, gives)
                if member in self.plant.blocks
                else [self.gate(member, depth + 1, gives)]
            )
        if in_series:
            return _framed(_series(shapes), title) if title else _series(shapes)
        return _framed(_parallel(shapes), f"{title}: {rule}" if title else rule)

    def _copies(self, member: str) -> int:
        return self.plant.blocks[member].copies if member in self.plant.blocks else 1

    def _block(self, name: str, in_series: bool, capacity: str) -> list[Shape]:
        block = self.plant.blocks[name]
        parts = [
            shortened(f"{count:,} \N{MULTIPLICATION SIGN} {kind}", _EMS)
            for kind, count in block.parts.items()
        ]
        if len(parts) > _MOST_PARTS:
            parts[_MOST_PARTS - 1 :] = [f"and {len(parts) - _MOST_PARTS + 1:,} more kinds of part"]
        names, parts = wrapped(name, _NAME_EMS, 3), parts if self.detailed else []
        parts += [capacity] if capacity else []
        if block.copies > (_MOST_COPIES if self.detailed else 1):
            copies = f"{block.copies:,} {'in series' if in_series else 'copies'}"
            shapes = [_box("stack", names, [copies + ", each with" * bool(parts), *parts])]
        else:
            shapes = [_box("block", names, parts)] * block.copies
        self.boxes -= len(shapes)
        return shapes

    def _summary(self, name: str, detail: str) -> Shape:
        self.abridged = True
        self.boxes -= 1
        return _box("summary", [name], [detail])


def _box(kind: Literal["block", "stack", "summary"], names: list[str], details: list[str]) -> Shape:
    ems = max([*(1.06 * width(line) for line in names), *map(width, details)])
    down = _LINE * (len(names) + len(details)) + 10
    return Shape(kind, round(_FONT * ems) + 16, down, down / 2, tuple(names), tuple(details))


def _series(shapes: list[Shape]) -> Shape:
    """In a row, or like lines of text where that would be too wide."""
    lines: list[list[Shape]] = [[]]
    for shape in shapes:
        if lines[-1] and sum(each.across + _GAP for each in lines[-1]) + shape.across > _WIDEST:
            lines.append([])
        lines[-1].append(shape)
    if len(lines) == 1:
        return _row(shapes)
    rows = [_row(line) for line in lines]
    across, y, inner = max(row.across for row in rows) + 3 * _GAP, 0.0, []
    wires = f"M0 {rows[0].axis:g}"
    for place, row in enumerate(rows, 1):
        inner.append((float(_GAP), y, row))
        wires += f"V{y + row.axis:g}H{_GAP}m{row.across:g} 0"
        y += row.down + 20
        wires += f"h{_GAP / 2}V{y - 10:g}H{_GAP / 2}" if place < len(rows) else f"H{across - _GAP / 2:g}"
    wires += f"V{rows[0].axis:g}H{across:g}"
    return Shape("group", across, y - 20, rows[0].axis, inner=inner, wires=wires)


def _row(shapes: list[Shape], lead: float = 0) -> Shape:
    axis, x, inner = max(shape.axis for shape in shapes), lead, []
    wires = f"M0 {axis:g}h{lead}"
    for place, shape in enumerate(shapes, 1):
        inner.append((x, axis - shape.axis, shape))
        gap = _GAP if place < len(shapes) else lead
        wires += f"m{shape.across:g} 0h{gap}"
        x += shape.across + gap
    return Shape("group", x, max(y + shape.down for _, y, shape in inner), axis, inner=inner, wires=wires)


def _parallel(shapes: list[Shape]) -> Shape:
    across, y, inner, wires = max(shape.across for shape in shapes) + 2 * _GAP, 0.0, [], ""
    for shape in shapes:
        x = (across - shape.across) / 2
        inner.append((x, y, shape))
        wires += f"M0 {y + shape.axis:g}h{x:g}m{shape.across:g} 0h{x:g}"
        y += shape.down + 8
    top, bottom = shapes[0].axis, inner[-1][1] + shapes[-1].axis
    wires += f"M0 {top:g}V{bottom:g}M{across:g} {top:g}V{bottom:g}"
    return Shape("group", across, y - 8, (top + bottom) / 2, inner=inner, wires=wires)


def _framed(shape: Shape, title: str) -> Shape:
    across, above = max(shape.across + 2 * _GAP, round(_FONT * width(title)) + 16), _LINE + 10
    x, axis = (across - shape.across) / 2, shape.axis + above
    wires = f"M0 {axis:g}h{x:g}m{shape.across:g} 0h{x:g}"
    return Shape(
        "group", across, shape.down + above + 9, axis, (title,), inner=[(x, above, shape)], wires=wires
    )
