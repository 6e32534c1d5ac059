"""From pieces of time, whatever the log's shape, to sojourns.

A piece has a `state`, a `start` and `end` or a `duration`, perhaps a stated `next_state`, and is `joined` if
the following piece begins where it ends.
"""

import numpy as np

from sojourn.inputs.operation_log.shaping.ledger import GAP, UNSTATED, Ledger
from sojourn.inputs.operation_log.shaping.parts import Rows, pick


def same_as_next(values: np.ndarray) -> np.ndarray:
    return np.append(values[1:] == values[:-1], False)


def following(values: np.ndarray) -> np.ndarray:
    """Each value's successor; the last one's is itself."""
    return np.append(values[1:], values[-1:])


def duration_pieces(ledger: Ledger) -> Rows:
    """Nothing says that one file goes on where another stopped, unless a next state does."""
    rows = ledger.rows
    linked = same_as_next(rows["source"])
    if "next_state" in rows:
        linked |= rows["next_state"] >= 0
    return {**rows, "joined": same_as_next(rows["unit"]) & linked}


def to_spells(pieces: Rows, ledger: Ledger) -> Rows:
    """Sojourns with their `next_state`, `duration`, and whether each `begins` a realization."""
    merges = pieces["joined"] & same_as_next(pieces["state"])
    if "next_state" in pieces:
        merges &= pieces["next_state"] == UNSTATED
    first: np.ndarray | slice = slice(None)
    last = first
    if merges.any():
        last = np.flatnonzero(~merges)
        first = np.append(0, last[:-1] + 1)
    spells: Rows = {
        name: pieces[name][first] for name in ("unit", "state", "source", "row", "start") if name in pieces
    }
    if "duration" not in pieces:
        spells["duration"] = pieces["end"][last] - spells["start"]
    else:
        spells["duration"] = (
            pieces["duration"] if isinstance(first, slice) else np.add.reduceat(pieces["duration"], first)
        )

    state, joined = spells["state"], pieces["joined"][last]
    entered = seen = np.where(joined, following(state), GAP).astype(state.dtype)
    if "next_state" in pieces:
        stated = pieces["next_state"][last]
        entered = np.where(stated == UNSTATED, seen, np.where(stated == state, GAP, stated)).astype(
            state.dtype
        )
        ledger.note(
            "info",
            "broken_sequence",
            (entered >= 0) & (seen >= 0) & (entered != seen) & (state != GAP),
            spells,
            "row(s) give a next state that the unit's next row does not have, "
            "so a new realization begins there.",
        )
    spells["next_state"] = entered
    spells["begins"] = np.append(True, ((entered != seen) | (entered == GAP) | (state == GAP))[:-1])
    ledger.note(
        "info",
        "unobserved",
        state == GAP,
        spells,
        "stretch(es) are unobserved. Nothing is counted across them.",
    )
    return pick(spells, state != GAP)
