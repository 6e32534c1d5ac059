"""Intervals for the `ageing` model's figures, as far as they can be afforded."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from sojourn.distributions.survival import variation
from sojourn.models.mixture.optimization import realizing_sojourns
from sojourn.models.switching.exact.state_space import StateSpace, TooLarge
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.operation.process import Process
from sojourn.uncertainty.bayesian_bootstrap import Resampler, Resamples
from sojourn.uncertainty.mixture_intervals import Figures, Found
from sojourn.uncertainty.sensitivity import SOLVED_SHARE, Sensitivity, log_hazard
from sojourn.uncertainty.surrogate import TERMS, Operations, StandIn

_FEWEST_RESAMPLES, _MOST_RESAMPLES = 200, 2_000
_MOST_NUMBERS = 4_000_000  # resamples times transitions
_EFFORT, _EFFORT_OF_ONE = 2e9, 0.3e9  # in about nanoseconds
_PASS_EFFORT = 8e4  # for each condition, whatever its size
_BAND_RISKS = np.array([0.002, 0.25, 0.6, 0.95])
_TOO_DEAR = "it would take too long for a plant of this size"
_UNLIKE = "the sojourns are too long beside the lifetime, and too far from exponential, for the quick method"


class _Task(NamedTuple):
    """`points` is its cost for each resample solved. `work` says whether the stand-in could be trusted."""

    name: str
    level: int
    points: int
    work: Callable[[Sensitivity], bool]


@dataclass(frozen=True, eq=False)
class AgeingIntervals:
    """`starts` counts the realizations that began in each state, and `unit` is that of the sojourns."""

    figures: Figures
    process: Process
    resampler: Resampler
    starts: np.ndarray
    unit: float
    idle_wear: float
    count: int
    rng: np.random.Generator
    found: Found

    def work_out(self) -> dict[str, list[str]]:
        """Add to `found`, the most wanted first. Returns the figures that are left out, by cause."""
        left_out: dict[str, list[str]] = {}
        budget, stand_in = _EFFORT, cache(self._stand_in)
        for task in self._tasks():
            model = stand_in(task.level)
            if isinstance(model, str):
                left_out.setdefault(model, []).append(task.name)
                continue
            each = task.points * model.effort
            count = min(
                max(int(_EFFORT_OF_ONE / each / SOLVED_SHARE), _FEWEST_RESAMPLES), self._resamples_wanted
            )
            effort = each * (SOLVED_SHARE * count + 6) + 10 * _PASS_EFFORT * len(model.damage.live)
            if effort > budget:
                left_out.setdefault(_TOO_DEAR, []).append(task.name)
                continue
            budget -= effort
            with suppress(np.linalg.LinAlgError):  # from a life that only rounding keeps from being endless
                if task.work(Sensitivity(model, *self._current).first(count)):
                    continue
            left_out.setdefault(_UNLIKE, []).append(task.name)
        return left_out

    def _tasks(self) -> Iterator[_Task]:
        for life in self.figures.current:
            critical = life.level == self.figures.critical_level
            at = "" if critical else f" at level {life.level}"
            if 0 < life.mean < math.inf:
                yield _Task(f"the mean lifetime{at}", life.level, 1, partial(self._mean, life))
            if 0 < life.risk_time < math.inf:
                yield _Task(f"the risk time{at}", life.level, TERMS, partial(self._risk_time, life))
            for best in self.figures.optimized if critical else ():
                yield _Task("the gain", life.level, 2, partial(self._gain, life, best))
            if critical and self.figures.curve["risk"].any():
                yield _Task("the risk curve", life.level, TERMS * (len(_BAND_RISKS) + 1), self._band)

    def _mean(self, life: Any, own: Sensitivity) -> bool:
        added = self._add("mean_lifetime", life, life.mean, own.mean_ends(life.mean))
        if added and life.level == self.figures.critical_level:
            slopes, by = own.model.mean_slopes(own.estimate), np.zeros((2, len(self._routes)))
            stretching = slopes.means * own.estimate.means + slopes.residuals * own.estimate.residuals
            by[:, self._routes] = slopes.probabilities[0], stretching[0]
            self.found.variances["mean_lifetime", "ageing"] = self.resampler.variances(*by / life.mean)
        return added

    def _risk_time(self, life: Any, own: Sensitivity) -> bool:
        ends = own.risk_time_ends(life.risk_time, self.figures.permitted)
        return self._add("risk_time", life, life.risk_time, ends)

    def _gain(self, life: Any, best: Any, now: Sensitivity) -> bool:
        states, count = self.figures.states, len(now.resamples.initial)
        present = (states[name].to_numpy()[None] for name in ("embedded_probability", "limit_probability"))
        drawn = self._drawn.visits[:count], self._drawn.shares[:count]
        estimate = self._optimized(best.scenario, now.estimate, *present)
        then = Sensitivity(now.model, estimate, self._optimized(best.scenario, now.resamples, *drawn))
        return self._add("gain", best, best.mean - life.mean, now.gain_ends(then, life.mean, best.mean))

    def _band(self, own: Sensitivity) -> bool:
        """The shifts in log hazard at a few times, read off between them."""
        curve = self.figures.curve
        times, risks = curve["time"].to_numpy(), curve["risk"].to_numpy()
        wanted = np.append(_BAND_RISKS * risks[-1], self.figures.permitted)
        places = np.unique(np.searchsorted(risks, wanted).clip(max=len(risks) - 1))
        places = places[times[places] > 0]
        shifts = np.array([own.risk_shifts(times[place], risks[place]) for place in places])
        if not len(places) or np.isnan(shifts).any():
            return False
        logs = np.log(times.clip(times[places[0]]))
        moved = log_hazard(risks) + np.array([np.interp(logs, logs[places], end) for end in shifts.T])
        self.found.add_band(curve, -np.expm1(-np.exp(moved)) * (risks > 0))
        return True

    def _add(self, quantity: str, life: Any, estimate: float, ends: np.ndarray) -> bool:
        if known := bool(np.isfinite(ends).all()):
            self.found.add(quantity, life, estimate, ends)
        return known

    def _stand_in(self, level: int) -> StandIn | str:
        equipment = PlantArrays.of(self.figures.plant, self.process.states, level, self.idle_wear)
        if not equipment.exponential:
            return "it has Weibull parts, and each resample would need a simulation of its own"
        try:
            return StandIn(equipment, StateSpace.of(equipment), *self._pairs)
        except TooLarge:
            return _TOO_DEAR

    @property
    def _resamples_wanted(self) -> int:
        return min(self.count, _MOST_RESAMPLES, max(_MOST_NUMBERS // len(self._routes), _FEWEST_RESAMPLES))

    @cached_property
    def _pairs(self) -> tuple[np.ndarray, ...]:
        return np.nonzero(self.process.probabilities)

    @cached_property
    def _kept(self) -> np.ndarray:
        """Which of all states the process has."""
        return self.figures.states["state"].isin(self.process.states).to_numpy()

    @cached_property
    def _routes(self) -> np.ndarray:
        """Which of all transitions it has."""
        return self._kept[self.resampler.evidence.sources] & self._kept[self.resampler.evidence.targets]

    @cached_property
    def _drawn(self) -> Resamples:
        return self.resampler.draw(self._resamples_wanted, self.rng)

    @cached_property
    def _current(self) -> tuple[Operations, Operations]:
        """The estimate and the resamples."""
        process, drawn, starts = self.process, self._drawn, self.starts[self._kept]
        laws = [process.laws[pair] for pair in zip(*self._pairs, strict=True)]
        means = self.unit * np.array([law.mean for law in laws])
        residuals = means * (1 + np.array([variation(law) for law in laws])) / 2
        estimate = process.initial, process.probabilities[self._pairs], means, residuals
        sources, count = self.resampler.evidence.sources[self._routes], len(drawn.shares)
        if starts.any():
            # One more start, at a random moment, keeps a log's only first state from being certain.
            initial = self.rng.standard_gamma(starts + drawn.shares[:, self._kept])
        elif self.figures.states["initial_probability"][self._kept].any():
            initial = np.tile(process.initial, (count, 1))
        else:
            initial = drawn.shares[:, self._kept]
        stretches = drawn.stretches[:, sources]
        return Operations(*(part[None] for part in estimate)), Operations(
            initial / initial.sum(axis=1, keepdims=True),
            drawn.probabilities[:, self._routes],
            means * stretches,
            np.maximum(residuals * drawn.shapes[:, sources], means / 2) * stretches,
        )

    def _optimized(
        self, scenario: str, now: Operations, visits: np.ndarray, shares: np.ndarray
    ) -> Operations:
        """Each process with the mean sojourns that give its own best mix."""
        best, sources = self.figures.best_shares(scenario, shares)[:, self._kept], self._pairs[0]
        sojourns = np.add.reduceat(now.probabilities * now.means, np.unique(sources, return_index=True)[1], 1)
        name = self.figures.optimize and self.figures.optimize.keep_mean_sojourn_of
        keep = self.process.states.index(name) if name in self.process.states else None
        wanted = np.array(
            [
                realizing_sojourns(mix, often, means, keep if keep is not None and mix[keep] > 0 else None)
                for mix, often, means in zip(best, visits[:, self._kept], sojourns, strict=True)
            ]
        )
        factors = np.divide(wanted, sojourns, out=np.ones_like(wanted), where=sojourns > 0)[:, sources]
        return now._replace(means=now.means * factors, residuals=now.residuals * factors)
