"""A Weibull law by maximum likelihood, with right censoring and late entry.

    log L = sum of d_i log h(t_i) - sum of w_i (H(t_i) - H(e_i)),    H(t) = (t / scale) ** shape

w_i parts were watched from age e_i to age t_i, at which d_i of them failed; h is the slope of H. For a given
shape the best scale has a closed form, and what remains is concave in the shape. The intervals are those of
the likelihood ratio. See Meeker and Escobar, "Statistical Methods for Reliability Data", 1998.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from sojourn.learning import CONFIDENCE
from sojourn.learning.rates import Estimate

LEAST_FAILURES = 5
SHAPES = (0.05, 100.0)  # an interval that reaches past these says nothing of the shape
_CONTOUR_POINTS = 40


class Ages(NamedTuple):
    """Stretches of age under observation, as e, t, w and d. Each has a length above 0."""

    entry: np.ndarray
    age: np.ndarray
    parts: np.ndarray
    failures: np.ndarray

    def expected_failures(self, rate: float, shape: float) -> float:
        """Under the cumulative hazard (rate * t) ** shape."""
        with np.errstate(over="ignore"):
            hazards = (rate * self.age) ** shape * (1 - (self.entry / self.age) ** shape)
        return float(self.parts @ hazards)


class WeibullFit(NamedTuple):
    """`rate` is one over the mean life."""

    scale: Estimate
    shape: Estimate
    rate: Estimate


class PlotPoints(NamedTuple):
    age: np.ndarray
    probability: np.ndarray
    at_risk: np.ndarray


def fit_weibull(ages: Ages) -> WeibullFit | None:
    """None where the failures are too few or too alike to bound the shape."""
    failures = float(ages.failures.sum())
    if failures < LEAST_FAILURES:
        return None
    oldest, late = ages.age.max(), np.flatnonzero(ages.entry)
    logs = np.log(ages.age / oldest)  # from the oldest, no power overflows
    entry_logs, failure_logs = np.log(ages.entry[late] / ages.age[late]), ages.failures @ logs

    def log_mass(shape: float) -> float:
        """The logarithm of (scale / oldest) ** shape, at the best scale for this shape."""
        hazards = np.exp(shape * logs)
        hazards[late] *= -np.expm1(shape * entry_logs)
        return math.log(ages.parts @ hazards / failures)

    def profile(shape: float, mass: float | None = None) -> float:
        return (
            failures * (math.log(shape) - (log_mass(shape) if mass is None else mass)) + shape * failure_logs
        )

    best = scipy.optimize.minimize_scalar(lambda k: -profile(k), bounds=SHAPES, options={"xatol": 1e-8})
    shape, cut = float(best.x), -best.fun - scipy.special.chdtri(1, 1 - CONFIDENCE) / 2
    if max(map(profile, SHAPES)) >= cut:
        return None
    low, high = (scipy.optimize.brentq(lambda k: profile(k) - cut, end, shape, rtol=1e-8) for end in SHAPES)

    # The other intervals are the extremes along the contour log L = cut. At each shape, multiplying H by u
    # costs d (u - 1 - log u), so the contour's two points there are the two real branches of Lambert's W.
    angles = (np.arange(_CONTOUR_POINTS) + 0.5) * np.pi / _CONTOUR_POINTS
    shapes = low * (high / low) ** ((1 - np.cos(angles)) / 2)
    masses = np.array([log_mass(each) for each in shapes])
    slack = np.array([profile(*each) for each in zip(shapes, masses, strict=True)]) - cut
    factors = -scipy.special.lambertw(-np.exp(-1 - slack / failures), np.array([[0], [-1]])).real
    scales = oldest * np.exp((masses - np.log(factors)) / shapes)
    rates = mean_rate(1 / scales, shapes)
    scale = float(oldest * math.exp(log_mass(shape) / shape))
    return WeibullFit(
        Estimate(scale, float(scales.min()), float(scales.max())),
        Estimate(shape, low, high),
        Estimate(float(mean_rate(1 / scale, shape)), float(rates.min()), float(rates.max())),
    )


def mean_rate(rate: np.ndarray | float, shape: np.ndarray | float) -> np.ndarray:
    """One over the mean life, under the cumulative hazard (rate * t) ** shape."""
    return rate * scipy.special.rgamma(1 + 1 / shape)


def plot_points(ages: Ages, fit: WeibullFit) -> PlotPoints:
    """The product-limit estimate at each age of failure, with one more part at risk than there was.

    That part gives the plotting positions i / (n + 1) of Herd and Johnson, which never reach 1. Nothing was
    seen before the earliest entry, so the fitted law stands in for that stretch.
    """
    failing = ages.failures > 0
    at, which = np.unique(ages.age[failing], return_inverse=True)

    def passed(limits: np.ndarray) -> np.ndarray:
        return np.bincount(np.searchsorted(at, limits, "right"), ages.parts, len(at) + 1).cumsum()[:-1]

    at_risk = passed(ages.entry) - passed(ages.age)
    hazards = -np.log1p(-np.bincount(which, ages.failures[failing]) / (at_risk + 1))
    unseen = (ages.entry.min() / fit.scale.value) ** fit.shape.value
    return PlotPoints(at, -np.expm1(-unseen - hazards.cumsum()), at_risk)
