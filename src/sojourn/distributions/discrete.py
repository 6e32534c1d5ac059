"""Laws made of exact durations: a single one, or those of a sample."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from sojourn.distributions.base import NEGATIVE, Law, Parameter, read_numbers, require
from sojourn.distributions.samples import Sample

MOST_ATOMS = 1_000
# The longest sojourns weigh most in the variance, so they are kept as they are.
_TAIL_ATOMS = 100


@dataclass(frozen=True, eq=False)
class Fixed(Law):
    name = "fixed"
    needs_spread = False
    value: Parameter

    @classmethod
    def fit(cls, sample: Sample) -> Self:
        return cls(Empirical.exact(sample).mean)

    @property
    def mean(self) -> float:
        return float(self.value)

    def cdf(self, time: np.ndarray) -> np.ndarray:
        return (np.asarray(time) >= self.value).astype(float)

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return np.full(np.shape(probability), float(self.value))

    def scaled(self, factor: float) -> Self:
        return replace(self, value=self.value * factor)

    def check(self) -> None:
        require(self.value >= 0, NEGATIVE, "value")


@dataclass(frozen=True, eq=False)
class Empirical(Law):
    """Durations and their weights, in any order and on any scale."""

    name = "empirical"
    vectors = True
    needs_spread = False
    values: Parameter
    weights: Parameter

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> Self:
        if "values" in parameters and "weights" not in parameters:
            values = read_numbers(parameters["values"], "values", vector=True)
            parameters = {**parameters, "weights": np.ones(len(values))}
        return super().from_parameters(parameters)

    @classmethod
    def exact(cls, sample: Sample) -> Self:
        """The Kaplan-Meier law. Mass that outlasts every completed sojourn ends at the longest censored."""
        values, counts = np.unique(sample.completed, return_counts=True)
        if not len(sample.censored):
            return cls(values, counts.astype(float))
        order = np.argsort(sample.censored)
        still_open = np.append(np.cumsum(sample.weights[order][::-1])[::-1], 0)
        at_risk = np.cumsum(counts[::-1])[::-1] + still_open[np.searchsorted(sample.censored[order], values)]
        survival = np.cumprod(1 - counts / at_risk)
        masses = np.append(1, survival[:-1]) * counts / at_risk
        if survival[-1] > 0:
            values, masses = np.append(values, sample.censored.max()), np.append(masses, survival[-1])
        return cls(values, masses)

    @classmethod
    def fit(cls, sample: Sample) -> Self:
        """Past `MOST_ATOMS` durations, neighbours are merged at their mean, which keeps the law's mean."""
        law = cls.exact(sample)
        if len(law.values) <= MOST_ATOMS:
            return law
        body = law.weights[:-_TAIL_ATOMS]
        groups = ((np.cumsum(body) - body) / body.sum() * (MOST_ATOMS - _TAIL_ATOMS - 1)).astype(int)
        starts = np.append(
            np.flatnonzero(np.diff(groups, prepend=-1)), np.arange(len(body), len(law.weights))
        )
        weights = np.add.reduceat(law.weights, starts)
        return cls(np.add.reduceat(law.values * law.weights, starts) / weights, weights)

    @cached_property
    def steps(self) -> tuple[np.ndarray, np.ndarray]:
        """The durations in rising order, and the cdf at each."""
        order = np.argsort(self.values, kind="stable")
        order = order[self.weights[order] > 0]
        reached = np.cumsum(self.weights[order])
        return self.values[order], reached / reached[-1]

    @property
    def mean(self) -> float:
        return float((self.values * self.weights).sum() / self.weights.sum())

    @property
    def kinks(self) -> np.ndarray:
        reached = self.steps[1]
        return reached[reached < 1]

    def cdf(self, time: np.ndarray) -> np.ndarray:
        values, reached = self.steps
        return np.append(0, reached)[np.searchsorted(values, time, side="right")]

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        values, reached = self.steps
        return values[np.searchsorted(reached[:-1], probability)]

    def scaled(self, factor: float) -> Self:
        return replace(self, values=self.values * factor)

    def check(self) -> None:
        require(self.values >= 0, NEGATIVE, "values")
        require(len(self.weights) == len(self.values), "give one weight for each value.", "weights")
        usable = (self.weights >= 0).all() and self.weights.sum() > 0
        require(usable, "weights cannot be negative, and one must be above 0.", "weights")
