"""The order of a table's rows in time. A unit is whatever has a sequence of rows of its own."""

import numpy as np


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
    if order is None:
        return runs_backwards(times, times, units)
    return runs_backwards(times, times[order], units[order])


def runs_backwards(written: np.ndarray, times: np.ndarray, units: np.ndarray) -> bool:
    """`times` and `units` are grouped by unit, and `written` holds the times in the file's order."""
    same = units[1:] == units[:-1]
    back, forth = (np.count_nonzero(same & step) for step in (times[1:] < times[:-1], times[1:] > times[:-1]))
    if not back and not forth:  # no unit has two different stamps, so only the file as a whole can tell
        return bool((written[1:] <= written[:-1]).all() and written[-1] < written[0] and (~same).sum() > 1)
    return bool(back >= 2 * forth)
