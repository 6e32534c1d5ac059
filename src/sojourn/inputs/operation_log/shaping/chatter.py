"""`min_stay`: a shorter sojourn joins the one before it."""

import numpy as np

from sojourn.inputs.operation_log.shaping.combined import GAP, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows, pick


def without_chatter(sojourns: Rows, combined: CombinedLog) -> Rows:
    """Each is judged by its own length. A realization's first has none before it, and stays."""
    if combined.log.min_stay is None:
        return sojourns
    shortest = combined.in_ticks(combined.log.min_stay) * (1 - 1e-9)
    short = (sojourns["duration"] < shortest) & ~sojourns["begins"]
    if not short.any():
        return sojourns
    message = "sojourn(s) are shorter than `min_stay`, and each joins the one before."
    combined.note("info", "chatter", short, sojourns, message)
    lasting = np.flatnonzero(~short)
    states = sojourns["state"][lasting]
    firsts = lasting[sojourns["begins"][lasting] | np.append(True, states[1:] != states[:-1])]
    joined = pick(sojourns, firsts)
    entered = sojourns["next_state"][np.append(firsts[1:], len(short)) - 1]
    joined["next_state"] = np.where(entered == joined["state"], GAP, entered)
    joined["duration"] = np.add.reduceat(sojourns["duration"], firsts)
    return joined
