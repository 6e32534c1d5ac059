"""Each model's figures as a function of its problem, with their gradient where the solver has one.

Only ratios of these figures are used, so they may be rougher than the published ones. A lifetime's figures
are its mean, its risk time, and its cumulative hazard -log R at some `times`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from sojourn.models.gradient import Gradient, long_run_gradient
from sojourn.models.interface import Problem, Solution
from sojourn.models.maintained.solver import Maintained
from sojourn.models.mixture.mixture import Mixture
from sojourn.models.risk_curve import hazards
from sojourn.models.switching.exact.inversion import RISK_TIME_AIM, most_terms
from sojourn.models.switching.exact.laplace import BromwichLine
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.exact.sensitivity import mean_gradient, risk_gradient
from sojourn.uncertainty.propagation import Response
from sojourn.uncertainty.reruns import EFFORT

_TERMS, _DAMPING = 32, 20.0
_WINDOW = 0.3, 0.7  # of a line's length, within which so few terms are accurate
_NEAR = 0.8, 1.25  # of a time: well inside the window around it
_MOST_LINES = 30
_MOST_SOJOURNS = 1e10  # of a life; past that, rounding hides the worth of one
_FAR = 50.0  # a move in log hazard past which nothing changes
_NUDGE = 1.01  # of a time, for the density


def _hazard_slopes(risks: np.ndarray) -> np.ndarray:
    """Of the cumulative hazard's logarithm, in the risk."""
    return np.exp(hazards(risks)) / hazards(risks)


@dataclass(frozen=True, eq=False)
class MixtureLife(Response):
    level: int
    times: np.ndarray

    def figures(self, problem: Problem) -> np.ndarray:
        mixture, shares = self._mixture(problem)
        risk_time, risks = mixture.risk_time(shares, problem.permitted), self._risks(problem, self.times)
        return np.array([mixture.mean(shares), risk_time, *hazards(shares @ risks)])

    def gradient(self, problem: Problem) -> Gradient | None:
        assert problem.transitions
        (mixture, shares), (mean, risk_time) = self._mixture(problem), self.figures(problem)[:2]
        (then, climb), risks = self._near(problem, risk_time), self._risks(problem, self.times)
        by_state = [
            mixture.state_moments[0] / mean,
            -then / climb,
            *(risks * _hazard_slopes(shares @ risks)).T,
        ]
        return long_run_gradient(problem.transitions, np.where(shares > 0, by_state, 0))

    def curved(self, problem: Problem, ends: np.ndarray) -> np.ndarray:
        """The mean moves in log odds between the states' own, as a share does. The risk time is read off the
        curve, which is nearly flat where the frail states have all failed."""
        (mixture, shares), (mean, risk_time) = self._mixture(problem), self.figures(problem)[:2]
        lives, curved = mixture.state_moments[0][shares > 0], ends.copy()
        if 0 < (place := (mean - lives.min()) / np.ptp(lives)) < 1:
            steps = ends[:, 0] * mean / (np.ptp(lives) * place * (1 - place))
            curved[:, 0] = np.log(
                (lives.min() + np.ptp(lives) * special.expit(special.logit(place) + steps)) / mean
            )
        if risk_time < math.inf and np.isfinite(ends[:, 1]).all():
            permitted = np.array(problem.permitted)
            steps = ends[:, 1] * self._near(problem, risk_time)[1] * _hazard_slopes(permitted)
            risks = -np.expm1(-hazards(permitted) * np.exp(steps.clip(-_FAR, _FAR)))
            curved[:, 1] = np.log(mixture.risk_times(shares, risks) / risk_time)
        return curved

    def _near(self, problem: Problem, time: float) -> tuple[np.ndarray, float]:
        """Each state's risk then, and the slope of the mixture's in log time."""
        times = np.nan_to_num(time, posinf=1) * np.array([1 / _NUDGE, 1, _NUDGE])
        earlier, then, later = self._risks(problem, times).T
        return then, self._mixture(problem)[1] @ (later - earlier) / (2 * math.log(_NUDGE))

    def _mixture(self, problem: Problem) -> tuple[Mixture, np.ndarray]:
        shares = {state: problem.shares[state] for state in problem.states}
        return Mixture.of(problem.lifetimes, shares, self.level), np.array(list(shares.values()))

    def _risks(self, problem: Problem, times: np.ndarray) -> np.ndarray:
        """(states, times)."""
        alone = np.eye(len(problem.states))
        return self._mixture(problem)[0].probabilities(alone, times).down if len(times) else alone[:, :0]


