"""The `time`, `start`, `end` and `duration` columns of one table, read together."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.findings import InputError, refuse
from sojourn.inputs.summary import counted
from sojourn.inputs.tabular.ordering import is_newest_first
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.selection import Selection
from sojourn.inputs.tabular.shifts import on_calendar_days
from sojourn.inputs.tabular.values.cells import flags, joined, matches, value_text
from sojourn.inputs.tabular.values.dates import NOT_ENDED
from sojourn.inputs.tabular.values.durations import read_durations
from sojourn.inputs.tabular.values.stamps import NAT, Stamps
from sojourn.inputs.tabular.values.times import as_clocks, join_time, read_times
from sojourn.inputs.tabular.values.zones import to_utc, without_zone_name

_STILL_OPEN = (
    r"(?i)^((still )?(open|running|active)|ongoing|now|present|current|in progress"
    r"|0|0{8}|(0000-00-00|00[./]00[./]0000).*)$"
)
_DAY = np.timedelta64(1, "D")
_PLAUSIBLE = (np.datetime64("1901", "us"), np.datetime64("2200", "us"))


@dataclass
class Timing:
    """Values by role, NaN or NaT where missing or unreadable, and the cells that they came from.

    `open` marks the intervals whose end was left empty, and `skipped` the times that the clocks jumped over.
    """

    values: dict[str, np.ndarray] = field(default_factory=dict)
    cells: dict[str, pa.Array] = field(default_factory=dict)
    zoned: bool = False
    open: np.ndarray | None = None
    skipped: dict[str, np.ndarray] = field(default_factory=dict)


def read_timing(selection: Selection, units: np.ndarray, reader: Reader) -> Timing:
    """`units` tells apart the sequences of rows, whose order settles the hour that clocks repeat."""
    timing = Timing()
    roles, cells, rows = selection.roles, selection.cells, selection.places.rows
    if "duration" in roles:
        label = selection.places.labels["duration"]
        timing.cells["duration"] = joined(cells["duration"])
        with _in_column(label):
            timing.values["duration"] = read_durations(timing.cells["duration"], label, reader)
    if clocks := [role for role in ("time", "start", "end") if role in roles]:
        label = selection.places.labels[clocks[0]]
        # An end that borrows the start's date is a bare clock, which may fall on the next day.
        shared = (
            clocks == ["start", "end"]
            and len(roles["start"]) > 1
            and roles["end"][:-1] in ((), roles["start"][:-1])
        )
        for role in clocks:
            borrows = shared and role == "end"
            timing.cells[role] = as_clocks(value_text(cells[role][-1])) if borrows else join_time(cells[role])
        with _in_column(label):
            columns, reader = without_zone_name([timing.cells[role] for role in clocks], reader)
            times = read_times(columns, label, reader)
            if isinstance(times, Stamps):
                if len(roles[clocks[0]]) == 2 and (shared or "end" not in roles):
                    starts = on_calendar_days(times.values[: len(rows)], rows, units, reader)
                    times = replace(times, values=np.concatenate([starts, times.values[len(rows) :]]))
                times = _on_one_clock(times, clocks, timing, rows, units, reader)
        timing.values.update(zip(clocks, np.split(times, len(clocks)), strict=True))
    if "start" in roles:
        closing = "end" if "end" in roles else "duration"
        timing.open = _left_open(timing.cells[closing], timing.values[closing])
    if clocks and "duration" in roles:
        _add_other_end(timing, reader)
    return timing


@contextmanager
def _in_column(label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(finding, column=label) for finding in error.findings)) from None


def _on_one_clock(
    stamps: Stamps,
    roles: Sequence[str],
    timing: Timing,
    rows: np.ndarray,
    units: np.ndarray,
    reader: Reader,
) -> np.ndarray:
    """All in UTC, or all on the wall clock if neither the file nor the study gives a zone."""
    count = len(rows)
    values, zoned = stamps.values, stamps.zoned
    if roles[-1] == "end":
        never = values[-count:] >= NOT_ENDED
        if never.any():
            timing.cells["end"] = pc.if_else(never, None, timing.cells["end"])
    if (odd := (values < _PLAUSIBLE[0]) | (values > _PLAUSIBLE[1])).any():
        values = np.where(odd, NAT, values)
    if stamps.dateless.any():
        values = _date_the_ends(values, stamps.dateless, rows, reader.options.section)
    known = ~np.isnat(values)
    local = known & ~zoned
    timing.zoned = reader.options.zone is not None or bool((known & zoned).any())
    if not (timing.zoned and local.any()):
        return values
    if reader.options.zone is None:
        raise refuse(
            "ambiguous_time",
            "this time has no offset from UTC, though others have. Give its zone under "
            f"`{reader.options.section}`, as in `timezone: Europe/Warsaw`.",
            row=int(rows[np.argmax(local) % count]),
        )
    # Start, end, start, end: the order in which the clock showed them.
    by_row = np.arange(len(values)).reshape(len(roles), count).T
    order = (by_row[::-1] if is_newest_first(values[:count], units) else by_row).ravel()
    order = order[local[order]]
    utc = values.copy()
    utc[order], doubtful = to_utc(values[order], units[order % count], reader.options.zone)
    timing.skipped = dict(zip(roles, np.split(known & np.isnat(utc), len(roles)), strict=True))
    if doubtful.size:
        message = (
            f"time(s) fall in the hour that {reader.options.timezone} repeats in autumn, and the order "
            "of the rows does not settle which is meant, so they may be an hour off. "
            "Export times with their offset to settle it."
        )
        row = int(rows[order[doubtful[0]] % count])
        reader.findings.append(counted("warning", "repeated_hour", doubtful.size, message, row))
    return utc


def _date_the_ends(values: np.ndarray, dateless: np.ndarray, rows: np.ndarray, section: str) -> np.ndarray:
    count = len(rows)
    if 2 * dateless[:count].sum() > count:
        raise refuse(
            "no_date",
            f"these are clock times without a date. Join a date column under `{section}.columns`, as in "
            "`[Date, Clock]`, or set `time_format: elapsed` if they count up from a start.",
            row=int(rows[np.argmax(dateless)]),
        )
    starts = np.where(dateless[:count], NAT, values[:count])
    if len(values) == count:
        return starts
    ends = starts.astype("datetime64[D]") + (values[count:] - np.datetime64(0, "us"))
    ends = np.where(ends <= starts, ends + _DAY, ends)
    return np.concatenate([starts, np.where(dateless[count:], ends, values[count:])])


def _left_open(cells: pa.Array, values: np.ndarray) -> np.ndarray:
    missing = np.isnan(values)
    if missing.any():
        unread = cells.filter(missing)
        if pa.types.is_temporal(unread.type):
            missing[missing] = flags(unread.is_null())
        else:
            texts = value_text(unread)
            missing[missing] = flags(texts.is_null()) | matches(texts, _STILL_OPEN)
    return missing


def _add_other_end(timing: Timing, reader: Reader) -> None:
    durations = timing.values["duration"]
    given, other, sign = ("start", "end", 1) if "start" in timing.values else ("end", "start", -1)
    times = timing.values[given]
    lengths, slack = durations, _rounding(durations)
    if times.dtype.kind == "M":
        ticks = np.round(durations * (reader.unit_seconds * 1e6))
        lengths = np.where(np.abs(ticks) < 1e17, ticks, np.nan).astype("timedelta64[us]")
    timing.values[other] = times + sign * lengths
    timing.values["slack"] = np.full(len(times), slack, np.float32)


def _rounding(durations: np.ndarray) -> float:
    """Half of the last decimal place, as 0.33 h may stand for 20 minutes. Round numbers count as exact."""
    known = durations[np.abs(durations) < 1e12]
    for places in range(10):
        scaled = known * 10.0**places
        if np.allclose(scaled, np.round(scaled), rtol=1e-13, atol=0):
            return 0.5001 * 10.0**-places if places >= 2 else 0.0
    return 0.0
