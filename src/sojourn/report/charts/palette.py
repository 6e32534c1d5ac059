"""Colours that colour-blind readers can tell apart, and the badge that marks each state throughout."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import pandas as pd

from sojourn.report.answers import LEADING_FIRST, shares_of_time
from sojourn.report.text import told_apart, visible, width
from sojourn.study.schema import Study

INK, MUTED, RULE, OTHER = "#1b2733", "#566371", "#e1e6eb", "#b4bcc5"
ACCENT, ALARM = "#004488", "#b3261e"
# The schemes of Okabe and Ito, and of Paul Tol, each with a colour for text on it.
_STATE_COLOURS = (
    ("#0072b2", "#fff"),
    ("#e69f00", INK),
    ("#009e73", "#fff"),
    ("#cc79a7", INK),
    ("#56b4e9", INK),
    ("#d55e00", "#fff"),
    ("#e6d535", INK),
    ("#332288", "#fff"),
    ("#882255", "#fff"),
    ("#99ddcc", INK),
)
COLOURED = len(_STATE_COLOURS)
_BADGE_EMS = 1.9
_BRIEF_EMS = 16


class Stroke(NamedTuple):
    colour: str
    dashes: str


_STROKES = (
    Stroke("#117733", "solid"),
    Stroke("#004488", "solid"),
    Stroke("#b8860b", "dashed"),
    Stroke("#7a8591", "dotted"),
    Stroke("#bb5566", "solid"),
    Stroke("#aa4499", "dotted"),
)
MODEL_STROKES = dict(zip(LEADING_FIRST, cycle(_STROKES)))


@dataclass(frozen=True)
class Badge:
    """`mark` is the name where all names are short, else a number, so that colour is never the only cue.

    `caption` is what to write beside the mark, and `brief` the same where there is little room.
    """

    name: str
    mark: str
    caption: str
    brief: str
    colour: str
    ink: str
    rank: int


Badges = Mapping[str, Badge]


def badges(study: Study, states: pd.DataFrame) -> Badges:
    """In the study's order. `rank` goes by share of time, and the states past `COLOURED` share a grey."""
    shares = dict(zip(states["state"], shares_of_time(states), strict=True))
    names = list(dict.fromkeys([*study.states, *shares]))
    ranks = {name: rank for rank, name in enumerate(sorted(names, key=lambda name: -shares.get(name, 0)))}
    # Handed out in order, not by rank, so that colours last from one version to the next.
    colours = dict(zip((name for name in names if ranks[name] < COLOURED), _STATE_COLOURS, strict=False))
    short = all(width(visible(name)) <= _BADGE_EMS for name in names)
    labels = {name: spec.label for name, spec in study.states.items()}
    captions = [" · ".join(filter(None, ["" if short else name, labels.get(name)])) for name in names]
    briefs = told_apart(captions, _BRIEF_EMS if len(names) > COLOURED else 1.25 * _BRIEF_EMS)
    return {
        name: Badge(
            name,
            visible(name) if short else str(number),
            caption,
            brief,
            *colours.get(name, (OTHER, INK)),
            ranks[name],
        )
        for number, (name, caption, brief) in enumerate(zip(names, captions, briefs, strict=True), 1)
    }
