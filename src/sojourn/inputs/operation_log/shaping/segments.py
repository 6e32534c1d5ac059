"""From segments of time, whatever the log's shape, to sojourns.

A segment has a `state`, a `start` and `end` or a `duration`, perhaps a stated `next_state`, and is `joined`
if the following segment begins where it ends. Joined segments of one state make one sojourn.
"""

import numpy as np

from sojourn.inputs.operation_log.shaping.combined import GAP, UNSTATED, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows, pick


def same_as_next(values: np.ndarray) -> np.ndarray:
    return np.append(values[1:] == values[:-1], False)


def following(values: np.ndarray) -> np.ndarray:
    """Each value's successor; the last one's is itself."""
    return np.append(values[1:], values[-1:])


def duration_segments(combined: CombinedLog) -> Rows:
    """Nothing says that one file goes on where another stopped, unless a next state does."""
    rows = combined.rows
    linked = same_as_next(rows["source"])
    if "next_state" in rows:
        linked |= rows["next_state"] >= 0
    return {**rows, "joined": same_as_next(rows["unit"]) & linked}


def to_sojourns(segments: Rows, combined: CombinedLog) -> Rows:
    """Sojourns with their `next_state`, `duration`, and whether each `begins` a realization."""
    merges = segments["joined"] & same_as_next(segments["state"])
    if "next_state" in segments:
        merges &= segments["next_state"] == UNSTATED
    first: np.ndarray | slice = slice(None)
    last = first
    if merges.any():
        last = ~merges
        first = np.append(True, last[:-1])
    sojourns: Rows = {
        name: segments[name][first]
        for name in ("unit", "state", "source", "row", "start")
        if name in segments
    }
    if "duration" not in segments:
        sojourns["duration"] = segments["end"][last] - sojourns["start"]
    elif isinstance(first, slice):
        sojourns["duration"] = segments["duration"]
    else:
        sojourns["duration"] = np.add.reduceat(segments["duration"], np.flatnonzero(first))

    state, joined = sojourns["state"], segments["joined"][last]
    entered = seen = np.where(joined, following(state), GAP).astype(state.dtype)
    if "next_state" in segments:
        stated = segments["next_state"][last]
        stated = np.where(stated == state, GAP, stated)
        entered = np.where(stated == UNSTATED, seen, stated).astype(state.dtype)
        broken = (entered >= 0) & (seen >= 0) & (entered != seen) & (state != GAP)
        message = (
            "row(s) give a next state that the unit's next row does not have, "
            "so a new realization begins there."
        )
        combined.note("info", "broken_sequence", broken, sojourns, message)
    sojourns["next_state"] = entered
    sojourns["begins"] = np.append(True, ((entered != seen) | (entered == GAP) | (state == GAP))[:-1])
    message = "stretch(es) are unobserved. Nothing is counted across them."
    combined.note("info", "unobserved", state == GAP, sojourns, message)
    return pick(sojourns, state != GAP)
