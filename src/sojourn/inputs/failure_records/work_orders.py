"""From a table of work orders to typed rows.

Their columns are `row`, `item`, `start`, `end`, `open`, `date_only`, `failure`, and perhaps `unit` and
`component`. Times are numbers in the sojourn unit, wall-clock stamps or UTC stamps. A row that is no
`failure` is other work, and is kept for its times alone.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.inputs.failure_records.reader import FailureReader
from sojourn.inputs.failure_records.rows import Parsed, choose, names_in, under_items
from sojourn.inputs.tabular.selection import Selection
from sojourn.inputs.tabular.timing import Timing, read_timing
from sojourn.inputs.tabular.validation import Columns
from sojourn.inputs.tabular.values.categories import unit_groups
from sojourn.inputs.tabular.values.cells import as_text, flags, is_text, matches, value_text

_ENDS = {"failed": "start", "restored": "end"}  # each role, as the table reader calls it
_DAY = np.timedelta64(1, "D")
_CLOCK = r"\d:\d"


def parse_orders(selection: Selection, reader: FailureReader) -> Parsed:
    rows, names, chosen = selection.places.rows, names_in(selection, reader), choose(selection, reader)
    timing, bare = _read_times(selection, unit_groups(names["item"], len(rows)), reader)
    start = timing.values.get("start", timing.values.get("time"))
    assert start is not None
    end = timing.values.get("end", np.full_like(start, "NaT" if start.dtype.kind == "M" else np.nan))
    is_open = np.zeros(len(rows), bool) if timing.open is None else timing.open
    if "restored" in bare and start.dtype.kind == "M":  # restored on the day of the failure
        end = np.where(bare["restored"] & (end < start) & (start - end < _DAY), start, end)
    columns: Columns = {"row": rows, **names, "start": start, "end": end, "open": is_open}
    columns |= {"date_only": np.logical_or.reduce(list(bare.values())), "failure": chosen.wanted}

    readable: dict[str, np.ndarray] = {
        role: ~names[role].isna() for role in ("item", "unit") if role in names
    }
    readable["failed"] = ~np.isnan(start)
    kept = chosen.wanted | (chosen.same_items & np.logical_and.reduce(list(readable.values())))
    sound = {}
    if "end" in timing.values:
        readable["restored"], sound["restored"] = is_open | ~np.isnan(end), ~(end < start)
    cells = dict(zip(_ENDS, timing.cells.values(), strict=False))
    # A file without any time has no kind of time either, and must not be joined to others.
    checked = chosen.wanted & (under_items(names["item"], reader) | ~readable["failed"].any())
    return Parsed(columns, kept, checked, readable, sound, cells, timing.zoned)


def _read_times(
    selection: Selection, items: np.ndarray, reader: FailureReader
) -> tuple[Timing, dict[str, np.ndarray]]:
    """The times, and for each of their roles the rows that have a date but no clock."""
    ends = _ENDS if "restored" in selection.roles else {"failed": "time"}
    cells = {role: selection.cells[role] for role in ends}
    clockless = {role: np.zeros(len(items), bool) for role in ends}
    for role in (role for role in ends if len(cells[role]) == 2):
        # An end that borrows the failure's date is open without its clock.
        if role == "failed" or selection.roles[role][0] != selection.roles["failed"][0]:
            cells[role], clockless[role] = _completed(*cells[role])
    as_intervals = Selection(
        {end: selection.roles[role] for role, end in ends.items()},
        {end: cells[role] for role, end in ends.items()},
        selection.places._replace(labels={end: selection.places.labels[role] for role, end in ends.items()}),
    )
    timing = read_timing(as_intervals, items, reader)
    return timing, {role: clockless[role] | _bare_dates(timing, end, reader) for role, end in ends.items()}


def _completed(date: pa.Array, clock: pa.Array) -> tuple[list[pa.Array], np.ndarray]:
    """A date and its clock, and the rows that had only the date and were given its midnight.

    Zeros in the clock beside no date are no time at all, which is how SAP writes an open end.
    """
    dated, clock = matches(as_text(date), "[1-9]"), value_text(clock)
    clockless = dated & flags(clock.is_null())
    midnight = "0" if matches(clock, r"^[\d.,]+$").any() else "00:00"
    clock = pc.if_else(~dated & ~matches(clock, "[1-9]"), None, clock)
    return [date, pc.if_else(clockless, midnight, clock)], clockless


def _bare_dates(timing: Timing, end: str, reader: FailureReader) -> np.ndarray:
    """Midnights that were written without a clock, or that fill the column, as spreadsheets' dates do."""
    times, cells = timing.values[end], timing.cells[end]
    if times.dtype.kind != "M":
        return np.zeros(len(times), bool)
    if zone := reader.options.zone or getattr(cells.type, "tz", None):
        times = pd.DatetimeIndex(times, tz="UTC").tz_convert(zone).tz_localize(None).to_numpy()
    midnight = times == times.astype("datetime64[D]")
    if (midnight | np.isnat(times)).all():
        return midnight
    if midnight.any():
        midnight[midnight] = is_text(cells) and ~matches(as_text(cells.filter(midnight)), _CLOCK)
    return midnight
