"""The operating mix with the longest mean lifetime, and the mean sojourns that realize it."""

import numpy as np

from sojourn.reliability.counting import Floats

ROUNDING = 1e-9  # of a sum of shares
_DUST = 1e-14  # what subtracting shares leaves in place of 0
_TIE = 1e-9  # relative: means this close differ only by the quadrature's error


def feasible(low: Floats, high: Floats) -> bool:
    """Whether shares within these bounds can sum to 1."""
    return bool(low.sum() <= 1 + ROUNDING and high.sum() >= 1 - ROUNDING)


def best_shares(means: Floats, low: Floats, high: Floats) -> Floats:
    """Maximize the sum of p_b mu_b within feasible bounds.

    Every state gets its lower bound, and the rest goes to the longest-lived first, which solves this linear
    programme exactly. Ties go to the state listed first.
    """
    shares, waiting = low.astype(float), list(np.flatnonzero(high > low))
    while waiting and (rest := 1 - shares.sum()) > _DUST:
        longest = means[waiting].max()
        state = next(state for state in waiting if means[state] >= longest * (1 - _TIE))
        waiting.remove(state)
        shares[state] = min(high[state], low[state] + rest)
    return shares


def adjustable(visits: Floats, sojourns: Floats) -> np.ndarray:
    """The states whose share can be changed by scaling their sojourns: those visited, and for some time."""
    return (visits > 0) & (sojourns > 0)


def realizing_sojourns(shares: Floats, visits: Floats, sojourns: Floats, keep: int | None) -> Floats:
    """Mean sojourns in proportion to p_b / pi_b, given the present pi_b (`visits`) and M_b (`sojourns`).

    That of state `keep`, which is adjustable and has a share, is unchanged; or else the mean time per
    transition is. A state that is not adjustable gets NaN if it is to have a share, or else stays as it is.
    """
    free = adjustable(visits, sojourns)
    realizing = np.where(shares > 0, np.nan, sojourns)
    if not shares[free].any():
        return np.where(free, np.nan, realizing)
    realizing[free] = shares[free] / visits[free]
    if keep is None:
        realizing[free] *= visits[free] @ sojourns[free] / shares[free].sum()
    else:
        realizing[free] = realizing[free] / realizing[keep] * sojourns[keep]
    return realizing
