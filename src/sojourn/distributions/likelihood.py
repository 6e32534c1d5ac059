"""Laws fitted by maximum likelihood to right-censored samples.

    log L = sum of log f(x_i) + sum of w_j log(1 - F(c_j))

f and F are the density and cdf, x_i the completed durations, and c_j the censored ones with weights w_j.
See Lawless, "Statistical Models and Methods for Lifetime Data", 2003.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import scipy  # loads scipy.special on first use, which checking a study file seldom needs

from sojourn.distributions.base import Continuous, Parameter, read_numbers, require
from sojourn.distributions.newton import maximize
from sojourn.distributions.samples import Batch

_TINY = 1e-300
_POSITIVE = "use a value above 0."


def _log(time: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(time, 0))


def _exp(power: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        return np.exp(power)


def _cumulative_hazard(probability: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.asarray(probability, float))


@dataclass(frozen=True, eq=False)
class Exponential(Continuous):
    name = "exponential"
    likelihood_parameters = 1
    needs_spread = False
    rate: Parameter

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> Self:
        require(set(parameters) in ({"mean"}, {"rate"}), "the exponential law takes `mean` or `rate` alone.")
        if "mean" in parameters:
            mean = read_numbers(parameters["mean"], "mean")
            require(mean > _TINY, _POSITIVE, "mean")
            parameters = {"rate": 1 / mean}
        return super().from_parameters(parameters)

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        return cls(batch.sizes / (batch.total(batch.values) + batch.censored_total(batch.censored)))

    @property
    def mean(self) -> float:
        return float(1 / self.rate)

    def cdf(self, time: np.ndarray) -> np.ndarray:
        return -np.expm1(-self.rate * np.maximum(time, 0))

    def density(self, time: np.ndarray) -> np.ndarray:
        return self.rate * np.exp(-self.rate * time)

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return _cumulative_hazard(probability) / self.rate

    def survival(self, time: np.ndarray) -> np.ndarray:
        return np.exp(-self.rate * np.maximum(time, 0))

    def upper_quantile(self, tail: np.ndarray) -> np.ndarray:
        return -_log(tail) / self.rate

    def scaled(self, factor: float) -> Self:
        return replace(self, rate=self.rate / factor)

    def check(self) -> None:
        require(self.rate > 0, _POSITIVE, "rate")


@dataclass(frozen=True, eq=False)
class _ScaleAndShape(Continuous):
    likelihood_parameters = 2
    scale: Parameter
    shape: Parameter

    def scaled(self, factor: float) -> Self:
        return replace(self, scale=self.scale * factor)

    def check(self) -> None:
        require(self.scale > 0, _POSITIVE, "scale")
        require(self.shape > 0, _POSITIVE, "shape")


class Weibull(_ScaleAndShape):
    name = "weibull"

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        """Newton's method on the shape's profile likelihood, whose slope has a single root."""
        longest = batch.values[batch.starts + batch.sizes - 1]
        np.maximum.at(longest, batch.censored_owners, batch.censored)
        # Measured from the longest, no power overflows.
        logs = np.log(batch.positive / batch.each(longest))
        censored_logs = np.log(batch.censored / longest[batch.censored_owners])
        centre = batch.total(logs) / batch.sizes

        def moments(shape: np.ndarray, count: int) -> list[np.ndarray]:
            terms = np.exp(logs * batch.each(shape))
            censored_terms = np.exp(censored_logs * shape[batch.censored_owners])
            sums = [batch.total(terms) + batch.censored_total(censored_terms)]
            for _ in range(count):
                terms *= logs
                censored_terms *= censored_logs
                sums.append(batch.total(terms) + batch.censored_total(censored_terms))
            return sums

        shape = 1.28 / np.sqrt(batch.total((logs - batch.each(centre)) ** 2) / batch.sizes)
        for _ in range(100):
            mass, first, second = moments(shape, 2)
            gap, variance = first / mass - centre, np.maximum(second / mass - (first / mass) ** 2, 0)
            step = np.clip((1 - shape * gap) / (1 + shape**2 * variance), -1, 1)
            shape = shape * np.exp(step)
            if np.abs(step).max() < 1e-5:
                break
        return cls(longest * _exp(np.log(moments(shape, 0)[0] / batch.sizes) / shape), shape)

    @property
    def mean(self) -> float:
        return float(self.scale * scipy.special.gamma(1 + 1 / self.shape))

    def cdf(self, time: np.ndarray) -> np.ndarray:
        return -np.expm1(-_exp(self.shape * _log(time / self.scale)))

    def density(self, time: np.ndarray) -> np.ndarray:
        ratio = time / self.scale
        power = scipy.special.xlogy(self.shape - 1, ratio) - _exp(self.shape * _log(ratio))
        return self.shape / self.scale * _exp(power)

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return self.scale * _cumulative_hazard(probability) ** (1 / self.shape)

    def survival(self, time: np.ndarray) -> np.ndarray:
        return np.exp(-_exp(self.shape * _log(time / self.scale)))

    def upper_quantile(self, tail: np.ndarray) -> np.ndarray:
        return self.scale * (-_log(tail)) ** (1 / self.shape)


@dataclass(frozen=True, eq=False)
class Lognormal(Continuous):
    """`mu` and `sigma` are the mean and sd of the sojourn's natural logarithm."""

    name = "lognormal"
    likelihood_parameters = 2
    mu: Parameter
    sigma: Parameter

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        logs = np.log(batch.positive)
        centre = batch.total(logs) / batch.sizes
        variance = batch.total((logs - batch.each(centre)) ** 2) / batch.sizes
        if not len(batch.censored):
            return cls(centre, np.sqrt(variance))
        owners = batch.censored_owners
        beyond = np.log(batch.censored) - centre[owners]
        unit = np.sqrt(variance + batch.censored_total(np.maximum(beyond, 0) ** 2) / batch.sizes)

        def likelihood(point: np.ndarray, active: np.ndarray) -> np.ndarray:
            shift, sigma = unit * point[0], unit * np.exp(point[1])
            rows, survival = active[owners], np.zeros(len(owners))
            survival[rows] = scipy.special.log_ndtr(((shift[owners] - beyond) / sigma[owners])[rows])
            return (
                batch.censored_total(survival) / batch.sizes - point[1] - (variance + shift**2) / sigma**2 / 2
            )

        shift, stretch = maximize(likelihood, np.zeros((2, len(centre))))
        return cls(centre + unit * shift, unit * np.exp(stretch))

    @property
    def mean(self) -> float:
        return float(_exp(self.mu + np.square(self.sigma) / 2))

    def cdf(self, time: np.ndarray) -> np.ndarray:
        return scipy.special.ndtr((_log(time) - self.mu) / self.sigma)

    def density(self, time: np.ndarray) -> np.ndarray:
        logs = np.log(np.maximum(time, _TINY))
        return np.exp(-(((logs - self.mu) / self.sigma) ** 2) / 2 - logs) / (self.sigma * np.sqrt(2 * np.pi))

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return _exp(self.mu + self.sigma * scipy.special.ndtri(probability))

    def survival(self, time: np.ndarray) -> np.ndarray:
        return scipy.special.ndtr((self.mu - _log(time)) / self.sigma)

    def upper_quantile(self, tail: np.ndarray) -> np.ndarray:
        return _exp(self.mu - self.sigma * scipy.special.ndtri(tail))

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return _exp(self.mu + self.sigma * rng.standard_normal(size))

    def scaled(self, factor: float) -> Self:
        return replace(self, mu=self.mu + np.log(factor))

    def check(self) -> None:
        require(self.sigma > 0, _POSITIVE, "sigma")


