"""Limits sojourns to the study's window."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from sojourn.findings import Finding, InputError, refuse
from sojourn.inputs.operation_log.reader import log_reader
from sojourn.inputs.operation_log.shaping.combined import GAP, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows, pick, shown
from sojourn.inputs.tabular.values.cells import read_numbers
from sojourn.inputs.tabular.values.stamps import Stamps, read_stamps
from sojourn.inputs.tabular.values.times import read_times
from sojourn.study import STUDY_FILE
from sojourn.study.log import Log, Window


def clip(sojourns: Rows, window: Window, combined: CombinedLog) -> Rows:
    """A sojourn cut at the window's start begins a realization; one cut at its end is censored."""
    if (window.start is None and window.end is None) or not len(sojourns["row"]):
        return sojourns
    if combined.kind.clock is None:
        raise _refusal(
            "a log of durations has no times to choose by. Remove `window`, or name a `start` column."
        )
    starts, ends = sojourns["start"], sojourns["start"] + sojourns["duration"]
    first = starts.min() if window.start is None else window_time("start", window.start, combined)
    last = ends.max() + 1 if window.end is None else window_time("end", window.end, combined)
    inside = (starts < last) & ((ends > first) | (starts >= first))
    if first >= last or not inside.any():
        raise _refusal(
            f"nothing was observed in it. The log runs from {shown(starts.min(), combined.kind)} to "
            f"{shown(ends.max(), combined.kind)}. Widen or remove the window."
        )
    clipped = np.maximum(starts, first)
    cut = (starts < first) | (ends > last)
    sojourns = {
        **sojourns,
        "start": clipped,
        "duration": np.where(cut, np.minimum(ends, last) - clipped, sojourns["duration"]),
        "next_state": np.where(ends > last, GAP, sojourns["next_state"]),
        "begins": sojourns["begins"] | np.append(True, ~inside[:-1]),
    }
    message = f"`window` leaves out {(~inside).sum():,} sojourn(s) and cuts {(cut & inside).sum():,}."
    combined.findings.append(Finding("info", "window", message))
    return pick(sojourns, inside)


def _refusal(message: str) -> InputError:
    return refuse("invalid_window", f"window: {message}", STUDY_FILE)


def window_time(key: str, text: str, combined: CombinedLog) -> float:
    log, texts = combined.log, pa.array([text])
    time: np.ndarray | Stamps
    try:
        if not combined.kind.dated and log.time_format != "elapsed":
            time = read_numbers(texts, Log(), None)
        else:
            time = read_times([texts], "", log_reader(log, combined.sojourn_unit))
            if combined.kind.dated and (not isinstance(time, Stamps) or np.isnat(time.values[0])):
                time = read_stamps(texts, log)
    except InputError as error:
        raise InputError(
            *(replace(f, message=f"window: {f.message}", file=STUDY_FILE) for f in error.findings)
        ) from None
    if not isinstance(time, Stamps):
        if np.isnan(time[0]):
            raise _refusal(
                f"the log's times are numbers, and the {key}, '{text}', is not. Write it as a number."
            )
        return float(time[0])
    if np.isnat(time.values[0]) or time.dateless[0]:
        raise _refusal(
            f"the log's times are dates, and the {key}, '{text}', is not. Write it like 2024-01-31 06:00."
        )
    stamp = time.values[0]
    if not time.zoned[0] and log.zone is not None:
        stamp = stamp - np.timedelta64(log.zone.utcoffset(stamp.item()))
    elif time.zoned[0] != combined.kind.zoned:
        message = (
            f"the window's {key} was compared with the log's times as if both were UTC, since only one of "
            "them has a zone. Set `timezone` under `log` if that is wrong."
        )
        combined.findings.append(Finding("warning", "window_zone", message, STUDY_FILE))
    return int(stamp.astype(np.int64))
