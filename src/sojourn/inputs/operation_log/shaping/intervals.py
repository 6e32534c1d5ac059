"""Intervals: a state holds from a start to an end, and holes between them are bridged, filled or gaps."""

import numpy as np
import pandas as pd

from sojourn.findings import Finding
from sojourn.inputs.operation_log.shaping.ledger import GAP, UNSTATED, Ledger
from sojourn.inputs.operation_log.shaping.overlaps import covering, without_overlaps
from sojourn.inputs.operation_log.shaping.parts import Rows, pick
from sojourn.inputs.operation_log.shaping.repeats import without_repeats
from sojourn.inputs.operation_log.shaping.spells import following, same_as_next

_ORDER = ("start", "open", "end")


def interval_pieces(ledger: Ledger) -> Rows:
    """Raises `Clash` where intervals overlap and nothing settles it."""
    rows = ledger.rows
    if ledger.log.priority and rows["open"].any():
        rows = _with_open_ends(rows)
    laps = _laps(rows, ledger)
    rows = _sorted({**rows, "machine": rows["unit"], "unit": laps})
    if "next_state" in rows:
        rows = _with_known_next_states(rows)
    rows = without_repeats(rows, _ORDER, ledger)
    same = _same_interval(rows) & same_as_next(rows.get("next_state", rows["state"]))
    doubled = np.append(False, same[:-1])
    ledger.note("info", "repeated_rows", doubled, rows, "row(s) repeat an interval exactly, and count once.")
    copies = np.diff(np.flatnonzero(~doubled), append=len(doubled)).astype(np.int32)
    rows = _snapped(_without_closed_opens({**pick(rows, ~doubled), "copies": copies}, ledger), ledger)
    pieces = _across_holes(without_overlaps(rows, ledger), ledger)
    return {**pieces, "unit": pieces["machine"]}


def _laps(rows: Rows, ledger: Ledger) -> np.ndarray:
    """Under `order: file` a start that steps back within a file begins a new lap of the unit's clock."""
    if ledger.log.order != "file" or ledger.log.priority:
        return rows["unit"]
    same = same_as_next(rows["unit"])
    back = np.append(
        False, (same & same_as_next(rows["source"]) & (following(rows["start"]) < rows["start"]))[:-1]
    )
    message = "start(s) step back. Under `order: file` a new realization begins at each."
    ledger.note("warning", "time_steps_back", back, rows, message)
    return np.cumsum(back | np.append(False, ~same[:-1]))


def _sorted(rows: Rows) -> Rows:
    undecided = same_as_next(rows["unit"])
    for key in _ORDER:
        if (undecided & (following(rows[key]) < rows[key])).any():
            return pick(rows, np.lexsort([rows[name] for name in (*_ORDER[::-1], "unit")]))
        undecided &= same_as_next(rows[key])
    return rows


def _same_interval(rows: Rows) -> np.ndarray:
    return np.logical_and.reduce([same_as_next(rows[key]) for key in ("unit", "state", *_ORDER)])


def _with_known_next_states(rows: Rows) -> Rows:
    """A later export may know what followed an interval that an earlier one ended on."""
    firsts = np.flatnonzero(np.append(True, ~_same_interval(rows)[:-1]))
    stated = np.where((rows["next_state"] == rows["state"]) | rows["open"], GAP, rows["next_state"])
    known = np.repeat(np.maximum.reduceat(stated, firsts), np.diff(firsts, append=len(stated)))
    return {**rows, "next_state": np.where(stated >= 0, stated, known)}


def _with_open_ends(rows: Rows) -> Rows:
    """Where intervals may overlap, an open one is known to last until its file's last time for the unit."""
    latest = pd.Series(rows["end"]).groupby([rows["unit"], rows["source"]]).transform("max").to_numpy()
    return {**rows, "end": np.where(rows["open"] & (rows["state"] != GAP), latest, rows["end"])}


