"""Judges a reading of a log by the sojourns that it gives.

A wrong choice of columns seldom fails. It gives sojourns that no plant would, and each sign of that is a
finding with its numbers as data. `check` and `run` warn with them, and `init` compares readings by them.
The sign that needs a file's unused columns is in `operation_log/unused.py`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.inputs.operation_log.shaping.combined import GAP, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows
from sojourn.inputs.operation_log.shaping.overlaps import Clash
from sojourn.inputs.operation_log.shaping.segments import following, same_as_next

SIGNS = (
    "instant_sojourns",
    "states_cycle",
    "unused_unit",
    "intervals_overlap",
    "intervals_outlast",
    "long_holes",
    "state_is_measurement",
)
_FEWEST = 5  # among fewer, any pattern may be an accident
_NEARLY_ALL = 0.9
_HEAD = 100_000  # the sojourns in which a pattern is looked for; shares are taken of all
_LONG_HOLE = 5  # times the median. Such holes hold 14% of the time between failures at a constant rate
_MANY_CODES = 20


def judge_instants(sojourns: Rows, combined: CombinedLog) -> None:
    """Raises `Clash` for a file in which nearly all sojourns last no time."""
    complete = sojourns["next_state"] != GAP
    instant = complete & (sojourns["duration"] == 0)
    if np.count_nonzero(instant) >= _FEWEST:
        _hold_back_instant_files(sojourns, complete, instant, combined)
        _instants(sojourns, complete, instant, combined)


def judge_sojourns(sojourns: Rows, combined: CombinedLog) -> None:
    if combined.log.fill and combined.log.max_fill is None and combined.kind.shape == "intervals":
        _filled_time(sojourns, combined.code_of(combined.log.fill), combined)
    if not combined.declared:
        _measurement(sojourns, combined)


def _remedy(combined: CombinedLog) -> str:
    if combined.kind.shape != "events":
        return "Check the `start`, `end` or `duration` under `log.columns`."
    return (
        "Under `log.columns`, name the `unit` if the rows are of several machines, `tag` and `value` if "
        "they are of several signals, or a `time` that has the clock as well as the date."
    )


def _hold_back_instant_files(
    sojourns: Rows, complete: np.ndarray, instant: np.ndarray, combined: CombinedLog
) -> None:
    """Only where the whole log is so: how its rows are split among files must not decide."""
    count, total = int(np.count_nonzero(instant)), int(np.count_nonzero(complete))
    if count < 2 * _FEWEST or count < _NEARLY_ALL * total:
        return
    message = (
        f"the file is held back: {count:,} of the log's {total:,} complete sojourns last no time, "
        f"so it cannot have been read rightly. {_remedy(combined)}"
    )
    error = Finding("error", "instant_sojourns", message, data={"instant": count, "complete": total})
    instants, completes = (
        np.bincount(sojourns["source"][mask], minlength=len(combined.exports)) for mask in (instant, complete)
    )
    blamed = [combined.exports[source] for source in np.flatnonzero(2 * instants > completes)]
    raise Clash({export.position: [replace(error, file=export.name)] for export in blamed})


def _instants(sojourns: Rows, complete: np.ndarray, instant: np.ndarray, combined: CombinedLog) -> None:
    count, total = int(np.count_nonzero(instant)), int(np.count_nonzero(complete))
    data = {"instant": count, "complete": total}
    place = combined.place(sojourns, int(np.argmax(instant)))
    # With two names at each stamp, half of the sojourns last no time.
    if count >= 0.45 * total and (cycle := _cycle(sojourns, complete, combined)):
        message = (
            f"{listing(cycle)} follow each other in a fixed order at each time, so they may be the names of "
            "machines or signals, and no states. Name their column as the `unit` or the `tag` under "
            "`log.columns`, and another as the `state` or `value`."
        )
        combined.findings.append(
            Finding("warning", "states_cycle", message, *place, data=data | {"states": cycle})
        )
    if 2 * count > total:
        message = f"{count:,} of {total:,} complete sojourns last no time. {_remedy(combined)}"
        combined.findings.append(Finding("warning", "instant_sojourns", message, *place, data=data))


def _cycle(sojourns: Rows, complete: np.ndarray, combined: CombinedLog) -> list[str]:
    """The states in order of appearance, if each is nearly always followed by the same one."""
    states, entered = (sojourns[name][:_HEAD][complete[:_HEAD]] for name in ("state", "next_state"))
    counts = np.zeros((len(combined.states),) * 2, int)
    np.add.at(counts, (states, entered), 1)
    if combined.kind.shape != "events" or counts.max(axis=1).sum() < _NEARLY_ALL * len(states):
        return []
    return [combined.states[code] for code in pd.unique(states)]


def long_holes(holes: np.ndarray) -> np.ndarray:
    """Marks the few holes that hold most of the time in all, if there are such."""
    if len(holes) < _FEWEST:
        return np.zeros(len(holes), bool)
    long = holes > _LONG_HOLE * np.median(holes)
    return long & (2 * holes[long].sum(dtype=float) > holes.sum(dtype=float))


def _filled_time(sojourns: Rows, fill: int, combined: CombinedLog) -> None:
    places = np.flatnonzero(sojourns["state"] == fill)
    holes = sojourns["duration"][places]
    if (long := long_holes(holes)).any():
        share = float(holes[long].sum(dtype=float) / holes.sum(dtype=float))
        count, shortest = int(np.count_nonzero(long)), holes[long].min()
        message = (
            f"{count:,} of {len(holes):,} holes, of {combined.length(shortest)} or more, hold {share:.0%} of "
            f"the time in '{combined.states[fill]}'. If they are nights, weekends or missing records, set "
            "`max_fill` under `log` to the longest true sojourn. If they are true, set it above them all."
        )
        data = {"long": count, "holes": len(holes), "share": share, "shortest": shortest / combined.ticks}
        place = combined.place(sojourns, int(places[np.argmax(holes)]))
        combined.findings.append(Finding("warning", "long_holes", message, *place, data=data))


def _measurement(sojourns: Rows, combined: CombinedLog) -> None:
    """Readings have fractions, or are many and move to values near by. Codes are whole, and jump."""
    codes = sojourns["state"][:_HEAD]
    seen = np.unique(codes)
    names = pd.Series([combined.states[code] for code in seen], dtype="str")
    values = pd.to_numeric(names.str.replace(",", "."), errors="coerce").to_numpy(float)
    numbers = np.isfinite(values)
    if np.count_nonzero(numbers) <= max(_FEWEST, _NEARLY_ALL * len(seen)):
        return
    ranks = np.argsort(np.argsort(values))[np.searchsorted(seen, codes)]
    step, far_apart = (np.median(np.abs(ranks[lag:] - ranks[:-lag])) for lag in (1, len(ranks) // 3))
    drifts = len(seen) > _MANY_CODES and 2 * step < far_apart
    if drifts or (values[numbers] % 1 != 0).mean() > 0.5:
        low, high = float(values[numbers].min()), float(values[numbers].max())
        message = (
            f"the states are {len(seen)} numbers from {low:g} to {high:g}, which look like a measurement. "
            "Group them with `rules` under `log`. If each is a state, declare the `states`."
        )
        data = {"values": len(seen), "low": low, "high": high}
        combined.findings.append(Finding("warning", "state_is_measurement", message, data=data))


def judge_intervals(combined: CombinedLog) -> Iterator[Finding]:
    """Looks at intervals before their overlaps are settled, joined or refused."""
    if combined.kind.shape != "intervals" or combined.log.priority or combined.log.order == "file":
        return
    rows = combined.rows
    starts, ends = rows["start"], rows["end"]
    # Exports may repeat each other, so only neighbours in one file are compared.
    paired = same_as_next(rows["unit"]) & same_as_next(rows["source"])
    repeated = same_as_next(starts) & same_as_next(ends) & same_as_next(rows["state"])
    overlapping = paired & ~repeated & (following(starts) < ends)
    if "slack" in rows:
        overlapping &= ends - following(starts) > rows["slack"].astype(float) * combined.ticks * 1.001
    count, total = int(np.count_nonzero(overlapping)), int(np.count_nonzero(paired))
    if count < _FEWEST or 4 * count < total:
        return
    place = combined.place(rows, int(np.argmax(overlapping)))
    last_starts = pd.Series(starts).groupby(rows["unit"]).transform("max").to_numpy()
    outlasting = int(np.count_nonzero(overlapping & (ends > last_starts)))
    data = {"overlapping": count, "outlasting": outlasting, "intervals": total}
    if 2 * outlasting > total:
        message = (
            f"{outlasting:,} of {total:,} intervals outlast the log's last row. Check `end` or `duration` "
            "under `log.columns`, and `duration_unit`. If the rows are samples, name only their `time`."
        )
        yield Finding("warning", "intervals_outlast", message, *place, data=data)
    else:
        message = (
            f"{count:,} of {total:,} intervals overlap the next. If they are of several machines, name the "
            "`unit` under `log.columns`. If they are alarms of one, list the states under `priority`."
        )
        yield Finding("warning", "intervals_overlap", message, *place, data=data)
