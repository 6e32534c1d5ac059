"""A law for repair times that has their observed mean, on which the downtime rests."""

from collections.abc import Sequence

import numpy as np

from sojourn.distributions.base import Law
from sojourn.distributions.discrete import Empirical, Fixed
from sojourn.distributions.families import with_mean
from sojourn.distributions.likelihood import Exponential
from sojourn.distributions.samples import Sample
from sojourn.distributions.selection import NO_SPREAD, TOO_FEW, assess_all, best, fit_all

_SIGNIFICANCE = 0.05
_UNLIKELY = 0.001


def exponential(mean: float) -> Law:
    return with_mean(Exponential(1.0), mean)


def outlying(durations: np.ndarray) -> np.ndarray:
    """Which are the few longest, that each outlast all the others together, and by more than chance.

    Of n exponential times, the longest has over the share g of their sum with probability n (1 - g)^(n - 1),
    for g above a half (Fisher, 1929).
    """
    times = np.sort(durations[durations > 0])
    counts, shares = np.arange(1, len(times) + 1), times / times.cumsum()
    far = (2 * counts > len(times) + 1) & (shares > 0.5) & (counts * (1 - shares) ** (counts - 1) < _UNLIKELY)
    return durations >= times[far].min(initial=np.inf)


def fit_repairs(durations: Sequence[np.ndarray], seed: int) -> list[Law]:
    """For each sample: exponential unless the tests reject that, as it can be solved exactly; else the best
    family that passes, as for sojourns; else the durations themselves."""
    samples = [Sample(np.sort(each)) for each in durations]
    fitted = fit_all(samples)
    laws = []
    for sample, own, trials in zip(
        samples, fitted, assess_all(samples, fitted, _SIGNIFICANCE, seed), strict=True
    ):
        mean, plain = float(sample.completed.mean()), trials[Exponential.name]
        if plain.passes or plain.verdict == TOO_FEW:
            laws.append(exponential(mean))
        elif plain.verdict == NO_SPREAD:
            laws.append(Fixed(mean))
        else:
            family = best(sample, own, trials)
            laws.append(with_mean(own[family] if family else Empirical.fit(sample), mean))
    return laws
