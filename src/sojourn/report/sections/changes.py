"""What moved since the version before: the main figures, and the shares of time that moved most."""

import math

from sojourn.report.edition import Edition
from sojourn.report.quantities import percent, rounded, signed
from sojourn.report.rows import Context, Excerpt, Row
from sojourn.store.changes import Move

_MOST_SHARES = 3


def context(edition: Edition) -> Context:
    answers, moves = edition.answers, edition.changes.moves if edition.changes else ()
    main = sorted((move for move in moves if move.state is None), key=lambda move: move.kind == "count")
    shares = sorted((move for move in moves if move.state is not None), key=_size, reverse=True)
    leading = answers.models[-1] if answers.models else None
    return {
        "changes": edition.changes,
        "moves": Excerpt([_described(move) for move in (*main, *shares[:_MOST_SHARES])], len(moves)),
        "leading": leading,
        "mean": next(
            (move for move in main if (move.quantity, move.model) == ("mean lifetime", leading)), None
        ),
        "simulated": leading and answers.simulated(leading),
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
        return percent(value) if move.kind == "share" else f"{value:,.0f}"

    step = move.after - move.before
    if not math.isfinite(step):
        change = ""
    elif move.kind == "time":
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
