"""The risk curve F(t) = P(T <= t) and the risk time, from the lifetime's transform by `laplace`.

One series loses relative accuracy at early times, so time is covered by windows (L / 6, L], each with a
series of its own. A window's error is the sum of truncation, rounding, aliasing and `step_error`. Its terms
are quadrupled until that is small, or a size limit is met.
"""

import math
from typing import NamedTuple

import numpy as np

from sojourn.models.risk_curve import LAST_RELIABILITY, NO_RISK, Curve, thinned
from sojourn.models.switching.exact.laplace import BromwichLine, nearby_peak
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.exact.state_space import TooLarge
from sojourn.models.switching.exact.step_error import StepError

CURVE_TOLERANCE = 2e-3  # no point is kept whose estimated error in risk is greater
RISK_TIME_TOLERANCE = 0.02  # relative; past it a simulation does as well
RISK_TIME_AIM = 1e-4  # relative: refining stops here
_MIN_ERROR = 1e-8  # relative: the quadrature's, which comparing two series does not show
_RATIO = 6  # of one window's length to the next's
_FIRST_TERMS, _MAX_TERMS = 128, 8192
_DAMPING, _MAX_DAMPING = 20.0, 80.0
_MAX_WINDOWS = 80
MAX_COEFFICIENTS, MAX_INTEGRALS = 2e9, 2e7  # in the equations of all the terms of one window


class Window(NamedTuple):
    times: np.ndarray
    risks: np.ndarray
    errors: np.ndarray


