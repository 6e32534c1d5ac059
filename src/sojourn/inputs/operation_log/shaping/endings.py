"""What a log says of the time after each unit's last sojourn."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sojourn.inputs.operation_log.shaping.combined import GAP, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows, pick
from sojourn.inputs.operation_log.shaping.segments import same_as_next
from sojourn.inputs.operation_log.shaping.window import window_time
from sojourn.study.log import Window


def endings(segments: Rows, window: Window, combined: CombinedLog) -> Iterator[dict[str, Any]]:
    """Rows of `log_endings`."""
    if combined.kind.clock is None or not len(segments["unit"]):
        return
    last = pick(segments, np.flatnonzero(~same_as_next(segments["unit"])))
    ends = last["end"] if "end" in last else last["start"] + last["duration"]
    quiet = replace(combined, findings=[])  # `clip` has its say on the window
    cut = math.inf if window.end is None else window_time("end", window.end, quiet)
    for place, (unit, state, end) in enumerate(zip(last["unit"], last["state"], ends, strict=True)):
        row = {
            "unit": combined.units[unit] if combined.units else None,
            "end": min(end, cut) / combined.ticks,
        }
        if state == GAP or end > cut:
            yield row
        elif combined.log.fill and "open" in last and not last["open"][place]:
            yield row | {"state": combined.states[combined.code_of(combined.log.fill)]}
