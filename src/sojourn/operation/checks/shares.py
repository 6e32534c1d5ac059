"""Whether the limit probabilities p_b agree with the shares of time s_b that the log itself shows.

    t = max over b of |s_b - p_b| / se_b

se_b is the jackknife's standard error, over groups of realizations. One long realization agrees of itself.
Many short ones need not: they may start in favoured states, or be cut off in the long sojourns.
See Efron and Tibshirani, "An Introduction to the Bootstrap", 1993.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.operation.chain import long_run
from sojourn.operation.checks.differences import PROBABILITY_GAP, Difference, sidak
from sojourn.operation.estimation import estimate

LEAST_SOJOURNS = 30
_LEAST_REALIZATIONS, _MOST_GROUPS = 10, 25
_MOST_EFFORT = 3e6  # in rows; a transition takes about as long as five
_LEAST_TO_TEST = 15  # sojourns in a state


class Jackknife(NamedTuple):
    errors: np.ndarray  # se_b
    dof: int


def shares_test(
    observed: np.ndarray, predicted: np.ndarray, counts: np.ndarray, jackknife: Jackknife | None
) -> Difference | None:
    """From both sets of shares, the sojourns by state, and `jackknife_errors`. None if data are too few.

    The difference matters if so much of all time would have to move between states. With no jackknife, or if
    it lies in states too rare to test, that alone decides.
    """
    if counts.sum() < LEAST_SOJOURNS:
        return None
    gaps, p_value = np.abs(observed - predicted), np.nan
    tested = (counts >= _LEAST_TO_TEST) & (predicted > 0)
    if jackknife is not None and tested.any() and gaps[predicted == 0].sum() < PROBABILITY_GAP:
        score = (gaps / (jackknife.errors + 1e-9))[tested].max()
        tests = min(tested.sum(), max((predicted > 0).sum() - 1, 1))
        p_value = sidak(2 * special.stdtr(jackknife.dof, -score), tests)
    state, matters = int(gaps.argmax()), bool(gaps.sum() / 2 >= PROBABILITY_GAP)
    return Difference(
        "limit_probability", state, observed[state], predicted[state], counts[state], p_value, matters
    )


def jackknife_errors(
    sojourns: tuple[np.ndarray, np.ndarray, np.ndarray], first: np.ndarray, states: int, adjust: bool
) -> Jackknife | None:
    """`first` marks where realizations begin. None if they are too few, or so long that size decides."""
    count = min(int(first.sum()), _MOST_GROUPS)
    if count < _LEAST_REALIZATIONS or count * (len(first) + 5 * states**2) > _MOST_EFFORT:
        return None
    groups, gaps = np.cumsum(first) % count, []
    for group in range(count):
        state, following, durations = (column[groups != group] for column in sojourns)
        found = estimate(state, following, durations, states, adjust)
        times = np.bincount(state, durations, states)
        if (limit := long_run(found.probabilities, found.means).limit) is None:
            return None
        gaps.append(times / times.sum() - limit)
    return Jackknife(np.sqrt((count - 1) * np.var(gaps, axis=0)), count - 1)
