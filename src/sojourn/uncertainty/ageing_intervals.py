"""Intervals for the `ageing` model's figures, as far as they can be afforded."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from sojourn.distributions.survival import variation
from sojourn.models.mixture.optimization import realizing_sojourns
from sojourn.models.switching.exact.state_space import StateSpace, TooLarge
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.operation.process import Process
from sojourn.uncertainty.bayesian_bootstrap import Resampler, Resamples
from sojourn.uncertainty.estimates import Baseline, Estimates, Interval, Intervals, LevelEstimate, Obstacle
from sojourn.uncertainty.sensitivity import SOLVED_SHARE, Sensitivity, log_hazard
from sojourn.uncertainty.surrogate import TERMS, Processes, Surrogate

_FEWEST_RESAMPLES, _MOST_RESAMPLES = 200, 2_000
_MOST_NUMBERS = 4_000_000  # resamples times transitions
_EFFORT, _EFFORT_OF_ONE = 2e9, 0.3e9  # in about nanoseconds
_PASS_EFFORT = 8e4  # for each place, whatever its size
_BAND_RISKS = np.array([0.002, 0.25, 0.6, 0.95])


class _Task(NamedTuple):
    """`points` is its cost for each resample solved. `work` says whether the surrogate could be trusted."""

    quantity: str
    level: int
    points: int
    work: Callable[[Sensitivity], bool]


@dataclass(frozen=True, eq=False)
class AgeingIntervals:
    """`starts` counts the realizations that began in each state, and `unit` is that of the sojourns.

    Without any, the process starts from the study's own p_b(0) if it has a `given_start`, or else from p_b.
    """

    estimates: Estimates
    now: Baseline
    process: Process
    resampler: Resampler
    starts: np.ndarray
    given_start: bool
    unit: float
    idle_wear: float
    count: int
    rng: np.random.Generator
    found: Intervals = field(default_factory=Intervals)

    def work_out(self) -> Intervals:
        """The most wanted first."""
        budget, surrogate = _EFFORT, cache(self._surrogate)
        for task in self._tasks():
            model = surrogate(task.level)
            if isinstance(model, Obstacle):
                self._leave_out(task, model)
                continue
            each = task.points * model.effort
            count = min(
                max(int(_EFFORT_OF_ONE / each / SOLVED_SHARE), _FEWEST_RESAMPLES), self._resamples_wanted
            )
            effort = each * (SOLVED_SHARE * count + 6) + 10 * _PASS_EFFORT * len(model.space.live)
            if effort > budget:
                self._leave_out(task, Obstacle.TOO_LARGE)
                continue
            budget -= effort
            with suppress(np.linalg.LinAlgError):  # from a life that only rounding keeps from being endless
                if task.work(Sensitivity(model, *self._current).first(count)):
                    continue
            self._leave_out(task, Obstacle.SURROGATE_DISAGREES)
        return self.found

    def _leave_out(self, task: _Task, obstacle: Obstacle) -> None:
        self.found.left_out.setdefault(obstacle, []).append((task.quantity, task.level))

    def _tasks(self) -> Iterator[_Task]:
        for life in self.estimates.by_level:
            critical = life.level == self.now.critical_level
            if 0 < life.mean < math.inf:
                yield _Task("mean_lifetime", life.level, 1, partial(self._mean, life))
            if 0 < life.risk_time < math.inf:
                yield _Task("risk_time", life.level, TERMS, partial(self._risk_time, life))
            for scenario in self.estimates.best_means if critical else ():
                yield _Task("gain", life.level, 2, partial(self._gain, life, scenario))
            if critical and self.estimates.risks.any():
                yield _Task("risk_curve", life.level, TERMS * (len(_BAND_RISKS) + 1), self._band)

    def _mean(self, life: LevelEstimate, own: Sensitivity) -> bool:
        added = self._add(
            Interval("mean_lifetime", "current", life.level, life.mean, *own.mean_ends(life.mean))
        )
        if added and life.level == self.now.critical_level:
            slopes, by = own.model.mean_slopes(own.estimate), np.zeros((2, len(self._kept_transitions)))
            stretching = slopes.means * own.estimate.means + slopes.residuals * own.estimate.residuals
            by[:, self._kept_transitions] = slopes.probabilities[0], stretching[0]
            self.found.variances["mean_lifetime"] = self.resampler.variances(*by / life.mean)
        return added

    def _risk_time(self, life: LevelEstimate, own: Sensitivity) -> bool:
        ends = own.risk_time_ends(life.risk_time, self.now.permitted)
        return self._add(Interval("risk_time", "current", life.level, life.risk_time, *ends))

    def _gain(self, life: LevelEstimate, scenario: str, own: Sensitivity) -> bool:
        best, count = self.estimates.best_means[scenario], len(own.resamples.initial)
        estimate = self._optimized(scenario, own.estimate, self.now.visits[None], self.now.shares[None])
        drawn = self._optimized(
            scenario, own.resamples, self._drawn.visits[:count], self._drawn.shares[:count]
        )
        ends = own.gain_ends(Sensitivity(own.model, estimate, drawn), life.mean, best)
        return self._add(Interval("gain", scenario, life.level, best - life.mean, *ends))

    def _band(self, own: Sensitivity) -> bool:
        """The shifts in log hazard at a few times, read off between them."""
        times, risks = self.estimates.times, self.estimates.risks
        wanted = np.append(_BAND_RISKS * risks[-1], self.now.permitted)
        places = np.unique(np.searchsorted(risks, wanted).clip(max=len(risks) - 1))
        places = places[times[places] > 0]
        shifts = np.array([own.risk_shifts(times[place], risks[place]) for place in places])
        if not len(places) or np.isnan(shifts).any():
            return False
        logs = np.log(times.clip(times[places[0]]))
        moved = log_hazard(risks) + np.array([np.interp(logs, logs[places], end) for end in shifts.T])
        self.found.set_band(risks, -np.expm1(-np.exp(moved)) * (risks > 0))
        return True

    def _add(self, interval: Interval) -> bool:
        if known := math.isfinite(interval.low) and math.isfinite(interval.high):
            self.found.ends.append(interval)
        return known

    def _surrogate(self, level: int) -> Surrogate | Obstacle:
        equipment = PlantArrays.of(self.now.lifetimes.plant, self.process.states, level, self.idle_wear)
        if not equipment.exponential:
            return Obstacle.WEIBULL_PARTS
        try:
            return Surrogate(equipment, StateSpace.of(equipment), *self._transitions)
        except TooLarge:
            return Obstacle.TOO_LARGE

    @property
    def _resamples_wanted(self) -> int:
        return min(
            self.count, _MOST_RESAMPLES, max(_MOST_NUMBERS // len(self._kept_transitions), _FEWEST_RESAMPLES)
        )

    @cached_property
    def _transitions(self) -> tuple[np.ndarray, ...]:
        return np.nonzero(self.process.probabilities)

    @cached_property
    def _kept(self) -> np.ndarray:
        """Which of all states the process has."""
        return np.array([state in self.process.states for state in self.now.states])

    @cached_property
    def _kept_transitions(self) -> np.ndarray:
        """Which of all transitions it has."""
        return self._kept[self.resampler.statistics.sources] & self._kept[self.resampler.statistics.targets]

    @cached_property
    def _drawn(self) -> Resamples:
        return self.resampler.draw(self._resamples_wanted, self.rng)

    @cached_property
    def _current(self) -> tuple[Processes, Processes]:
        """The estimate and the resamples."""
        process, drawn, starts = self.process, self._drawn, self.starts[self._kept]
        laws = [process.laws[each] for each in zip(*self._transitions, strict=True)]
        means = self.unit * np.array([law.mean for law in laws])
        residuals = means * (1 + np.array([variation(law) for law in laws])) / 2
        estimate = process.initial, process.probabilities[self._transitions], means, residuals
        sources, count = self.resampler.statistics.sources[self._kept_transitions], len(drawn.shares)
        if starts.any():
            # One more start, at a random moment, keeps a log's only first state from being certain.
            initial = self.rng.standard_gamma(starts + drawn.shares[:, self._kept])
        elif self.given_start:
            initial = np.tile(process.initial, (count, 1))
        else:
            initial = drawn.shares[:, self._kept]
        stretches = drawn.stretches[:, sources]
        return Processes(*(part[None] for part in estimate)), Processes(
            initial / initial.sum(axis=1, keepdims=True),
            drawn.probabilities[:, self._kept_transitions],
            means * stretches,
            np.maximum(residuals * drawn.shapes[:, sources], means / 2) * stretches,
        )

    def _optimized(self, scenario: str, now: Processes, visits: np.ndarray, shares: np.ndarray) -> Processes:
        """Each process with the mean sojourns that give its own best mix."""
        best, sources = self.now.best_mixes(scenario, shares)[:, self._kept], self._transitions[0]
        sojourns = np.add.reduceat(now.probabilities * now.means, np.unique(sources, return_index=True)[1], 1)
        name = self.now.keep_mean_sojourn_of
        keep = self.process.states.index(name) if name and name in self.process.states else None
        wanted = np.array(
            [
                realizing_sojourns(mix, often, means, keep if keep is not None and mix[keep] > 0 else None)
                for mix, often, means in zip(best, visits[:, self._kept], sojourns, strict=True)
            ]
        )
        factors = np.divide(wanted, sojourns, out=np.ones_like(wanted), where=sojourns > 0)[:, sources]
        return now._replace(means=now.means * factors, residuals=now.residuals * factors)