class Inversion:
    """Raises `TooLarge` if a window's first series is past a size limit."""

    def __init__(self, exact: ExactLifetime, max_coefficients: float = MAX_COEFFICIENTS) -> None:
        self._exact, self._max_coefficients = exact, max_coefficients
        self._step_error = StepError(exact.transitions)
        self._limit = float(exact.summary.failures.sum())  # F at infinity

    def curve(self, permitted: float) -> tuple[Curve, bool]:
        """The curve, and whether it and its risk time are within their tolerances."""
        if math.isinf(self._exact.summary.mean_if_failing):
            return NO_RISK, True
        times, risks, errors = whole = self._windows(min(1e-3 * self._limit, max(permitted / 4, 1e-9)))
        risk_time, error = self._risk_time(whole, permitted)
        accurate = errors <= CURVE_TOLERANCE
        trusted = accurate.mean() >= 0.9 and error <= RISK_TIME_TOLERANCE * risk_time
        if trusted:
            times, risks, errors = times[accurate], risks[accurate], errors[accurate]
        # A value that is lost in its own error is 0 to that accuracy, and must not lift those after it.
        risks = np.where(risks > np.minimum(errors, CURVE_TOLERANCE), risks, 0)
        risks = np.minimum(_monotone(risks), min(self._limit, 1))
        end = np.searchsorted(risks, self._limit - LAST_RELIABILITY) + 1
        times, risks = thinned(times[:end], risks[:end])
        return Curve(times, risks, risk_time, error), bool(trusted)

    def _windows(self, first_risk: float) -> Window:
        """From this risk or less, until next to nothing is left to fail."""
        mean, sd = self._exact.summary.mean_if_failing, self._exact.summary.sd
        length = 1.1 * mean + 10 * min(sd, mean)
        windows = [self._refined(length, self._limit)]
        while self._limit - windows[-1].risks[-1] > LAST_RELIABILITY and len(windows) < _MAX_WINDOWS / 4:
            windows.append(self._refined(_RATIO * windows[-1].times[-1], self._limit))
        while windows[0].risks[0] > first_risk and len(windows) < _MAX_WINDOWS:
            length /= _RATIO
            windows.insert(0, self._refined(length, _ceiling(windows[0], 3 * length)))
        return Window(*map(np.concatenate, zip(*windows, strict=True)))

    def _refined(self, length: float, ceiling: float) -> Window:
        """A window with as many terms as its features need, or as the limits allow."""
        terms = _FIRST_TERMS
        while True:
            window = self._window(BromwichLine(length, terms, _DAMPING), ceiling)
            good = window.errors.mean() < CURVE_TOLERANCE / 10 and window.errors.max() < CURVE_TOLERANCE
            if good or not self._fits(length, terms := 4 * terms):
                step = max(1, len(window.times) // 1700)  # so that all windows weigh about the same
                return Window(*(array[::-step][::-1] for array in window))

    def _risk_time(self, whole: Window, permitted: float) -> tuple[float, float]:
        """With its error. Windows close in on the crossing, and then gain terms, until that is small."""
        if permitted >= self._limit * (1 - 1e-9) and math.isinf(self._exact.summary.mean):
            return math.inf, 0.0
        window, terms, best = whole, _FIRST_TERMS, (math.nan, math.inf)
        for _ in range(_MAX_WINDOWS):
            times, risks, errors = window
            past = np.flatnonzero(risks - errors >= permitted)
            latest = times[past[0]] if len(past) else 2 * times[-1]
            if len(past) and (risks + errors < permitted)[: past[0]].any():
                found = _crossing(window, permitted)
                best = min(best, found, key=lambda each: each[1])
                if found[1] <= RISK_TIME_AIM * found[0]:
                    break
            length = 1.5 * latest
            if window is not whole and length > 0.7 * times[-1]:  # the window stays, so add terms
                terms *= 4
            if not self._fits(length, terms):
                break
            ceiling = _ceiling(window, 3 * length) if 3 * length < times[-1] else _ceiling(whole, 3 * length)
            damping = min(_DAMPING + max(math.log(ceiling / permitted), 0), _MAX_DAMPING)
            window = self._window(BromwichLine(length, terms, damping), ceiling)
        return best[0], max(best[1], _MIN_ERROR * best[0])

    def _window(self, line: BromwichLine, ceiling: float) -> Window:
        """`ceiling` bounds the risk at three times the line's length, and so the aliasing."""
        if not self._fits(line.length, line.terms):
            raise TooLarge("it has too many transitions and equipment states for an exact curve")
        risks, errors = line.invert(self._exact.transform(line))
        slopes = nearby_peak(np.abs(np.gradient(risks, line.times[1])))
        aliasing = math.exp(-line.damping) * ceiling
        errors += aliasing + slopes * self._step_error.in_time(line.times, line.resolution)
        inside = line.times > line.length / _RATIO
        return Window(line.times[inside], risks[inside], errors[inside])

    def _fits(self, length: float, terms: int) -> bool:
        return terms <= most_terms(self._exact, length, self._max_coefficients)


def most_terms(exact: ExactLifetime, length: float, max_coefficients: float = MAX_COEFFICIENTS) -> float:
    """Those that the size limits allow a line so long."""
    integrals, coefficients = exact.size(length)
    return min(_MAX_TERMS, MAX_INTEGRALS / integrals, max_coefficients / coefficients)


def _ceiling(window: Window, time: float) -> float:
    """A bound on the risk at a time, from a window that may or may not hold it."""
    bounds = (window.risks + window.errors)[window.times >= time]
    return float(np.clip(bounds.min(initial=1), 1e-300, 1))


def _monotone(values: np.ndarray) -> np.ndarray:
    """Midway between the least and the greatest rising curve through the values' extremes."""
    return (np.maximum.accumulate(values) + np.minimum.accumulate(values[::-1])[::-1]) / 2


def _crossing(window: Window, permitted: float) -> tuple[float, float]:
    """When risk reaches the permitted level, and how far off that can be, given the window's errors."""
    times, risks, errors = window

    def reaching(values: np.ndarray) -> float:
        after = int(np.clip(np.searchsorted(values, permitted), 1, len(values) - 1))
        return float(np.interp(permitted, values[after - 1 : after + 1], times[after - 1 : after + 1]))

    # Risk never falls, so a bound at one time holds on one side of it too.
    earliest = reaching(np.minimum.accumulate((risks + errors)[::-1])[::-1])
    latest = reaching(np.maximum.accumulate(risks - errors))
    estimate = min(max(reaching(_monotone(risks)), earliest), latest)
    place = int(np.clip(np.searchsorted(times, estimate), 2, len(times) - 1))
    slopes = np.diff(risks[place - 2 : place + 1]) / np.diff(times[place - 2 : place + 1])
    curvature = min(abs(slopes[1] - slopes[0]) / max(abs(slopes[1]), 1e-300), 1)
    interpolation_error = curvature * (times[place] - times[place - 1]) / 4
    return estimate, max(estimate - earliest, latest - estimate) + interpolation_error
