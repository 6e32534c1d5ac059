"""Shift sheets, in which the rows after midnight may keep the date on which their shift began."""

from dataclasses import replace

import numpy as np

from sojourn.findings import Finding, InputError
from sojourn.inputs.tabular.ordering import is_newest_first
from sojourn.inputs.tabular.reader import Reader

_DAY = np.timedelta64(1, "D")
_NIGHT = np.timedelta64(12, "h")


def on_calendar_days(times: np.ndarray, rows: np.ndarray, units: np.ndarray, reader: Reader) -> np.ndarray:
    """`times` were joined from a date and a clock, and are in the order written."""
    days = times.astype("datetime64[D]")
    if reader.options.day_starts:
        hours, minutes = map(int, reader.options.day_starts.split(":"))
        return np.where(times - days < np.timedelta64(60 * hours + minutes, "m"), times + _DAY, times)
    order = np.argsort(units, kind="stable")
    if len(times) > 2 and is_newest_first(times, units):
        order = order[::-1]
    before, after = order[:-1], order[1:]
    back = (units[before] == units[after]) & (times[after] < times[before])
    overnight = back & (days[before] == days[after]) & (times[before] - times[after] > _NIGHT)
    if 2 * overnight.sum() <= back.sum():
        return times
    first = after[overnight].min()
    clocks = times - days
    openings = clocks[np.append(order[0], after[days[before] != days[after]])]
    openings = openings[openings > clocks[first]]
    earliest = openings.min() if openings.size else np.timedelta64(6, "h")
    opening = str(days[first] + earliest.astype("m8[m]"))[11:]
    message = (
        f"in {overnight.sum():,} place(s) the clock passes midnight but the date does not change. "
        f"If these are night shifts, say under `{reader.options.section}` when a date's first shift "
        f"begins, as in `day_starts: {opening}`. If the dates are right, write `day_starts: 00:00`."
    )
    doubt = Finding("warning", "night_shift", message, row=int(rows[first]), data={"day_starts": opening})
    if any(finding.code == "dates_filled_down" for finding in reader.findings):
        raise InputError(replace(doubt, severity="error"))  # nobody wrote the date that is in doubt
    reader.findings.append(doubt)
    return times
