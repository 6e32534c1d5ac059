"""What moved since the version before: the main figures, and the shares of time that moved most."""

import math

import pandas as pd

from sojourn.models.registry import MAINTAINED
from sojourn.report.edition import Edition
from sojourn.report.quantities import percent, rounded, signed
from sojourn.report.rows import Context, Excerpt, Row
from sojourn.store.changes import Move

_MOST_SHARES = 3


def context(edition: Edition) -> Context:
    answers, moves = edition.answers, edition.changes.moves if edition.changes else ()
    main = sorted((move for move in moves if move.state is None), key=lambda move: move.kind == "count")
    shares = sorted((move for move in moves if move.state is not None), key=_size, reverse=True)
    leading, quantity, simulated = answers.leading, "mean lifetime", False
    if answers.maintained:
        main = [move for move in main if move.model in (None, MAINTAINED)]
        quantity = "mean time to the first outage"
    if answers.maintained and pd.notna(answers.headline["unavailability"]):
        quantity, simulated = "unavailability", answers.headline["outage_method"] != "exact"
    elif leading:
        simulated = bool(answers.simulated(leading))
    return {
        "changes": edition.changes,
        "moves": Excerpt([_described(move) for move in (*main, *shares[:_MOST_SHARES])], len(main + shares)),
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
    if move.bound or not math.isfinite(step):
        change = "a bound" * move.bound
    elif move.kind in ("time", "number") or move.quantity.startswith("unavailability"):
        change = "" if move.relative is None else f"{signed(100 * move.relative)}%"
    else:
        change = f"{signed(100 * step)} points" if move.kind == "share" else f"{step:+,.0f}"
    title = move.quantity.replace("sojourns", "stays").capitalize()
    return {
        "title": f"{title}, {move.model.title}" if move.model else f"{title} {move.state or ''}".rstrip(),
        "before": shown(move.before, move.unit_before),
        "after": shown(move.after, move.unit),
        "change": change,
    }
