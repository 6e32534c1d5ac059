"""Lays out the states on a circle, with an arrow for each transition, and as a matrix."""

import cmath
import math
from dataclasses import dataclass

import pandas as pd

from sojourn.report.answers import shares_of_time
from sojourn.report.charts.palette import Badge, Badges
from sojourn.report.rows import Row, records
from sojourn.report.text import width

MOST_STATES, MOST_ARROWS = 40, 60
_FEW_STATES, _FEW_ARROWS = 12, 8
_FONT = 13


@dataclass(frozen=True)
class Node:
    """Points are complex numbers. The label starts at `label_at` and is turned by `turn` degrees."""

    badge: Badge
    at: complex
    radius: float
    label_at: complex
    anchor: str
    turn: float


@dataclass(frozen=True)
class Arrow:
    """A quadratic `curve` that ends in a triangular `head`."""

    transition: Row
    curve: tuple[complex, complex, complex]
    head: tuple[complex, complex, complex]
    thickness: float

    @property
    def label_at(self) -> complex:
        """A third of the way along, clear of the labels of the arrow back and of one that crosses."""
        start, bend, end = self.curve
        return (4 * start + 4 * bend + end) / 9


@dataclass(frozen=True)
class StateGraph:
    """`cells` has every transition between the states shown; `arrows` only the most frequent."""

    nodes: list[Node]
    arrows: list[Arrow]
    cells: dict[tuple[str, str], Row]
    view: tuple[float, float, float, float]

    @property
    def labelled(self) -> bool:
        return len(self.arrows) <= _FEW_ARROWS


def state_graph(states: pd.DataFrame, transitions: pd.DataFrame, badges: Badges) -> StateGraph | None:
    if transitions.empty:
        return None
    by_state = states.set_index("state")
    nodes = _nodes([badge for badge in badges.values() if badge.rank < MOST_STATES], shares_of_time(by_state))
    rows = transitions[transitions["from_state"].isin(nodes) & transitions["to_state"].isin(nodes)]
    if rows["count"].hasnans:
        flows = rows["probability"] * rows["from_state"].map(by_state["embedded_probability"]).fillna(1)
    else:
        flows = rows["count"].astype(float)
    rows = records(rows.assign(flow=(flows / flows.max()).fillna(0)).sort_values("flow", kind="stable"))
    few = len(nodes) <= _FEW_STATES
    arrows = [
        _arrow(
            row, nodes[row["from_state"]], nodes[row["to_state"]], 1 + (6 if few else 3) * row["flow"], few
        )
        for row in rows[-MOST_ARROWS:]
    ]
    cells = {(row["from_state"], row["to_state"]): row for row in rows}
    return StateGraph(list(nodes.values()), arrows, cells, _view(list(nodes.values()), arrows))


def _nodes(badges: list[Badge], shares: pd.Series) -> dict[str, Node]:
    few = len(badges) <= _FEW_STATES
    ring = max(130, 24 * len(badges)) if few else 270
    nodes = {}
    for place, badge in enumerate(badges):
        outward = -cmath.exp(2j * math.pi * place / len(badges))
        radius = 13 + (15 if few else 6) * math.sqrt(shares.get(badge.name, 0) / (shares.max() or 1))
        label_at, side = (ring + radius + 7) * outward, "start" if outward.real > 0 else "end"
        turn = 0.0 if few else math.degrees(cmath.phase(outward if side == "start" else -outward))
        if few and abs(outward.real) < 0.1:
            label_at, side = label_at + 5 * outward, "middle"
        nodes[badge.name] = Node(badge, ring * outward, radius, label_at, side, turn)
    return nodes


def _arrow(transition: Row, source: Node, target: Node, thickness: float, few: bool) -> Arrow:
    # Bent to its own left, so that the arrow back does not lie on it, and inwards where neighbours are close.
    bend = (1 if few else 0.66) * (source.at + target.at) / 2 - 0.13j * (target.at - source.at)
    leaving, arriving = ((bend - node.at) / abs(bend - node.at) for node in (source, target))
    tip = target.at + (target.radius + 2) * arriving
    neck, wing = tip + (7 + 1.3 * thickness) * arriving, (2.5 + 0.8 * thickness) * 1j * arriving
    curve = source.at + source.radius * leaving, bend, neck
    return Arrow(transition, curve, (tip, neck + wing, neck - wing), thickness)


def _view(nodes: list[Node], arrows: list[Arrow]) -> tuple[float, float, float, float]:
    points = [arrow.label_at for arrow in arrows]
    for node in nodes:
        reach = _FONT * width(node.badge.brief) * cmath.exp(1j * math.radians(node.turn))
        before = {"start": 0, "middle": 0.5, "end": 1}[node.anchor]
        points += [node.label_at - before * reach, node.label_at + (1 - before) * reach]
        points += [node.at - node.radius * (1 + 1j), node.at + node.radius * (1 + 1j)]
    across, down = [point.real for point in points], [point.imag for point in points]
    return min(across) - 14, min(down) - 14, max(across) - min(across) + 28, max(down) - min(down) + 28
