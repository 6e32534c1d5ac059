"""Puts one file's rows in order: by unit, and oldest first."""

import numpy as np

from sojourn.inputs.operation_log.reader import LogReader
from sojourn.inputs.summary import counted


def by_unit(units: np.ndarray) -> np.ndarray | None:
    """A stable order by unit, or None if the rows are in one."""
    return np.argsort(units, kind="stable") if (units[1:] < units[:-1]).any() else None


def by_time(times: np.ndarray, units: np.ndarray) -> np.ndarray | None:
    """For rows grouped by unit, a stable order by time within each, or None if they are in one."""
    same = units[1:] == units[:-1]
    behind = np.flatnonzero(same & (times[1:] < times[:-1]))
    if not behind.size:
        return None
    edges = np.concatenate([[0], np.flatnonzero(~same) + 1, [len(units)]])
    order = np.arange(len(units))
    for group in np.unique(np.searchsorted(edges, behind, side="right") - 1):
        first, last = edges[group : group + 2]
        order[first:last] = first + np.argsort(times[first:last], kind="stable")
    return order


def is_newest_first(times: np.ndarray, units: np.ndarray) -> bool:
    order = by_unit(units)
    return (
        _runs_backwards(times, times, units)
        if order is None
        else _runs_backwards(times, times[order], units[order])
    )


def _runs_backwards(written: np.ndarray, times: np.ndarray, units: np.ndarray) -> bool:
    same = units[1:] == units[:-1]
    back, forth = (np.count_nonzero(same & step) for step in (times[1:] < times[:-1], times[1:] > times[:-1]))
    if not back and not forth:  # no unit has two different stamps, so only the file as a whole can tell
        return bool((written[1:] <= written[:-1]).all() and written[-1] < written[0] and (~same).sum() > 1)
    return bool(back >= 2 * forth)


def chronological(
    times: np.ndarray, units: np.ndarray, rows: np.ndarray, zoned: bool, reader: LogReader
) -> np.ndarray | None:
    """The order to keep the rows in, or None for the one that they have. Equal stamps keep theirs."""
    order, written = by_unit(units), times
    if order is not None:
        times, units = times[order], units[order]
    if reader.options.order == "file":
        return order
    if _runs_backwards(written, times, units):
        message = "row(s) are listed newest first, and were read from the bottom up."
        reader.findings.append(counted("info", "newest_first", len(rows), message))
        order = (np.arange(len(rows)) if order is None else order)[::-1]
        times, units = times[::-1], units[::-1]
    sorting = by_time(times, units)
    if sorting is None:
        return order
    behind = np.flatnonzero((units[1:] == units[:-1]) & (times[1:] < times[:-1])) + 1
    zone = " If the clocks changed, set `timezone`." if times.dtype.kind == "M" and not zoned else ""
    message = (
        "time(s) step back from the row before, and the rows were sorted by time. If they "
        "belong to several machines, name the `unit` column; if their order is right and the clock is not, "
        f"set `order: file` under `log`.{zone}"
    )
    first = rows[behind if order is None else order[behind]].min()
    reader.findings.append(counted("warning", "time_steps_back", behind.size, message, int(first)))
    return sorting if order is None else order[sorting]
