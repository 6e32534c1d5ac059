"""Events and samples: a state holds until the unit's next row."""

import numpy as np

from sojourn.inputs.operation_log.shaping.combined import GAP, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows, pick
from sojourn.inputs.operation_log.shaping.repeats import without_repeats
from sojourn.inputs.operation_log.shaping.segments import following, same_as_next
from sojourn.inputs.tabular.ordering import by_time


def event_segments(combined: CombinedLog) -> Rows:
    rows = events_in_order(combined)
    joined = same_as_next(rows["unit"])
    if combined.log.order == "file":
        rows = {**rows, "start": _steadied(rows, joined, combined)}
    starts, ends = rows["start"], following(rows["start"])
    if combined.log.max_gap is not None:
        noise = 0 if combined.kind.dated else 1e-14 * np.abs(ends)
        silent = joined & (ends - starts > combined.longest_gap + noise)
        message = "silence(s) are longer than `max_gap`. Nothing is counted across them."
        combined.note("info", "silences", silent & (rows["state"] != GAP), rows, message)
        joined &= ~silent
    ends[~joined] = starts[~joined]
    if combined.log.max_gap is None:
        _notice_silence(rows, ends, joined, combined)
    segments = {**rows, "end": ends, "joined": joined}
    return (
        {**segments, "duration": np.maximum(ends - starts, 0)} if combined.log.order == "file" else segments
    )


def events_in_order(combined: CombinedLog) -> Rows:
    rows = combined.rows
    if combined.log.order == "file":
        rows = {**rows, "written": np.arange(len(rows["row"]))}
    order = by_time(rows["start"], rows["unit"])
    if order is not None and len(combined.exports) > 1:
        _notice_mingling(rows, order, combined)
    rows = without_repeats(pick(rows, order), ["start"], combined)
    return pick(rows, np.argsort(rows["written"])) if "written" in rows else rows


def _notice_mingling(rows: Rows, order: np.ndarray, combined: CombinedLog) -> None:
    """Overlapping exports repeat each other. Files that alternate instead may be different machines."""
    unit, source, times = (rows[name][order] for name in ("unit", "source", "start"))
    tied = same_as_next(times) & same_as_next(unit)
    alone = ~tied & ~np.append(False, tied[:-1])
    goes_on = (same_as_next(rows["source"]) & same_as_next(rows["unit"]))[order]
    mingled = alone & following(alone) & goes_on & same_as_next(unit) & ~same_as_next(source)
    if np.count_nonzero(mingled) > 2:
        message = (
            "time(s) the rows of one file fall between those of another that lacks them, and they were read "
            "as one sequence. If each file is another machine's, set `unit_from: file` under `log`."
        )
        places = {"source": source, "row": rows["row"][order]}
        combined.note("warning", "files_interleave", mingled, places, message)


def _steadied(rows: Rows, joined: np.ndarray, combined: CombinedLog) -> np.ndarray:
    """A lone stale stamp takes the time of the row before it. A clock that stays behind was set back."""
    times = rows["start"]
    behind = np.append(False, (joined & (following(times) < times))[:-1])
    before = np.append(times[:1], times[:-1])
    message = (
        "time(s) step back. Under `order: file` the rows keep their order, and the step counts as no time."
    )
    combined.note("warning", "time_steps_back", behind, rows, message)
    return np.where(behind & (~joined | (following(times) >= before)), before, times)


def _notice_silence(rows: Rows, ends: np.ndarray, joined: np.ndarray, combined: CombinedLog) -> None:
    """A log of samples repeats its state at a steady beat, so a long wait between rows is missing data."""
    if 2 * np.count_nonzero(joined & same_as_next(rows["state"])) < len(joined) or len(joined) < 10:
        return
    waits = np.where(rows["state"] == GAP, 0, np.maximum(ends - rows["start"], 0))
    longest = int(np.argmax(waits))
    share = waits[longest] / max(waits.sum(dtype=float), 1e-300)
    if share > 0.1 and waits[longest] > 50 * np.median(waits[joined][:: len(waits) // 10_000 + 1]) > 0:
        message = (
            f"no row follows this one for {combined.length(waits[longest])}, which is {share:.0%} of the "
            f"log, and all of it counts as '{combined.states[rows['state'][longest]]}'. "
            "If nothing was recorded then, set `max_gap` under `log`."
        )
        combined.warn("dominant_silence", message, rows, longest)