@dataclass(frozen=True, eq=False)
class ExactLife(Response):
    """`estimates` are the published figures. The risk time is sought from there, unless that one is NaN.

    Where the equations are too large for a series, the published curve is exponential, and so follows the
    mean.
    """

    lifetime: Callable[[Problem], ExactLifetime]
    times: np.ndarray
    estimates: np.ndarray

    def figures(self, problem: Problem) -> np.ndarray:
        exact = self.lifetime(problem)
        if self._too_large(exact):
            return self.estimates * (exact.summary.mean / self.estimates[0]) ** self._powers
        risks = np.array([np.interp(time, *_window(exact, time)) for time in self.times])
        risk_time = self._crossing(exact, problem.permitted)[0]
        return np.array([exact.summary.mean, risk_time, *hazards(risks)])

    def without_band(self) -> Response:
        return replace(self, times=self.times[:0], estimates=self.estimates[:2])

    def gradient(self, problem: Problem) -> Gradient | None:
        exact, lives = self.lifetime(problem), self.estimates[:2]
        if lives[np.isfinite(lives)].max(initial=0) * exact.transitions.change_rates.sum() > _MOST_SOJOURNS:
            return None
        of_mean = mean_gradient(exact)
        if self._too_large(exact):
            return of_mean.mapped(self._powers[:, None] / exact.summary.mean)
        time, climb = self._crossing(exact, problem.permitted)
        if math.isclose(time, lives[1], rel_tol=RISK_TIME_AIM):  # which is among the band's times
            time = lives[1]
        of_risk = cache(lambda at: risk_gradient(exact, _line(at), at) if at < math.inf else of_mean)
        slopes = [1 / exact.summary.mean, -1 / climb, *_hazard_slopes(-np.expm1(-self.estimates[2:]))]
        return Gradient.stacked([of_mean, *map(of_risk, (time, *self.times))]).scaled(np.array(slopes))

    @property
    def _powers(self) -> np.ndarray:
        return np.array([1, 1, *[-1] * len(self.times)])

    def _too_large(self, exact: ExactLifetime) -> bool:
        time = self.estimates[1]
        return bool(0 < time < math.inf and most_terms(exact, _line(time).length) < _TERMS)

    def _crossing(self, exact: ExactLifetime, risk: float) -> tuple[float, float]:
        """When the risk is reached, and its slope in log time there."""
        change = exact.summary.mean / self.estimates[0]
        guess = self.estimates[1] * (change if 0 < change < _NEAR[0] or _NEAR[1] < change < math.inf else 1)
        if risk >= exact.summary.failures.sum():
            return math.inf, math.nan
        for _ in range(_MOST_LINES if 0 < guess < math.inf else 0):
            times, risks = _window(exact, guess)
            if risks[0] < risk < risks[-1]:
                time = float(np.interp(risk, risks, times))
                return time, time * float(np.interp(time, times, np.gradient(risks, times)))
            guess *= 2.0 if risk >= risks[-1] else 0.5
        return math.nan, math.nan


def _line(time: float) -> BromwichLine:
    return BromwichLine(2 * time, _TERMS, _DAMPING)


def _window(exact: ExactLifetime, time: float) -> tuple[np.ndarray, np.ndarray]:
    """Times around this one, and their risks."""
    line = _line(time)
    inside = slice(*np.searchsorted(line.times, np.multiply(_WINDOW, line.length)))
    return line.times[inside], np.maximum.accumulate(line.invert(exact.transform(line))[0][inside])


@dataclass(frozen=True, eq=False)
class SimulatedLife(Response):
    """Lives that are too long to simulate count as endless."""

    solution: Callable[[Problem], Solution | None]
    times: np.ndarray

    def figures(self, problem: Problem) -> np.ndarray:
        if (found := self.solution(problem)) is None:
            return np.array([math.inf, math.inf, *0 * self.times])
        risks = np.interp(self.times, found.curve.times, found.curve.risks)
        return np.array([found.mean, found.curve.risk_time, *hazards(risks)])

    def gradient(self, problem: Problem) -> None:
        return None


class LongRun(Response):
    """The `Figures` of the maintained plant, and then an outage's mean length.

    Outages that are too rare to simulate count as none.
    """

    depends_on_start = False

    def figures(self, problem: Problem) -> np.ndarray:
        found = Maintained.of(problem).long_run
        assert found
        if problem.effort < EFFORT and not found.settled:  # a longer run is to be had
            return np.full(len(found.figures) + 1, math.nan)
        figures = np.array(found.figures) if found.rates else np.array([0, 0, 0, found.figures.cost_rate])
        return np.append(figures, figures[0] / figures[1])

    def gradient(self, problem: Problem) -> Gradient | None:
        model = Maintained.of(problem)
        if not (model.long_run and (gradient := model.long_run_gradient())):
            return None
        figures = np.array(model.long_run.figures)
        logs = np.diag(1 / np.where(figures > 0, figures, np.inf))
        return gradient.mapped(np.vstack([logs, logs[0] - logs[1]]))
