"""A constant failure rate from n failures in an exposure of T.

    likelihood: rate ** n * exp(-rate * T)        Gamma(a, b) before, Gamma(a + n, b + T) after

a and b are the gamma law's shape and rate, which count like failures and exposure. Jeffreys' prior is
Gamma(1/2, 0). See Atwood and others, "Handbook of Parameter Estimation for Probabilistic Risk Assessment",
NUREG/CR-6823, 2003.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.learning import CONFIDENCE

HALF_A_FAILURE = 0.5
_NORMAL = np.linspace(-8, 8, 3201)  # nodes for a mean over the standard normal law


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


class GammaRate(NamedTuple):
    """The gamma law of an uncertain rate."""

    failures: float
    exposure: float

    @classmethod
    def from_expert(cls, mean: float, error_factor: float) -> "GammaRate":
        """With the mean and variance of the expert's lognormal law."""
        shape = 1 / math.expm1(_log_sd(error_factor) ** 2)
        return cls(shape, shape / mean)

    def after(self, failures: float, exposure: float) -> "GammaRate":
        return GammaRate(self.failures + failures, self.exposure + exposure)

    @property
    def estimate(self) -> Estimate:
        """The mean, and the interval with equal tails. A very skew law's is widened to hold the mean."""
        low, high = special.gammaincinv(self.failures, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
        return Estimate(
            *(float(each / self.exposure) for each in (self.failures, low, max(high, self.failures)))
        )


def estimate_rate(failures: float, exposure: float, prior: GammaRate | None = None) -> Estimate:
    """The posterior mean. Without a prior: n / T, or half a failure if n is 0, with Jeffreys' interval."""
    if prior is not None:
        return prior.after(failures, exposure).estimate
    jeffreys = GammaRate(failures + HALF_A_FAILURE, exposure).estimate
    return jeffreys._replace(value=(failures or HALF_A_FAILURE) / exposure)


def drawn_toward(pooled: float, failures: float, exposure: float) -> Estimate:
    """One state's rate, from a prior of half a failure whose mean is the pooled rate."""
    if pooled == 0:  # the study says that the part cannot fail in this state
        return Estimate(0.0, 0.0, 0.0)
    return estimate_rate(failures, exposure, GammaRate(HALF_A_FAILURE, HALF_A_FAILURE / pooled))


def equal_rates_p_value(failures: np.ndarray, exposures: np.ndarray) -> float:
    """The likelihood-ratio test that all states with exposure have one rate; NaN if there is none to make.

    2 * sum of n_b log(n_b / e_b), with e_b = n T_b / T, is chi-squared on one less than those states.
    """
    failures, exposures = failures[exposures > 0], exposures[exposures > 0]
    if len(failures) < 2 or not failures.any():
        return math.nan
    expected = failures.sum() * exposures / exposures.sum()
    statistic = 2 * special.xlogy(failures, failures / expected).sum()
    return float(special.chdtrc(len(failures) - 1, max(statistic, 0)))


def count_p_value(
    failures: int, expected: float, error_factor: float | None = None, shape: float = 1
) -> float:
    """Twice the smaller tail probability of a Poisson count, where a law leads one to expect so many.

    An error factor makes the law's rate lognormal, and the expected count goes with rate ** shape.
    """
    sigma, weights = _log_sd(error_factor or 1), special.softmax(-(_NORMAL**2) / 2)
    with np.errstate(over="ignore", divide="ignore"):
        means = np.exp(np.log(expected) + shape * sigma * (_NORMAL - sigma / 2))
    at_most = weights @ special.gammaincc(failures + 1, means)
    at_least = weights @ special.gammainc(failures, means) if failures else 1
    return float(min(1, 2 * at_most, 2 * at_least))


def expert_ends(error_factor: float) -> np.ndarray:
    """Those of the interval of the expert's lognormal law, over its mean."""
    sigma, reach = _log_sd(error_factor), special.ndtri((1 + CONFIDENCE) / 2)
    return np.exp(sigma * (np.array([-reach, reach]) - sigma / 2))


def _log_sd(error_factor: float) -> float:
    """Of the lognormal law whose 95th percentile is that factor times its median."""
    return math.log(error_factor) / float(special.ndtri(0.95))
