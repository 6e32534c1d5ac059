"""What is left of a duration T after a time e: P(T - e > t | T > e) = S(e + t) / S(e)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sojourn.distributions.base import Law, require
from sojourn.distributions.families import with_mean
from sojourn.distributions.likelihood import Exponential
from sojourn.distributions.samples import Sample
from sojourn.distributions.survival import Survival

# A duration that its law gives less of a chance than this shows that the law does not hold for it.
LEAST_SURVIVAL = 1e-6


@dataclass(frozen=True, eq=False)
class Residual(Law):
    name = "residual"
    whole: Law
    elapsed: float

    @cached_property
    def reached(self) -> float:
        """S(e)."""
        return float(self.whole.survival(np.array([self.elapsed]))[0])

    @cached_property
    def mean(self) -> float:
        """To about 1%: it serves only as a scale."""
        return float(Survival.of(self, 300).areas[-1])

    @property
    def kinks(self) -> np.ndarray:
        kinks = 1 - (1 - self.whole.kinks) / self.reached
        return kinks[kinks > 1e-9]  # not the step that has just been passed

    def survival(self, time: np.ndarray) -> np.ndarray:
        return self.whole.survival(self.elapsed + np.maximum(time, 0)) / self.reached

    def cdf(self, time: np.ndarray) -> np.ndarray:
        return 1 - self.survival(time)

    def upper_quantile(self, tail: np.ndarray) -> np.ndarray:
        return np.maximum(self.whole.upper_quantile(tail * self.reached) - self.elapsed, 0)

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return self.upper_quantile(1 - probability)

    def scaled(self, factor: float) -> Self:
        return replace(self, whole=self.whole.scaled(factor), elapsed=self.elapsed * factor)

    @classmethod
    def fit(cls, sample: Sample) -> Self:
        raise TypeError("a residual law comes from another law, and is not fitted")

    def check(self) -> None:
        require(self.reached > 0, "this law never lasts so long.")


def reach(law: Law) -> float:
    """The longest duration for which the law is believed."""
    return float(law.upper_quantile(np.array([LEAST_SURVIVAL]))[0])


def time_left(law: Law, elapsed: float) -> Law:
    """The residual law, or an exponential one past the law's reach.

    That one's mean is what was left at the reach plus the overrun, and at most the law's own mean. So what is
    just due ends at once, what is long overdue is as good as new, and an exponential law stays as it is.
    """
    if (residual := Residual(law, elapsed)).reached >= LEAST_SURVIVAL:
        return residual
    further = float(law.upper_quantile(np.array([LEAST_SURVIVAL / np.e]))[0])
    left = (further - reach(law)) + max(elapsed - reach(law), 0)
    return with_mean(Exponential(1.0), min(left, law.mean))
