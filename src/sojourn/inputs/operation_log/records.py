"""From validated tables to a delivery's records.

Their columns are `row`, `state`, perhaps `unit` and `next_state`, and by shape `time`, or `start` and `end`,
or `duration`. Times are numbers in the sojourn unit, wall-clock stamps or UTC stamps. An open interval has no
`end`, and `slack` is the rounding error of an end worked out from a duration. Rows are by unit, oldest first.
Where `signals` make the state, they are columns too, and `unfit` marks the rows that fit no rule.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sojourn.findings import refuse
from sojourn.inputs.operation_log.parsing import Parsed
from sojourn.inputs.operation_log.reader import LogReader
from sojourn.inputs.operation_log.signals import SIGNAL, tag_sequences
from sojourn.inputs.operation_log.states import UNOBSERVED
from sojourn.inputs.summary import counted
from sojourn.inputs.tabular.ordering import by_time, by_unit, runs_backwards
from sojourn.inputs.tabular.validation import Columns, end_to_end
from sojourn.inputs.tabular.values.categories import unit_groups


def make_records(tables: Sequence[Parsed], bad: Sequence[np.ndarray], reader: LogReader) -> pd.DataFrame:
    """`bad` holds the positions of each table's rows that are to be skipped."""
    sheets = [
        _in_order(_columns(table, own), table.timing.zoned, reader)
        for table, own in zip(tables, bad, strict=True)
    ]
    columns = sheets[0]
    if len(sheets) > 1:
        layouts = [
            (table.timing.zoned, {name: column.dtype.kind for name, column in sheet.items()})
            for table, sheet in zip(tables, sheets, strict=True)
        ]
        if any(layout != layouts[0] for layout in layouts):
            raise refuse(
                "mixed_sheets",
                "the sheets differ in their columns or kind of time. List only like ones under `sheet`.",
            )
        columns = {name: end_to_end([sheet[name] for sheet in sheets]) for name in columns}
        columns = _in_order(columns, tables[0].timing.zoned, reader)
    for name in ("time", "start", "end"):
        if name in columns and tables[0].timing.zoned:
            columns[name] = pd.DatetimeIndex(columns[name], copy=False).tz_localize("UTC").array
    columns.pop("tag", None)
    return pd.DataFrame(columns, copy=False)


def _columns(table: Parsed, bad: np.ndarray) -> Columns:
    values = dict(table.timing.values)
    if "start" in values:
        values.pop("duration", None)
    columns: Columns = {"row": table.rows, **table.names, **values, **table.extra}
    return _with_gaps(columns, bad, table.units) if bad.size else columns


def _with_gaps(columns: Columns, bad: np.ndarray, units: np.ndarray) -> Columns:
    """A skipped row leaves a gap, or the states on either side of it would seem to follow each other."""
    skipped = np.zeros(len(units), bool)
    skipped[bad] = True
    for role in [name for name in columns if name in ("state", "next_state") or name.startswith(SIGNAL)]:
        names = pd.Categorical(columns[role]).copy()
        names = names if UNOBSERVED in names.categories else names.add_categories([UNOBSERVED])
        names[bad[names.codes[bad] >= 0] if role.startswith(SIGNAL) else bad] = UNOBSERVED
        columns[role] = names.remove_unused_categories()
    keep = units >= 0
    if "time" in columns:
        columns["time"] = _nearby(pd.Series(columns["time"]), units)
        keep &= ~np.isnan(columns["time"])
    elif "start" in columns:
        starts, ends = columns["start"], pd.Series(columns["end"])
        columns["end"] = ends.mask(skipped & ~(ends >= starts)).to_numpy()
        columns["start"] = np.where(np.isnan(starts), _nearby(ends.mask(skipped), units), starts)
        keep &= ~np.isnan(columns["start"])
    else:
        columns["duration"] = np.where(skipped, 0.0, columns["duration"])
    return {name: column[keep] for name, column in columns.items()}


def _nearby(times: pd.Series, units: np.ndarray) -> np.ndarray:
    """For a missing time, the earlier of those on either side: where its gap must open at the latest."""
    own = times.groupby(units)
    return np.fmin(own.ffill().to_numpy(), own.bfill().to_numpy())


def _in_order(columns: Columns, zoned: bool, reader: LogReader) -> Columns:
    clock = "time" if "time" in columns else "start"
    written = columns.get(clock)
    if written is None or not len(written):
        return columns
    units = unit_groups(columns.get("unit"), len(written))
    if "tag" in columns and not _ascends(written, units):
        units = tag_sequences(units, np.asarray(columns["tag"]))  # an export may list one tag after another
    if (order := by_unit(units)) is not None:
        columns, units = _taken(columns, order), units[order]
    if reader.options.order == "file":
        return columns
    return _taken(columns, _chronological(written, columns[clock], units, columns["row"], zoned, reader))


def _taken(columns: Columns, order: np.ndarray | None) -> Columns:
    return columns if order is None else {name: column.take(order) for name, column in columns.items()}


def _ascends(times: np.ndarray, units: np.ndarray) -> bool:
    """Whether all rows are in order of time, or those of one unit after another are."""
    back = times[1:] < times[:-1]
    changes = units[1:] != units[:-1]
    return not back.any() or (not (back & ~changes).any() and np.count_nonzero(changes) <= units.max())


def _chronological(
    written: np.ndarray,
    times: np.ndarray,
    units: np.ndarray,
    rows: np.ndarray,
    zoned: bool,
    reader: LogReader,
) -> np.ndarray | None:
    """For rows grouped by unit, the order to keep them in, or None for the one that they have.

    `written` holds the times in the file's order. Equal stamps keep their order.
    """
    order = None
    if runs_backwards(written, times, units):
        message = "row(s) are listed newest first, and were read from the bottom up."
        reader.findings.append(counted("info", "newest_first", len(rows), message))
        order = np.arange(len(rows))[::-1]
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
