"""A plant that is renovated to as good as new after each failure.

    availability = m / c,   E N(t) ~ t / c,   Var N(t) ~ t (s^2 + s0^2) / c^3,   with c = m + m0

m and s are the lifetime's mean and sd, m0 and s0 the renovation's, and N(t) counts cycles. The moments of the
time to the Nth event are exact. The counts, and all distributions, are normal approximations that hold once
many cycles have passed (D. R. Cox, "Renewal Theory", 1962).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

Event = Literal["failure", "renovation"]


@dataclass(frozen=True)
class Cycle:
    """A lifetime (m, s) and the renovation after it (m0, s0), which is zero where it is ignored."""

    mean: float
    sd: float
    renovation_mean: float = 0.0
    renovation_sd: float = 0.0

    @property
    def length(self) -> float:
        return self.mean + self.renovation_mean

    @property
    def variance(self) -> float:
        return self.sd * self.sd + self.renovation_sd * self.renovation_sd

    @property
    def availability(self) -> float:
        return 1 / (1 + self.renovation_mean / self.mean)

    def availability_error(self, standard_error: float) -> float:
        """From that of the mean lifetime, by the delta method."""
        return standard_error * self.renovation_mean / self.length / self.length

    @property
    def count_rate(self) -> float:
        return 1 / self.length

    @property
    def count_variance_rate(self) -> float:
        return self.variance / self.length / self.length / self.length

    def time_to(self, event: Event, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of the time to the Nth event, S_N."""
        renovations = numbers - (event == "failure")
        return (
            numbers * self.mean + renovations * self.renovation_mean,
            numbers * self.sd * self.sd + renovations * self.renovation_sd * self.renovation_sd,
        )

    def count_by(self, event: Event, time: float) -> tuple[float, float]:
        """The mean and variance of the number of events by a time, N(t)."""
        if event == "failure":
            time += self.renovation_mean  # a failure comes one renovation before its cycle ends
        return time * self.count_rate, time * self.count_variance_rate

    def probability_reached(self, event: Event, numbers: np.ndarray, time: float) -> np.ndarray:
        """P(S_N < t), for N of 1 or more."""
        mean, variance = self.time_to(event, numbers)
        return special.ndtr((time - mean) / np.sqrt(variance))

    def count_probability(self, event: Event, numbers: np.ndarray, time: float) -> np.ndarray:
        """P(N(t) = N). What the normal law puts below 0 goes to 0, so that the probabilities sum to 1."""
        mean, variance = self.count_by(event, time)
        low, high = (np.array([np.where(numbers > 0, numbers, -np.inf), numbers + 1]) - mean) / variance**0.5
        return np.where(
            low > 0, special.ndtr(-low) - special.ndtr(-high), special.ndtr(high) - special.ndtr(low)
        )


def mean_beyond_curve(
    times: np.ndarray, reliability: np.ndarray, mean: float, starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The integral of R from each start to infinity, from points of R and its whole integral, and the error.

    The points, from time 0 on, are joined by monotone cubics and continued by an exponential tail. How far
    that misses the known mean is spread over the result, and is the measure of its error.
    """
    from scipy.interpolate import PchipInterpolator

    area, end, last = PchipInterpolator(times, reliability).antiderivative(), times[-1], reliability[-1]
    tail = np.zeros(len(starts) + 1)
    with_origin = np.append(0, starts)
    if 0 < last < reliability[0]:
        earlier = np.flatnonzero(reliability >= min(3 * last, reliability[0]))[-1]
        decay = np.log(reliability[earlier] / last) / (end - times[earlier])
        tail = last / decay * np.exp(-decay * np.maximum(with_origin - end, 0))
    beyond = np.maximum(area(end) - area(np.minimum(with_origin, end)), 0) + tail
    return beyond[1:] / beyond[0] * mean, (abs(mean - beyond[0]) + tail[0]) * (starts > 0)
