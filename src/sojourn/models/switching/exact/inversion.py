"""The exact risk curve and risk time, by inverting the lifetime's transform on windows of time.

Each window is a sixth as long as the one before, so early times and tiny risks get a series of their own.
"""

import math
from typing import NamedTuple

import numpy as np

from sojourn.models.risk_curve import LAST_RELIABILITY, NO_RISK, Curve, thinned
from sojourn.models.switching.exact.laplace import Line, nearby_peak
from sojourn.models.switching.exact.lifetime import Exact
from sojourn.models.switching.exact.state_space import TooLarge
from sojourn.models.switching.exact.step_error import Ripple

CURVE_TOLERANCE = 2e-3  # no point is kept whose estimated error in risk is greater
RISK_TIME_TOLERANCE = 0.02  # relative; past it a simulation does as well
_RISK_TIME_AIM = 1e-4
_LEAST_ERROR = 1e-8  # relative: the quadrature's, which comparing two series does not show
_RATIO = 6
_FIRST_TERMS, _MOST_TERMS = 128, 8192
_DAMPING, _MOST_DAMPING = 20.0, 80.0
_MOST_WINDOWS = 80
_MOST_PRODUCTS = 5e8  # for one window
_MOST_NUMBERS = 1e7


class Window(NamedTuple):
    times: np.ndarray
    risks: np.ndarray
    errors: np.ndarray


class Inversion:
    """Raises `TooLarge` where a series would cost too much. `insist` allows ten times the cost, and any
    number of laws."""

    def __init__(self, exact: Exact, insist: bool = False) -> None:
        self._exact = exact
        self._insist = insist
        self._ripple = Ripple(exact.routes)
        self._ever = float(exact.summary.failures.sum())

    def curve(self, permitted: float) -> tuple[Curve, bool]:
        """The curve, and whether it and its risk time are within their tolerances."""
        if math.isinf(self._exact.summary.typical):
            return NO_RISK, True
        times, risks, errors = whole = self._whole(min(1e-3 * self._ever, max(permitted / 4, 1e-9)))
        risk_time, error = self._risk_time(whole, permitted)
        sound = errors <= CURVE_TOLERANCE
        trusted = sound.mean() >= 0.9 and error <= RISK_TIME_TOLERANCE * risk_time
        if trusted:
            times, risks, errors = times[sound], risks[sound], errors[sound]
        # A value that is lost in its own error is 0 to that accuracy, and must not lift those after it.
        risks = np.where(risks > np.minimum(errors, CURVE_TOLERANCE), risks, 0)
        risks = np.minimum(_rising(risks), min(self._ever, 1))
        end = np.searchsorted(risks, self._ever - LAST_RELIABILITY) + 1
        times, risks = thinned(times[:end], risks[:end])
        return Curve(times, risks, risk_time, error), bool(trusted)

    def _whole(self, first_risk: float) -> Window:
        """From this risk or less, until next to nothing is left to fail."""
        summary = self._exact.summary
        length = 1.1 * summary.typical + 10 * min(summary.sd, summary.typical)
        windows = [self._resolved(length, self._ever)]
        while self._ever - windows[-1].risks[-1] > LAST_RELIABILITY and len(windows) < _MOST_WINDOWS / 4:
            windows.append(self._resolved(_RATIO * windows[-1].times[-1], self._ever))
        while windows[0].risks[0] > first_risk and len(windows) < _MOST_WINDOWS:
            length /= _RATIO
            windows.insert(0, self._resolved(length, _ceiling(windows[0], 3 * length)))
        return Window(*map(np.concatenate, zip(*windows, strict=True)))

    def _resolved(self, length: float, later: float) -> Window:
        """A window with as many terms as its features need, or as can be afforded."""
        terms = _FIRST_TERMS
        while True:
            window = self._window(Line(length, terms, _DAMPING), later)
            good = window.errors.mean() < CURVE_TOLERANCE / 10 and window.errors.max() < CURVE_TOLERANCE
            if good or not self._affordable(length, terms := 4 * terms):
                step = max(1, len(window.times) // 1700)  # so that all windows weigh about the same
                return Window(*(part[::-step][::-1] for part in window))

    def _risk_time(self, whole: Window, permitted: float) -> tuple[float, float]:
        if permitted >= self._ever * (1 - 1e-9) and math.isinf(self._exact.summary.mean):
            return math.inf, 0.0
        window, terms, best = whole, 2 * _FIRST_TERMS, (math.nan, math.inf)
        for _ in range(_MOST_WINDOWS):
            times, risks, errors = window
            past = np.flatnonzero(risks - errors >= permitted)
            latest = times[past[0]] if len(past) else 2 * times[-1]
            if len(past) and (risks + errors < permitted)[: past[0]].any():
                found = _crossing(window, permitted)
                best = min(best, found, key=lambda each: each[1])
                if found[1] <= _RISK_TIME_AIM * found[0]:
                    break
            length = 1.5 * latest
            if window is not whole and length > 0.7 * times[-1]:  # the window stays, so add terms
                terms *= 4
            if not self._affordable(length, terms):
                break
            later = _ceiling(window, 3 * length) if 3 * length < times[-1] else _ceiling(whole, 3 * length)
            damping = min(_DAMPING + max(math.log(later / permitted), 0), _MOST_DAMPING)
            window = self._window(Line(length, terms, damping), later)
        return best[0], max(best[1], _LEAST_ERROR * best[0])

    def _window(self, line: Line, later: float) -> Window:
        """`later` bounds the risk at three times the line's length."""
        if not self._affordable(line.length, line.terms):
            raise TooLarge("it has too many states, transitions and conditions for its curve")
        risks, errors = line.invert(self._exact.transform(line))
        slopes = nearby_peak(np.abs(np.gradient(risks, line.times[1])))
        errors += math.exp(-line.damping) * later + slopes * self._ripple.reach(line.times, line.cell)
        inside = line.times > line.length / _RATIO
        return Window(line.times[inside], risks[inside], errors[inside])

    def _affordable(self, length: float, terms: int) -> bool:
        products, numbers = self._exact.cost(1.4 * length)
        leeway = 1 if terms > 2 * _FIRST_TERMS else 20 if self._insist else 2
        # Long sojourns need nodes in step with the terms.
        reach = min(self._exact.routes.longest / length, 1)
        laws = 0 if self._insist and leeway > 1 else self._exact.law_cost * (1 + reach * terms / 512)
        cost = products * terms + laws
        quick = cost <= leeway * _MOST_PRODUCTS
        return quick and terms <= _MOST_TERMS and numbers * terms <= _MOST_NUMBERS * min(leeway, 3)


def _ceiling(window: Window, time: float) -> float:
    """A bound on the risk at a time, from a window that may or may not hold it."""
    later = (window.risks + window.errors)[window.times >= time]
    return float(np.clip(later.min(initial=1), 1e-300, 1))


def _rising(values: np.ndarray) -> np.ndarray:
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
    estimate = min(max(reaching(_rising(risks)), earliest), latest)
    place = int(np.clip(np.searchsorted(times, estimate), 2, len(times) - 1))
    slopes = np.diff(risks[place - 2 : place + 1]) / np.diff(times[place - 2 : place + 1])
    # How far the curve is from the straight line between times.
    bend = min(abs(slopes[1] - slopes[0]) / max(abs(slopes[1]), 1e-300), 1)
    return estimate, max(estimate - earliest, latest - estimate) + bend * (
        times[place] - times[place - 1]
    ) / 4
