"""The `mixture` model: the operation state is drawn once from the limit probabilities and held for life.

    R(t, u) = sum over b of p_b R_b(t, u)

p_b is the long-run share of time in state b, and R_b(t, u) the probability that the plant, kept in b, is
still at reliability level u or better at time t. The moments mix likewise, and the risk time is the root of
1 - R(t, u) = permitted. The formula is that of Kołowrocki and Soszyńska-Budny
(see docs/methods/published-figures.md).
"""

import math

import numpy as np

from sojourn.models.interface import Problem, Solution
from sojourn.models.mixture.mixture import RISK_TIME_ACCURACY, Mixture, weighted
from sojourn.models.risk_curve import Curve
from sojourn.plant.levels import means_in_level


def solve(problem: Problem) -> list[Solution]:
    """Raises `TooComplex` where a state with a share has such a structure."""
    shares = np.array(list(problem.shares.values()))
    levels = range(1, problem.lifetimes.plant.levels + 1)
    mixtures = [Mixture.of(problem.lifetimes, problem.shares, level) for level in levels]
    in_level = means_in_level(np.column_stack([mixture.state_moments[0] for mixture in mixtures]))
    return [
        Solution(
            *mixture.moments(shares),
            risk_curve(mixture, shares, problem.permitted),
            mean_in_level=float(weighted(shares, by_state)),
        )
        for mixture, by_state in zip(mixtures, in_level.T, strict=True)
    ]


def risk_curve(mixture: Mixture, shares: np.ndarray, permitted: float) -> Curve:
    risk_time, times, error = mixture.risk_time(shares, permitted), mixture.curve_times(shares), 0.0
    if math.isfinite(risk_time):
        times = np.union1d(times[~np.isclose(times, risk_time, rtol=1e-9, atol=0)], risk_time)
        error = RISK_TIME_ACCURACY * risk_time
    up, down = mixture.probabilities(shares, times)
    # Rounding must not make a flat stretch of the curve wobble.
    return Curve(times, np.maximum.accumulate(down), risk_time, error, np.minimum.accumulate(up))
