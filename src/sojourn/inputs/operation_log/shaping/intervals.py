"""Intervals: a state holds from a start to an end, and holes between them are bridged, filled or gaps."""

import numpy as np
import pandas as pd

from sojourn.inputs.operation_log.shaping.combined import GAP, UNSTATED, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows, pick
from sojourn.inputs.operation_log.shaping.overlaps import covering, without_overlaps
from sojourn.inputs.operation_log.shaping.repeats import without_repeats
from sojourn.inputs.operation_log.shaping.segments import following, same_as_next

_ORDER = ("start", "open", "end")


def interval_segments(combined: CombinedLog) -> Rows:
    """Raises `Clash` where intervals overlap and nothing settles it."""
    rows = combined.rows
    if combined.log.priority and rows["open"].any():
        rows = _with_open_ends(rows)
    runs = _clock_runs(rows, combined)
    rows = _sorted({**rows, "machine": rows["unit"], "unit": runs})
    if "next_state" in rows:
        rows = _with_known_next_states(rows)
    rows = without_repeats(rows, _ORDER, combined)
    same = _same_interval(rows) & same_as_next(rows.get("next_state", rows["state"]))
    doubled = np.append(False, same[:-1])
    combined.note(
        "info", "repeated_rows", doubled, rows, "row(s) repeat an interval exactly, and count once."
    )
    copies = np.diff(np.flatnonzero(~doubled), append=len(doubled)).astype(np.int32)
    rows = _snapped(_without_closed_opens({**pick(rows, ~doubled), "copies": copies}, combined), combined)
    segments = _across_holes(without_overlaps(rows, combined), combined)
    return {**segments, "unit": segments["machine"]}


def _clock_runs(rows: Rows, combined: CombinedLog) -> np.ndarray:
    """Under `order: file` a start that steps back within a file begins a new run of the unit's clock."""
    if combined.log.order != "file" or combined.log.priority:
        return rows["unit"]
    same = same_as_next(rows["unit"])
    back = np.append(
        False, (same & same_as_next(rows["source"]) & (following(rows["start"]) < rows["start"]))[:-1]
    )
    message = "start(s) step back. Under `order: file` a new realization begins at each."
    combined.note("warning", "time_steps_back", back, rows, message)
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


def _without_closed_opens(rows: Rows, combined: CombinedLog) -> Rows:
    """An interval that was open in one export gives way to what another knows of that time."""
    if not rows["open"].any():
        return rows
    if not combined.log.priority:
        return pick(rows, ~(rows["open"] & covering(rows)[0]))
    closed = (
        pd.Series(~rows["open"]).groupby([rows[key] for key in ("unit", "state", "start")]).transform("any")
    )
    rows = pick(rows, ~(rows["open"] & closed.to_numpy()))
    message = (
        "interval(s) have no end, and count as lasting through all that follows in their file. Check them."
    )
    combined.note("warning", "still_open", rows["open"] & (rows["end"] > rows["start"]), rows, message)
    return rows


def _snapped(rows: Rows, combined: CombinedLog) -> Rows:
    """An end that misses the next start by no more than rounding meets it."""
    starts, ends = following(rows["start"]), rows["end"]
    noise = 0 if combined.kind.dated else 1e-13 * np.abs(ends)
    if "slack" in rows:
        noise = noise + rows["slack"].astype(float) * combined.ticks + 1000 * combined.kind.dated
    near = same_as_next(rows["unit"]) & ~rows["open"] & (np.abs(starts - ends) <= noise)
    return {**rows, "end": np.where(near, starts, ends)}


def _across_holes(rows: Rows, combined: CombinedLog) -> Rows:
    same, starts = same_as_next(rows["unit"]), following(rows["start"])
    lengths = np.where(same, starts - rows["end"], 0)
    noise = 0 if combined.kind.dated else 1e-14 * np.abs(starts)
    bridged = (lengths > 0) & (lengths <= combined.longest_gap + noise)
    holes = (lengths > 0) & ~bridged
    message = "hole(s) up to `max_gap` count toward the state before them."
    combined.note("info", "holes_bridged", bridged, rows, message)
    message = (
        "interval(s) were left open and no file closes them, so each is censored and a gap follows. "
        "Add an export that includes their ends."
    )
    combined.note("warning", "never_closed", holes & rows["open"] & (rows["state"] != GAP), rows, message)
    rows = {**rows, "end": np.where(bridged, starts, rows["end"]), "joined": same & ~holes}
    holes &= ~rows["open"]
    if combined.log.fill is None:
        _notice_holes(rows, holes, lengths, combined)
        return rows
    if combined.log.max_fill is not None:
        long = holes & (lengths > combined.in_ticks(combined.log.max_fill) * (1 + 1e-9) + noise)
        message = "hole(s) are longer than `max_fill`, and are gaps. Nothing is counted across them."
        combined.note("info", "gaps", long, rows, message)
        holes &= ~long
    combined.note(
        "info", "holes_filled", holes, rows, f"hole(s) between intervals count as '{combined.log.fill}'."
    )
    filler = np.zeros(len(holes) + np.count_nonzero(holes), bool)
    filler[np.cumsum(1 + holes)[holes] - 1] = True
    segments = pick({**rows, "joined": rows["joined"] | holes}, np.repeat(np.arange(len(holes)), 1 + holes))
    segments["start"][filler], segments["end"][filler] = rows["end"][holes], starts[holes]
    segments["state"][filler] = combined.code_of(combined.log.fill)
    if "next_state" in segments:
        segments["next_state"][filler] = UNSTATED
    return segments


def _notice_holes(rows: Rows, holes: np.ndarray, lengths: np.ndarray, combined: CombinedLog) -> None:
    count = np.count_nonzero(holes)
    stated = "next_state" in rows and (rows["next_state"] >= 0).any()
    if count <= np.count_nonzero(rows["joined"]) or stated:
        message = "hole(s) between intervals are gaps. Nothing is counted across them."
        combined.note("info", "gaps", holes, rows, message)
        return
    typical = f"{np.median(lengths[holes]) / combined.ticks:.4g} {combined.sojourn_unit}s"
    message = (
        f"{count:,} hole(s) separate most of the intervals, typically by {typical}, and nothing is counted "
        "across them. If the log lists stops only, name the state between them with `fill` under `log`. "
        "If the holes mean nothing, bridge them with `max_gap`."
    )
    combined.warn("gaps", message, rows, int(np.argmax(holes)))
