"""Whether the long-run shares of time agree with those that the log itself shows.

One long realization agrees of itself. Many short ones need not: they may start in favoured states, or be cut
off in the long sojourns.
"""

import numpy as np
from scipy import special

from sojourn.operation.chain import long_run
from sojourn.operation.checks.differences import PROBABILITY_GAP, Difference, among
from sojourn.operation.estimation import estimate

LEAST_SOJOURNS = 30
_LEAST_REALIZATIONS, _MOST_GROUPS = 10, 25
_MOST_EFFORT = 3e6  # in rows; a pair of states takes about as long as five
_LEAST_TO_TEST = 15  # sojourns in a state


def balance(
    observed: np.ndarray, predicted: np.ndarray, counts: np.ndarray, errors: tuple[np.ndarray, int] | None
) -> Difference | None:
    """From the two sets of shares, the sojourns by state, and `gap_errors`. None where data are too few.

    The difference matters if so much of all time would have to move between states. Without `errors`, or if
    it lies in states too rare to test, that alone decides.
    """
    if counts.sum() < LEAST_SOJOURNS:
        return None
    gaps, p_value = np.abs(observed - predicted), np.nan
    tested = (counts >= _LEAST_TO_TEST) & (predicted > 0)
    if errors is not None and tested.any() and gaps[predicted == 0].sum() < PROBABILITY_GAP:
        score = (gaps / (errors[0] + 1e-9))[tested].max()
        p_value = among(
            2 * special.stdtr(errors[1], -score), min(tested.sum(), max((predicted > 0).sum() - 1, 1))
        )
    state, matters = int(gaps.argmax()), bool(gaps.sum() / 2 >= PROBABILITY_GAP)
    return Difference(
        "limit_probability", state, observed[state], predicted[state], counts[state], p_value, matters
    )


def gap_errors(
    sojourns: tuple[np.ndarray, np.ndarray, np.ndarray], first: np.ndarray, states: int, adjust: bool
) -> tuple[np.ndarray, int] | None:
    """The jackknife's standard errors of observed less predicted shares, and their degrees of freedom.

    `first` marks where realizations begin. None where they are too few, or the log so long that size decides.
    """
    count = min(int(first.sum()), _MOST_GROUPS)
    if count < _LEAST_REALIZATIONS or count * (len(first) + 5 * states**2) > _MOST_EFFORT:
        return None
    groups, gaps = np.cumsum(first) % count, []
    for group in range(count):
        state, following, durations = (part[groups != group] for part in sojourns)
        found, times = (
            estimate(state, following, durations, states, adjust),
            np.bincount(state, durations, states),
        )
        if (limit := long_run(found.probabilities, found.means).limit) is None:
            return None
        gaps.append(times / times.sum() - limit)
    return np.sqrt((count - 1) * np.var(gaps, axis=0)), count - 1
