"""Risk over time, and the time at which it reaches a permitted level."""

from typing import NamedTuple

import numpy as np

POINTS = 200
LAST_RELIABILITY = 5e-5  # where a curve ends


class Curve(NamedTuple):
    """`risk_time_error` is a standard error where the curve is simulated. A risk time not found is NaN.

    A curve with its own `reliabilities`, which keep more digits than 1 - risk, has its risk time as a point.
    """

    times: np.ndarray
    risks: np.ndarray
    risk_time: float
    risk_time_error: float
    reliabilities: np.ndarray | None = None

    def points(self, permitted: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Times, reliabilities and risks. The risk time is among them, so interpolation agrees with it."""
        if self.reliabilities is not None:
            return self.times, self.reliabilities, self.risks
        times, risks = self.times, self.risks
        if len(times) and 0 < self.risk_time < np.inf:
            before, after = times < self.risk_time, times > self.risk_time
            times = np.r_[times[before], self.risk_time, times[after]]
            risks = np.r_[risks[before].clip(max=permitted), permitted, risks[after].clip(min=permitted)]
        return times, 1 - risks, risks


NO_RISK = Curve(np.array([0.0, 1.0]), np.zeros(2), np.inf, 0.0)
NO_CURVE = Curve(np.empty(0), np.empty(0), np.nan, np.nan)


def hazards(risks: np.ndarray) -> np.ndarray:
    """The cumulative hazard -log R, up to where a curve ends."""
    return -np.log1p(-np.clip(risks, 0, 1 - LAST_RELIABILITY))


def thinned(times: np.ndarray, risks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Time 0, and about `POINTS` of many rising times, spaced well in time, in log time and in risk."""
    shares = [(axis - axis[0]) / max(axis[-1] - axis[0], 1e-300) for axis in (times, np.log(times), risks)]
    steps = np.diff(np.dot((0.45, 0.3, 0.25), shares), prepend=0)
    # A jump in risk takes one point on either side, however high it is.
    length = np.cumsum(np.minimum(steps, 1 / POINTS))
    even = np.searchsorted(length, np.linspace(0, length[-1], POINTS)).clip(max=len(times) - 1)
    jumps = np.flatnonzero(steps > 1 / POINTS)
    chosen = np.unique(np.concatenate([even, jumps - 1, jumps]))
    return np.append(0, times[chosen]), np.append(0, risks[chosen])
