"""Risk over time, and the time at which it reaches a permitted level."""

from typing import NamedTuple

import numpy as np

POINTS = 200
LAST_RELIABILITY = 5e-5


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
        """Times, reliabilities and risks."""
        if self.reliabilities is not None:
            return self.times, self.reliabilities, self.risks
        times, risks = self.through(permitted)
        return times, 1 - risks, risks

    def through(self, permitted: float) -> tuple[np.ndarray, np.ndarray]:
        """Times and risks with the risk time among them, so that reading between points agrees with it."""
        if not len(self.times) or not 0 < self.risk_time < np.inf:
            return self.times, self.risks
        before, after = self.times < self.risk_time, self.times > self.risk_time
        risks = (
            np.minimum(self.risks[before], permitted),
            [permitted],
            np.maximum(self.risks[after], permitted),
        )
        return np.concatenate([self.times[before], [self.risk_time], self.times[after]]), np.concatenate(
            risks
        )


NO_RISK = Curve(np.array([0.0, 1.0]), np.zeros(2), np.inf, 0.0)


def thinned(times: np.ndarray, risks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Time 0, and about `POINTS` of many rising times, spaced well in time, in log time and in risk."""
    shares = [(part - part[0]) / max(part[-1] - part[0], 1e-300) for part in (times, np.log(times), risks)]
    steps = np.diff(np.dot((0.45, 0.3, 0.25), shares), prepend=0)
    # A jump in risk takes one point on either side, however high it is.
    length = np.cumsum(np.minimum(steps, 1 / POINTS))
    even = np.searchsorted(length, np.linspace(0, length[-1], POINTS)).clip(max=len(times) - 1)
    jumps = np.flatnonzero(steps > 1 / POINTS)
    chosen = np.unique(np.concatenate([even, jumps - 1, jumps]))
    return np.append(0, times[chosen]), np.append(0, risks[chosen])
