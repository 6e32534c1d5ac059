"""Newton's method for many two-parameter likelihoods at once, with derivatives by central differences.

The bootstrap refits thousands of censored samples, and SciPy's `minimize` takes one problem at a time: on 200
samples its BFGS took 20 times as long for the gamma law, and over 50 times for the lognormal.
"""

from collections.abc import Callable

import numpy as np

_Objective = Callable[[np.ndarray, np.ndarray], np.ndarray]
_DIFFERENCE = 1e-4
_SETTLED = 1e-5
_STEPS = 100
_HALVINGS = 30


def maximize(function: _Objective, start: np.ndarray) -> np.ndarray:
    """Climb from `start`, of shape (2, problems). Both coordinates should matter on a scale of about 1.

    `function(point, active)` gives the value of each problem, and may skip those that are not active.
    """
    point = start.copy()
    active = np.ones(point.shape[1], bool)
    value = function(point, active)
    for _ in range(_STEPS):
        step = np.where(active, _step(function, point, value, active), 0)
        active = np.abs(step).max(axis=0) > _SETTLED
        point += np.where(active, 0, step)
        trying = active.copy()
        for _ in range(_HALVINGS):
            if not trying.any():
                break
            reached = function(point + step, trying)
            better = trying & (reached > value)
            point, value = np.where(better, point + step, point), np.where(better, reached, value)
            trying &= ~better
            step /= 2
        active &= ~trying
        if not active.any():
            break
    return point


def _step(function: _Objective, point: np.ndarray, value: np.ndarray, active: np.ndarray) -> np.ndarray:
    east, west, north, south, north_east, south_west = (
        function(point + _DIFFERENCE * np.array(offset)[:, None], active) - value
        for offset in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1))
    )
    slope = np.array([east - west, north - south]) / (2 * _DIFFERENCE)
    first, second = -(east + west) / _DIFFERENCE**2, -(north + south) / _DIFFERENCE**2
    mixed = -((north_east + south_west) / _DIFFERENCE**2 + first + second) / 2
    # Away from the top the curvature can have the wrong sign; shifting it keeps the step uphill.
    least = (first + second) / 2 - np.hypot((first - second) / 2, mixed)
    shift = 2 * np.maximum(-least, 0) + 1e-12
    first, second = first + shift, second + shift
    step = np.array([second * slope[0] - mixed * slope[1], first * slope[1] - mixed * slope[0]])
    step /= np.maximum(first * second - mixed**2, 1e-30)
    return step / np.maximum(np.abs(step).max(axis=0), 1)
