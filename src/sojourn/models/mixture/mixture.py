"""A mixture of the states' lifetimes at one level: its moments, its risk and its quantiles."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy import special

from sojourn.plant.lifetime import Lifetime, Lifetimes, Moments, log_of
from sojourn.plant.structure.binomial import UpDown

RISK_TIME_ACCURACY = 1e-10  # relative; the search itself goes a hundred times finer
_LOG_TIME_TOLERANCE = 1e-13
_ROUNDING = 1e-12  # of a sum of shares
_SMALLEST = 1e-305
_CURVE_RISKS = special.expit(np.linspace(-14, 14, 113))
_CURVE_EVEN_POINTS = 100


def weighted(shares: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The sum of shares times values, to which a share of 0 adds nothing even if its value is infinite."""
    return (shares * np.where(shares > 0, values, 0)).sum(axis=-1)


class Mixture:
    """R(t, u) = sum p_b R_b(t, u) at one level. None stands for a state that needs nothing.

    `shares` has the states along its last axis. With a row for each of many mixes, each structure is still
    evaluated only once for `mean` and `probabilities`, and once in each step of the search for `risk_times`.
    """

    def __init__(self, lifetimes: Sequence[Lifetime | None]) -> None:
        self.lifetimes = tuple(lifetimes)
        self.ends = np.array([life is not None and life.ends for life in lifetimes])
        self._distinct = list(dict.fromkeys(life for life in lifetimes if life is not None and life.ends))
        self._pooling = np.array(
            [[life is each for each in self._distinct] for life in lifetimes], dtype=float
        )

    @classmethod
    def of(cls, lifetimes: Lifetimes, shares: Mapping[str, float], level: int) -> "Mixture":
        """Over the given states in their order. One with a share of 0 is not evaluated, and must keep it."""
        return cls([lifetimes.of(state, level) if share > 0 else None for state, share in shares.items()])

    @cached_property
    def state_moments(self) -> np.ndarray:
        """Each state's mean lifetime, and under that its standard deviation."""
        return np.array([life.moments if life else (math.inf, math.inf) for life in self.lifetimes]).T

    def mean(self, shares: np.ndarray) -> np.ndarray:
        return weighted(shares, self.state_moments[0])

    def moments(self, shares: np.ndarray) -> Moments:
        """Of one mix. By the law of total variance."""
        mean, used = float(self.mean(shares)), shares > 0
        if math.isinf(mean):
            return Moments(mean, math.inf)
        means, sds = self.state_moments[:, used]
        return Moments(mean, math.hypot(*np.sqrt(shares[used]) * np.hypot(sds, means - mean)))

    def mean_beyond(self, shares: np.ndarray, times: np.ndarray) -> np.ndarray:
        """The integral of R from each time to infinity, for a mix whose mean is finite."""
        return shares @ self._pooling @ np.array([life.mean_beyond(times) for life in self._distinct])

    def probabilities(self, shares: np.ndarray, times: np.ndarray) -> UpDown:
        """Reliability and risk, with the times along the last axis."""
        up, down = self._each(log_of(times))
        pooled, lasting = shares @ self._pooling, (shares @ ~self.ends)[..., None]
        return UpDown(np.minimum(pooled @ up + lasting, 1), np.minimum(pooled @ down, 1))

    def risk_time(self, shares: np.ndarray, permitted: float) -> float:
        return self.risk_times(shares, permitted).item()

    def risk_times(self, shares: np.ndarray, permitted: np.ndarray | float) -> np.ndarray:
        """When the permitted risk is reached, for many mixes or many risks. Never, if too little can fail."""
        from scipy.optimize.elementwise import find_root

        pooled = np.atleast_2d(shares) @ self._pooling
        mixes, risks = np.broadcast_arrays(np.arange(len(pooled)), permitted)
        times, failing = np.full(len(mixes), math.inf), pooled.sum(axis=1)[mixes]
        reached = failing > np.minimum(risks * (1 + _ROUNDING), (1 + risks) / 2)
        if not reached.any():
            return times
        mixes, risks = mixes[reached], risks[reached]

        def excess(log_times: np.ndarray, mixes: np.ndarray, wanted: np.ndarray) -> np.ndarray:
            distinct, places = np.unique(log_times, return_inverse=True)
            up, down = (self._each(distinct)[:, :, places] * pooled[mixes.astype(int)].T).sum(axis=1)
            return _log_hazard(down, up) - wanted

        wanted = _log_hazard(risks, failing[reached] - risks)
        found = find_root(
            excess, self._span(risks.min()), args=(mixes, wanted), tolerances={"xatol": _LOG_TIME_TOLERANCE}
        )
        with np.errstate(over="ignore"):
            times[reached] = np.exp(found.x)
        return times

    def curve_times(self, shares: np.ndarray) -> np.ndarray:
        """Times from 0 that show the whole curve: even steps over its body, and in its log odds."""
        failing = shares @ self.ends
        if failing == 0:
            return np.array([0.0, 1.0])
        times = self.risk_times(shares, failing * _CURVE_RISKS)
        body = times[np.isfinite(times) & (_CURVE_RISKS < 0.995)].max(initial=0)
        return np.union1d(times[np.isfinite(times)], np.linspace(0, body, _CURVE_EVEN_POINTS, endpoint=False))

    def _each(self, log_times: np.ndarray) -> np.ndarray:
        """Reliability and risk, by distinct lifetime and time."""
        by_life = np.array([life.probabilities(log_times) for life in self._distinct])
        return by_life.reshape(len(self._distinct), 2, len(log_times)).swapaxes(0, 1)

    def _span(self, risk: float) -> tuple[float, float]:
        starts, ends = zip(*(life.log_span(risk) for life in self._distinct), strict=True)
        return min(starts), max(ends)


def _log_hazard(down: np.ndarray, up: np.ndarray) -> np.ndarray:
    """The log of -log R among the states that can fail. Being nearly straight in log time, it solves fast."""
    return np.log(np.log1p(down / (up + _SMALLEST)) + _SMALLEST)
