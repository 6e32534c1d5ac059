"""What a version was made from, what was left out of it, and what moved since the one before."""

import math

import pandas as pd

from sojourn.report.answers import MODEL_NAMES, figure, percent
from sojourn.report.rows import Excerpt, Row, first, matching, records
from sojourn.store.changes import Changes, Move

MOST_FILES, MOST_FINDINGS = 50, 40
_MOST_SHARES, _MOST_SOURCES = 3, 5
_SHARE = "share of time in "


def findings(table: pd.DataFrame) -> dict[str, Excerpt]:
    """By severity."""
    return {
        severity: first(matching(table, severity=severity), MOST_FINDINGS)
        for severity in ("error", "warning", "info")
    }


def files(inputs: pd.DataFrame) -> Excerpt:
    """Those held back, then the newest."""
    newest = inputs.assign(earlier=inputs.duplicated("file", keep="last"))[::-1]
    return first(newest.sort_values("status", key=lambda status: status != "held", kind="stable"), MOST_FILES)


def held_back(inputs: pd.DataFrame) -> list[str]:
    """The files whose latest content is not in the results for its errors."""
    return matching(inputs.drop_duplicates("file", keep="last"), status="held")["file"].tolist()


def thinnest(sources: pd.DataFrame) -> list[Row]:
    """The transitions that widen most the interval of the mean lifetime, or else those of the shares."""
    for model in ("ageing", "mixture"):
        if not (rows := matching(sources, quantity="mean_lifetime", model=model)).empty:
            return records(rows.head(_MOST_SOURCES))
    return records(matching(sources, quantity="limit_probability").head(_MOST_SOURCES))


def moves(changes: Changes) -> Excerpt:
    """The main figures that moved, and the shares of time that moved most."""
    main = [move for move in changes.moves if not move.figure.startswith(_SHARE)]
    main.sort(key=_is_count)
    shares = sorted(
        (move for move in changes.moves if move.figure.startswith(_SHARE)), key=_size, reverse=True
    )
    return Excerpt([_described(move) for move in (*main, *shares[:_MOST_SHARES])], len(changes.moves))


def main_move(changes: Changes, models: list[str]) -> str | None:
    """What happened to the mean lifetime, under the most realistic of the models."""
    if not models:
        return None
    subject = f"The mean lifetime ({MODEL_NAMES[models[-1]]})"
    move = next((move for move in changes.moves if move.figure == f"mean lifetime ({models[-1]})"), None)
    if move is None:
        return f"{subject} did not move."
    if move.relative is None:
        return None
    return f"{subject} {'rose' if move.relative > 0 else 'fell'} by {figure(100 * abs(move.relative), 2)}%."


def _is_share(move: Move) -> bool:
    return move.figure.startswith((_SHARE, "availability"))


def _is_count(move: Move) -> bool:
    return not (move.unit or move.unit_before or _is_share(move))


def _size(move: Move) -> float:
    before, after = (0 if math.isnan(value) else value for value in (move.before, move.after))
    return abs(after - before)


def _described(move: Move) -> dict[str, str]:
    def shown(value: float, unit: str) -> str:
        if math.isnan(value):
            return "none"
        if _is_count(move):
            return f"{value:,.0f}"
        if _is_share(move):
            return percent(value)
        return figure(value, 4) + (f" {unit}s" if math.isfinite(value) else "")

    step = move.after - move.before
    if not math.isfinite(step):
        change = ""
    elif _is_count(move):
        change = f"{step:+,.0f}"
    elif _is_share(move):
        change = f"{signed(100 * step)} points"
    else:
        change = "" if move.relative is None else f"{signed(100 * move.relative)}%"
    return {
        "figure": _title(move.figure),
        "before": shown(move.before, move.unit_before),
        "after": shown(move.after, move.unit),
        "change": change,
    }


def _title(name: str) -> str:
    if not name.startswith(_SHARE):
        name = name.replace("sojourns", "stays")
        for model, words in MODEL_NAMES.items():
            name = name.replace(f" ({model})", f", {words}")
    return name[0].upper() + name[1:]


def signed(value: float) -> str:
    return ("+" if value > 0 else "\N{MINUS SIGN}" * (value < 0)) + figure(abs(value), 2)
