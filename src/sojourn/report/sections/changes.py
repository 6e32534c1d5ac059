"""What moved since the version before: today's risk, the main figures, and the largest shares of time."""

import math

import pandas as pd

from sojourn.models.registry import MAINTAINED
from sojourn.report.edition import Edition
from sojourn.report.move_text import label, marked, noted
from sojourn.report.quantities import percent, rounded, signed
from sojourn.report.rows import Context, Excerpt, Row
from sojourn.store.moves import Move

_MOST_RISKS, _MOST_SHARES, _MOST_CHOICES = 4, 3, 5


def context(edition: Edition) -> Context:
    answers, moves = edition.answers, edition.changes.moves if edition.changes else ()
    risks = sorted((move for move in moves if move.period), key=_size, reverse=True)
    choices = [move for move in moves if move.subject and not move.period]
    choices.sort(key=lambda move: move.quantity != "unavailability")  # so that each what-if has a row
    main = [move for move in moves if not (move.state or move.period or move.subject)]
    main.sort(key=lambda move: move.kind == "count")
    shares = sorted((move for move in moves if move.state is not None), key=_size, reverse=True)
    leading, quantity, simulated = answers.leading, "mean lifetime", False
    if answers.maintained:
        main = [move for move in main if move.model in (None, MAINTAINED)]
        quantity = "mean time to the first outage"
    if answers.maintained and pd.notna(answers.headline["unavailability"]):
        quantity, simulated = "unavailability", answers.headline["outage_method"] != "exact"
    elif leading:
        simulated = bool(answers.simulated(leading))
    shown = [
        *sorted(risks[:_MOST_RISKS], key=moves.index),
        *main,
        *choices[:_MOST_CHOICES],
        *shares[:_MOST_SHARES],
    ]
    return {
        "changes": edition.changes,
        "moves": Excerpt([_described(move) for move in shown], len(risks + main + choices + shares)),
        "leading": leading,
        "quantity": quantity,
        "mean": next((move for move in main if (move.quantity, move.model) == (quantity, leading)), None),
        "simulated": simulated,
    }


def _size(move: Move) -> float:
    before, after = (0 if math.isnan(value) else value for value in (move.before, move.after))
    return abs(after - before)


def _described(move: Move) -> Row:
    def shown(value: float, unit: str) -> str:
        if math.isnan(value):
            return "none"
        if move.kind == "time":
            return rounded(value, 4) + (f" {unit}s" if math.isfinite(value) else "")
        if move.kind == "number":
            return rounded(value, 4)
        if move.quantity.startswith("unavailability"):
            return f"{rounded(100 * value)}%"
        return percent(value) if move.kind == "share" else f"{value:,.0f}"

    step = move.after - move.before
    if not math.isfinite(step):
        change = ""
    elif move.kind in ("time", "number") or move.quantity.startswith("unavailability"):
        change = "" if move.relative is None else f"{signed(100 * move.relative)}%"
    else:
        change = f"{signed(100 * step)} points" if move.kind == "share" else f"{step:+,.0f}"
    title = "stays" if move.quantity == "sojourns" else label(move)
    title = title[0].upper() + title[1:]
    return {
        "title": f"{title}, {move.model.title}" if move.model else title,
        "before": marked(shown(move.before, move.unit_before), move.bounds[0]),
        "after": marked(shown(move.after, move.unit), move.bounds[1]),
        "change": noted(change, move),
    }
