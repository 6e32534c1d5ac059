"""Drafts `rules` that cut a measurement into levels."""

import math
from typing import Any, NamedTuple

import numpy as np

_AT_AN_END = 0.1  # the share of readings at exactly the lowest or highest value that makes it a state
_PILE = 5  # or so many times as many readings as at any value between
_WIDE = 0.15  # the share of the range that an empty stretch must span to part two levels


class Levels(NamedTuple):
    rules: dict[str, Any]
    clearness: float  # from 0 to 1: how little doubt the readings leave of the cuts


def levels(name: str, readings: np.ndarray) -> Levels | None:
    """Cuts off the ends where readings pile up, or else in the widest empty stretches, or halfway."""
    values = np.sort(readings[np.isfinite(readings)])
    if len(values) < 2 or values[0] == values[-1]:
        return None
    counts = np.unique(values, return_counts=True)[1]
    pile = min(_AT_AN_END * len(values), _PILE * counts[1:-1].max(initial=0))
    if len(counts) > 2 and min(counts[0], counts[-1]) >= pile and len(values) >= 2 / _AT_AN_END:
        ends = {"low": {name: f"<= {values[0]:.15g}"}, "high": {name: f">= {values[-1]:.15g}"}}
        return Levels(ends | {"middle": "otherwise"}, 1.0)
    # Stray readings would stretch the range, and fill the stretches between levels.
    marks = np.quantile(values, np.linspace(0.03, 0.97, 95), method="nearest")
    marks = marks if marks[0] < marks[-1] else values[[0, -1]]
    widths = np.diff(marks) / (marks[-1] - marks[0])
    wide = sorted(index for index in np.argsort(widths)[-2:] if widths[index] > _WIDE)
    if not wide and (values == values[0]).mean() >= _AT_AN_END:
        return Levels({"low": {name: f"<= {values[0]:.15g}"}, "high": "otherwise"}, 0.5)
    cuts = [round_between(marks[index], marks[index + 1]) for index in wide]
    cuts = cuts or [round_between(marks[0], marks[-1])]
    rules = {state: {name: f"< {cut:.15g}"} for state, cut in zip(("low", "middle"), cuts, strict=False)}
    return Levels(rules | {"high": "otherwise"}, float(widths.max()))


def round_between(low: float, high: float) -> float:
    """A number with few digits in the middle half of the range."""
    digits = -math.floor(math.log10((high - low) / 2))
    return round(float(low + high) / 2, digits)