def _without_closed_opens(rows: Rows, ledger: Ledger) -> Rows:
    """An interval that was open in one export gives way to what another knows of that time."""
    if not rows["open"].any():
        return rows
    if not ledger.log.priority:
        return pick(rows, ~(rows["open"] & covering(rows)[0]))
    closed = (
        pd.Series(~rows["open"]).groupby([rows[key] for key in ("unit", "state", "start")]).transform("any")
    )
    rows = pick(rows, ~(rows["open"] & closed.to_numpy()))
    message = (
        "interval(s) have no end, and count as lasting through all that follows in their file. Check them."
    )
    ledger.note("warning", "still_open", rows["open"] & (rows["end"] > rows["start"]), rows, message)
    return rows


def _snapped(rows: Rows, ledger: Ledger) -> Rows:
    """An end that misses the next start by no more than rounding meets it."""
    starts, ends = following(rows["start"]), rows["end"]
    noise = 0 if ledger.kind.dated else 1e-13 * np.abs(ends)
    if "slack" in rows:
        noise = noise + rows["slack"].astype(float) * ledger.ticks + 1000 * ledger.kind.dated
    near = same_as_next(rows["unit"]) & ~rows["open"] & (np.abs(starts - ends) <= noise)
    return {**rows, "end": np.where(near, starts, ends)}


def _across_holes(rows: Rows, ledger: Ledger) -> Rows:
    same, starts = same_as_next(rows["unit"]), following(rows["start"])
    lengths = np.where(same, starts - rows["end"], 0)
    noise = 0 if ledger.kind.dated else 1e-14 * np.abs(starts)
    bridged = (lengths > 0) & (lengths <= ledger.longest_gap + noise)
    holes = (lengths > 0) & ~bridged
    ledger.note(
        "info", "holes_bridged", bridged, rows, "hole(s) up to `max_gap` count toward the state before them."
    )
    ledger.note(
        "warning",
        "never_closed",
        holes & rows["open"] & (rows["state"] != GAP),
        rows,
        "interval(s) were left open and no file closes them, so each is censored and a gap follows. "
        "Add an export that includes their ends.",
    )
    rows = {**rows, "end": np.where(bridged, starts, rows["end"]), "joined": same & ~holes}
    holes &= ~rows["open"]
    if ledger.log.fill is None:
        _notice_holes(rows, holes, lengths, ledger)
        return rows
    ledger.note(
        "info", "holes_filled", holes, rows, f"hole(s) between intervals count as '{ledger.log.fill}'."
    )
    filler = np.zeros(len(holes) + np.count_nonzero(holes), bool)
    filler[np.cumsum(1 + holes)[holes] - 1] = True
    pieces = pick({**rows, "joined": rows["joined"] | holes}, np.repeat(np.arange(len(holes)), 1 + holes))
    pieces["start"][filler], pieces["end"][filler] = rows["end"][holes], starts[holes]
    pieces["state"][filler] = ledger.code_of(ledger.log.fill)
    if "next_state" in pieces:
        pieces["next_state"][filler] = UNSTATED
    return pieces


def _notice_holes(rows: Rows, holes: np.ndarray, lengths: np.ndarray, ledger: Ledger) -> None:
    count = np.count_nonzero(holes)
    if count <= np.count_nonzero(rows["joined"]) or (
        "next_state" in rows and (rows["next_state"] >= 0).any()
    ):
        ledger.note(
            "info", "gaps", holes, rows, "hole(s) between intervals are gaps. Nothing is counted across them."
        )
        return
    message = (
        f"{count:,} hole(s) part most of the intervals, "
        f"typically by {np.median(lengths[holes]) / ledger.ticks:.4g} "
        f"{ledger.sojourn_unit}s, and nothing is counted across them. If the log lists stops only, "
        "name the state "
        "between them with `fill` under `log`. If the holes mean nothing, bridge them with `max_gap`."
    )
    ledger.findings.append(Finding("warning", "gaps", message, *ledger.place(rows, int(np.argmax(holes)))))
