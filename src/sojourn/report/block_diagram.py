"""Lays out the reliability block diagram of what each state needs."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal

from sojourn.reliability.plant import UNNAMED, Plant
from sojourn.report.text import shortened, width

MOST_DIAGRAMS = 40
_BOXES_IN_ALL, _LEAST_BOXES, _MOST_BOXES = 500, 12, 60
_MOST_MEMBERS, _MOST_COPIES, _MOST_PARTS, _DEEPEST = 8, 3, 3, 6
_FONT, _LINE, _EMS, _GAP = 12, 15, 17, 14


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
    lines: tuple[str, ...] = ()
    inner: list[tuple[float, float, "Shape"]] = field(default_factory=list)
    wires: str = ""


@dataclass(frozen=True)
class Diagram:
    """For the states that need the same equipment. There is no shape where they need nothing."""

    states: list[str]
    shape: Shape | None
    abridged: bool


def diagrams(plant: Plant) -> tuple[list[Diagram], int]:
    """The first diagrams, and how many there are."""
    alike: dict[Hashable, list[str]] = {}
    for state, gate in plant.needs.items():
        alike.setdefault(gate and _identity(plant, gate), []).append(state)
    shown = list(alike.values())[:MOST_DIAGRAMS]
    found = []
    for states in shown:
        layout = _Layout(plant, min(_MOST_BOXES, max(_LEAST_BOXES, _BOXES_IN_ALL // len(shown))))
        gate = plant.needs[states[0]]
        shape = None if gate is None else _series([layout.gate(gate, 0)], lead=_GAP)
        found.append(Diagram(states, shape, layout.abridged))
    return found, len(alike)


def _identity(plant: Plant, name: str) -> Hashable:
    if not name.startswith(UNNAMED):
        return name
    gate = plant.gates[name]
    return gate.at_least, tuple(_identity(plant, member) for member in gate.members)


@dataclass
class _Layout:
    """Draws until its `boxes` are spent, and sums up the rest."""

    plant: Plant
    boxes: int
    abridged: bool = False

    def gate(self, name: str, depth: int) -> Shape:
        gate = self.plant.gates[name]
        size = sum(map(self._copies, gate.members))
        in_series = gate.at_least == size
        rule = f"all {size:,} needed" if in_series else f"{gate.at_least:,} of {size:,} needed"
        title = "" if name.startswith(UNNAMED) else shortened(name, _EMS)
        if depth > _DEEPEST:
            return self._summary(title or "assembly", rule)
        shapes: list[Shape] = []
        for place, member in enumerate(gate.members):
            if place >= _MOST_MEMBERS or self.boxes <= 0:
                rest = sum(map(self._copies, gate.members[place:]))
                shapes.append(self._summary(f"{rest:,} more", "in series" if in_series else "side by side"))
                break
            shapes += self._block(member) if member in self.plant.blocks else [self.gate(member, depth + 1)]
        if in_series:
            return _framed(_series(shapes), title) if title else _series(shapes)
        return _framed(_parallel(shapes), f"{title}: {rule}" if title else rule)

    def _copies(self, member: str) -> int:
        return self.plant.blocks[member].copies if member in self.plant.blocks else 1

    def _block(self, name: str) -> list[Shape]:
        block = self.plant.blocks[name]
        parts = [
            shortened(f"{count:,} \N{MULTIPLICATION SIGN} {kind}", _EMS)
            for kind, count in block.parts.items()
        ]
        if len(parts) > _MOST_PARTS:
            parts[_MOST_PARTS - 1 :] = [f"and {len(parts) - _MOST_PARTS + 1:,} more kinds of part"]
        if block.copies > _MOST_COPIES:
            shapes = [_box("stack", shortened(name, _EMS), f"{block.copies:,} copies, each with", *parts)]
        else:
            shapes = [_box("block", shortened(name, _EMS), *parts)] * block.copies
        self.boxes -= len(shapes)
        return shapes

    def _summary(self, *lines: str) -> Shape:
        self.abridged = True
        self.boxes -= 1
        return _box("summary", *lines)


def _box(kind: Literal["block", "stack", "summary"], *lines: str) -> Shape:
    down = _LINE * len(lines) + 10
    return Shape(
        kind, round(_FONT * max(1.06 * width(lines[0]), *map(width, lines))) + 16, down, down / 2, lines
    )


def _series(shapes: list[Shape], lead: float = 0) -> Shape:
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
    return Shape("group", across, shape.down + above + 9, axis, (title,), [(x, above, shape)], wires)
