"""95% intervals for p_bl, M_bl and M_b.

A probability gets Jeffreys' interval, the quantiles of Beta(n_bl + 1/2, n_b - n_bl + 1/2) (Brown, Cai and
DasGupta, "Interval estimation for a binomial proportion", 2001). A mean gets that of `MeanError`.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.uncertainty import TAIL
from sojourn.uncertainty.transition_statistics import TransitionStatistics

_LEAST_SKEW = 1e-3


class MeanError(NamedTuple):
    """How far a true mean may lie from a sample's: by the factor (k / G) ** (`relative` * sqrt(k)).

    G is gamma with shape k = `skew` ** -2. That is exact for exponential sojourns. For others it agrees with
    the Edgeworth expansion of Student's statistic, and so reaches further up than down where they are skewed.
    """

    relative: np.ndarray
    skew: np.ndarray

    @classmethod
    def of(
        cls, seen: np.ndarray, moments: np.ndarray, censoring: np.ndarray, measured: np.ndarray
    ) -> "MeanError":
        """From the effective counts, and the central moments of sojourn / mean."""
        seen, (second, third, fourth) = seen.clip(1), moments
        # One sojourn shows no spread and a few may agree by chance, so they lean on the exponential law's.
        variation = (seen * second * censoring + 1 / seen) / (seen - 1 + 1 / seen)
        relative = np.sqrt(variation / seen)
        spread = np.maximum(second, 1e-12)
        skewness = np.maximum(third / spread**1.5, 2 * np.sqrt(variation))
        kurtosis = np.maximum(fourth / spread**2, 3)
        # Student's allowance for an estimated spread, on Satterthwaite's degrees of freedom.
        allowance = 1 + 1.2 * measured * (1 - 1 / seen) * np.minimum((kurtosis - 1) / seen, 1)
        skew = np.clip(1.5 * skewness / np.sqrt(seen) - 2 * relative, _LEAST_SKEW, 1)
        return cls(relative * np.sqrt(allowance), skew)

    def factors(self) -> np.ndarray:
        """The interval's two ends over the estimate."""
        shape = self.skew**-2
        ends = shape / special.gammaincinv(shape, np.array([[1 - TAIL], [TAIL]]))
        return ends ** (self.relative / self.skew)


def probability_intervals(statistics: TransitionStatistics) -> np.ndarray:
    """Jeffreys' two ends for each p_bl that rests on a count, and NaN for the others.

    A state's only known exit gets Clopper and Pearson's lower end, unless there is no other to take.
    """
    counted = statistics.probabilities * (statistics.seen > 0)
    room = statistics.by_state(counted)[statistics.sources]  # what the given probabilities leave
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.where(counted > 0, counted / room, np.nan)
        own = shares**2 / statistics.seen
        others = np.maximum(statistics.by_state(np.nan_to_num(own))[statistics.sources] - own, 0)
        trials = shares * (1 - shares) / ((1 - shares) ** 2 * own + shares**2 * others)
        ends = special.betaincinv(
            trials * shares + 0.5, trials * (1 - shares) + 0.5, np.array([[TAIL], [1 - TAIL]])
        )
        lowest = TAIL ** (1 / statistics.seen) if statistics.states > 2 else np.ones(len(shares))
    return room * np.where(shares == 1, [lowest, np.ones(len(shares))], ends)


def transition_errors(statistics: TransitionStatistics) -> MeanError:
    """Those of M_bl."""
    return MeanError.of(statistics.seen, statistics.moments, statistics.censoring, statistics.measured)


def state_errors(statistics: TransitionStatistics) -> MeanError:
    """Those of M_b, without the ways into states that are set aside."""
    sources, total = statistics.sources, statistics.by_state
    probabilities = statistics.probabilities * statistics.lasting
    probabilities = probabilities / total(probabilities)[sources]
    means = total(probabilities * statistics.means)
    counted = probabilities * (statistics.seen > 0)
    variances = counted**2 / statistics.seen.clip(1)
    # The spread is that of the counted sojourns, about their own mean.
    time, scale = total(counted * statistics.means), total(variances).clip(1e-300)
    ratios = statistics.means * (total(counted) / np.where(time > 0, time, 1))[sources]
    gaps, (second, third, fourth) = ratios - 1, statistics.moments * ratios ** np.arange(2, 5)[:, None]
    about_state = [
        second + gaps**2,
        third + 3 * second * gaps + gaps**3,
        fourth + 4 * third * gaps + 6 * second * gaps**2 + gaps**4,
    ]
    seen = total(counted) ** 2 / scale
    moments = total(variances * np.array(about_state)) / scale
    measured = total(counted * statistics.measured)
    relative, skew = MeanError.of(seen, moments, statistics.state_censoring, measured)
    return MeanError(relative * time / np.where(means > 0, means, 1), skew)
