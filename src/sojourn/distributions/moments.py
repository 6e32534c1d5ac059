"""The law of a family that has a given mean m and standard deviation s. With v = (s / m)^2,

lognormal: sigma^2 = log(1 + v);    gamma: shape = 1 / v;
Weibull: Gamma(1 + 2 / shape) / Gamma(1 + 1 / shape)^2 = 1 + v.
"""

import math

from sojourn.distributions.base import Law, require
from sojourn.distributions.families import with_mean
from sojourn.distributions.likelihood import Exponential, Gamma, Lognormal, Weibull

MOMENTS = {"exponential": ("mean",), **dict.fromkeys(("lognormal", "gamma", "weibull"), ("mean", "sd"))}
_WIDEST = 1e3  # of sd over mean, or its inverse


def with_moments(family: str, mean: float, sd: float = 0.0) -> Law:
    """Raises `InvalidLaw`."""
    if family == "exponential":
        return Exponential(1 / mean)
    require(1 / _WIDEST <= sd / mean <= _WIDEST, "this is too far from the mean. Check its unit.", "sd")
    log_ratio = math.log1p((sd / mean) ** 2)
    if family == "lognormal":
        return with_mean(Lognormal(0.0, math.sqrt(log_ratio)), mean)
    if family == "gamma":
        return with_mean(Gamma(1.0, (mean / sd) ** 2), mean)
    from scipy.optimize import brentq  # slow to import

    shape = brentq(
        lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - log_ratio, 0.05, 2 * _WIDEST
    )
    return with_mean(Weibull(1.0, shape), mean)
