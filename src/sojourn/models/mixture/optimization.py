"""The operating mix with the longest mean lifetime, and the mean sojourns that realize it.

    maximize the sum of p_b mu_b,  with  low_b <= p_b <= high_b  and  the sum of p_b = 1

mu_b is the mean lifetime in state b. This linear programme is a continuous knapsack, solved exactly by giving
every state its lower bound and the rest to the longest-lived first (Dantzig, 1957). Since p_b is proportional
to pi_b M_b, the mean sojourns M_b that realize a mix are proportional to p_b / pi_b.
"""

import numpy as np

ROUNDING = 1e-9  # of a sum of shares
_DUST = 1e-14  # what subtracting shares leaves in place of 0
_TIE = 1e-9  # relative: means this close differ only by the quadrature's error


def feasible(low: np.ndarray, high: np.ndarray) -> bool:
    """Whether shares within these bounds can sum to 1."""
    return bool(low.sum() <= 1 + ROUNDING and high.sum() >= 1 - ROUNDING)


def best_shares(
    means: np.ndarray, low: np.ndarray, high: np.ndarray, total: np.ndarray | float = 1.0
) -> np.ndarray:
    """The shares within the bounds that sum to the total, or a row of them for each of many totals.

    Bounds that cannot reach a total are met as nearly as they can be. Ties go to the state listed first.
    """
    shares, waiting = np.tile(low.astype(float), (*np.shape(total), 1)), list(np.flatnonzero(high > low))
    while waiting:
        longest = means[waiting].max()
        state = next(state for state in waiting if means[state] >= longest * (1 - _TIE))
        waiting.remove(state)
        rest = total - shares.sum(axis=-1)
        shares[..., state] = np.minimum(high[state], low[state] + rest * (rest > _DUST))
    return shares


def adjustable(visits: np.ndarray, sojourns: np.ndarray) -> np.ndarray:
    """The states whose share can be changed by scaling their sojourns: those visited, and for some time."""
    return (visits > 0) & (sojourns > 0)


def realizing_sojourns(
    shares: np.ndarray, visits: np.ndarray, sojourns: np.ndarray, keep: int | None
) -> np.ndarray:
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
