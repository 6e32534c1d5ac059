"""`failures.observed`, on the scale of the work orders' times."""

import numpy as np
import pyarrow as pa

from sojourn.findings import InputError, refuse
from sojourn.inputs.tabular.values.cells import read_numbers
from sojourn.inputs.tabular.values.stamps import patterned_stamps, read_stamps
from sojourn.study import STUDY_FILE
from sojourn.study.failures import Failures
from sojourn.units import SECONDS


def observed_period(options: Failures, dated: bool | None, sojourn_unit: str) -> dict[str, float | bool]:
    """The row of `record_period`. `dated` is None where no work order says what kind of time they have."""
    given = {key: text for key, text in options.observed if text is not None}
    if dated is None:
        dated = not given or any(np.isnan(_number(text)) for text in given.values())
    ends = {
        key: _date(text, options) / SECONDS[sojourn_unit] if dated else _number(text)
        for key, text in given.items()
    }
    for key in (key for key, time in ends.items() if np.isnan(time)):
        kind, example = ("dates", "like 2024-01-31 06:00") if dated else ("numbers", "as a number")
        raise _refusal(f"the records' times are {kind}, and '{given[key]}' is not. Write it {example}.")
    if ends.get("start", -np.inf) >= ends.get("end", np.inf):
        raise _refusal(f"the end, {given['end']}, is not after the start. Swap or correct them.")
    return {**ends, "dated": dated}


def _number(text: str) -> float:
    return float(read_numbers(pa.array([text]), Failures(decimal="."), None)[0])


def _date(text: str, options: Failures) -> float:
    """In seconds since 1970 UTC. It may be written like the records' own times."""
    texts, pattern = pa.array([text]), options.time_format or ""
    try:
        stamps = patterned_stamps(texts, pattern, options) if "%" in pattern else None
        if stamps is None or np.isnat(stamps.values[0]):
            stamps = read_stamps(texts, options)
    except InputError as error:
        raise _refusal(error.findings[0].message) from None
    stamp = stamps.values[0]
    if np.isnat(stamp) or stamps.dateless[0]:
        return np.nan
    if options.zone is not None and not stamps.zoned[0]:
        stamp = stamp - np.timedelta64(options.zone.utcoffset(stamp.item()))
    return float((stamp - np.datetime64(0, "us")) / np.timedelta64(1, "s"))


def _refusal(message: str) -> InputError:
    return refuse("invalid_window", f"failures.observed: {message}", STUDY_FILE)