class Gamma(_ScaleAndShape):
    name = "gamma"

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        mean = batch.total(batch.positive) / batch.sizes
        ratios = batch.positive / batch.each(mean)
        # log(mean) - mean(log), in a form that keeps its digits where the values are close together.
        gap = batch.total(ratios - 1 - np.log(ratios)) / batch.sizes
        shape = _gamma_shape(gap)
        if not len(batch.censored):
            return cls(mean / shape, shape)
        owners = batch.censored_owners
        censored = batch.censored / mean[owners]
        stretch = 1 + batch.censored_total(np.maximum(censored - 1, 0)) / batch.sizes
        shape = 1 / (1 / shape + batch.censored_total(np.log(np.maximum(censored, 1)) ** 2) / batch.sizes)
        unit = np.minimum(shape**-0.5, 1)

        def likelihood(point: np.ndarray, active: np.ndarray) -> np.ndarray:
            shape = np.exp(point[1])
            rate = shape * np.exp(-unit * point[0])
            rows, survival = active[owners], np.ones(len(owners))
            survival[rows] = scipy.special.gammaincc(shape[owners][rows], (rate[owners] * censored)[rows])
            completed = shape * (np.log(rate) - gap) - rate - scipy.special.gammaln(shape)
            return completed + batch.censored_total(np.log(np.maximum(survival, _TINY))) / batch.sizes

        growth, log_shape = maximize(likelihood, np.array([np.log(stretch) / unit, np.log(shape)]))
        return cls(mean * np.exp(unit * growth - log_shape), np.exp(log_shape))

    @property
    def mean(self) -> float:
        return float(self.scale * self.shape)

    def cdf(self, time: np.ndarray) -> np.ndarray:
        return scipy.special.gammainc(self.shape, np.maximum(time, 0) / self.scale)

    def density(self, time: np.ndarray) -> np.ndarray:
        ratio = time / self.scale
        power = scipy.special.xlogy(self.shape - 1, ratio) - ratio - scipy.special.gammaln(self.shape)
        return _exp(power) / self.scale

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return self.scale * scipy.special.gammaincinv(self.shape, probability)

    def survival(self, time: np.ndarray) -> np.ndarray:
        return scipy.special.gammaincc(self.shape, np.maximum(time, 0) / self.scale)

    def upper_quantile(self, tail: np.ndarray) -> np.ndarray:
        return self.scale * scipy.special.gammainccinv(self.shape, tail)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.gamma(self.shape, self.scale, size)


def _gamma_shape(gap: np.ndarray) -> np.ndarray:
    """The root of log(a) - digamma(a) = gap."""
    guess = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    # Past this the first guess is exact to rounding, and the equation's two terms cancel.
    large = guess > 1e5
    shape, gap = np.where(large, 1, guess), np.where(large, np.euler_gamma, gap)
    for _ in range(3):
        miss = np.log(shape) - scipy.special.digamma(shape) - gap
        shape = 1 / (1 / shape + miss / (shape - shape**2 * scipy.special.zeta(2, shape)))
    return np.where(large, guess, shape)
