"""Chooses one component's law from the study's figure and the records, and says where that falls short."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sojourn.findings import Finding, Severity, refuse
from sojourn.learning.rates import Estimate, GammaRate, drawn_toward, equal_rates_p_value, estimate_rate
from sojourn.learning.weibull import LEAST_FAILURES, WeibullFit, fit_weibull
from sojourn.plant.equipment import Component, Life
from sojourn.stages.equipment.component_records import ComponentRecords
from sojourn.study import STUDY_FILE
from sojourn.study.components import Learning

_SIGNIFICANCE = 0.05


@dataclass
class ChosenLaw:
    """`columns` has what the estimate adds to the rows of `component_laws`, by state or None."""

    component: Component
    source: str = "study"
    columns: dict[str | None, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    weibull: WeibullFit | None = None
    findings: list[Finding] = field(default_factory=list)


class Learner:
    """Every level keeps the study's ratio to the critical one, and every state its `in_state` ratio."""

    def __init__(
        self,
        name: str,
        given: Component,
        learning: Learning,
        records: ComponentRecords,
        level: int,
        levels: int,
    ) -> None:
        self.name, self.given, self.learning, self.records, self.level = name, given, learning, records, level
        self.ratios = given if given.lives else Component((Life(1.0),) * levels)
        self.chosen = ChosenLaw(given)

    def choose(self) -> ChosenLaw:
        if self.learning.method is None:
            return self.chosen
        if self.records.usual_exposure(self.ratios, self.level) == 0:
            self._without_exposure()
            return self.chosen
        if len(self.ratios.lives) > len(self.given.lives) + 1:
            self._tell(
                "info",
                "levels_not_learnt",
                "has the same law at every level, as the records speak only of the critical one. Give it a "
                "`rate` for each level, and their ratios are kept.",
            )
        if self.learning.method == "weibull":
            self._weibull()
        else:
            pooled = self._rate()
            if self.learning.method == "rate_by_state":
                self._by_state(pooled)
        return self.chosen

    def _without_exposure(self) -> None:
        cause = (
            "no failure record covers it. Deliver records to failures/, and name its block under "
            "`failures.items`"
            if self.records.rows.empty
            else "it was at risk for no observed time. Check `failures.observed`, `running` and `idle_wear`"
        )
        if not self.given.lives:
            message = f"The law of '{self.name}' cannot be learnt: {cause}; or give it a `rate` of its own."
            raise refuse("law_not_learnt", message, STUDY_FILE)
        self._tell("warning", "law_not_learnt", f"keeps the study's figure, since {cause}.")

    def _rate(self) -> float:
        """Sets a constant rate, and returns it."""
        usual, error_factor = self.ratios.lives[self.level - 1].rate, self.learning.error_factor
        prior = GammaRate.from_expert(usual, error_factor) if error_factor else None
        rate = estimate_rate(
            self.records.failures, self.records.usual_exposure(self.ratios, self.level), prior
        )
        self._set(rate.value, 1.0, "both" if prior else "records")
        self._set_intervals(rate)
        if not self.records.failures and not prior:
            self._tell(
                "warning",
                "no_failures",
                f"has no failure in the observed time, so its rate of {rate.value:.3g} is that of half a "
                f"failure. The records show only that it is below about {rate.high:.3g}. Add an expert's "
                "`rate` and `error_factor`.",
            )
        return rate.value

    def _by_state(self, pooled: float) -> None:
        seen = self.records.by_state
        if seen.empty:
            self._tell(
                "warning",
                "states_not_learnt",
                "has no learnt rate for each state, only the pooled one: that takes work orders and a log "
                "with dates. Deliver both, or use `learn: rate`.",
            )
            return
        failures, exposures = seen["failures"].to_numpy(float), seen["exposure"].to_numpy()
        speeds = np.array([self.ratios.speed(state, self.level) for state in seen.index])
        in_state = {}
        for state, speed, count, exposure in zip(seen.index, speeds, failures, exposures, strict=True):
            rate = drawn_toward(pooled * speed, count, exposure)
            lives = self.chosen.component.in_state.get(state, self.chosen.component.lives)
            in_state[state] = _scaled(lives, rate.value / (pooled * speed) if speed else 1.0, 1.0)
            self.chosen.columns[state] |= {"low": rate.low, "high": rate.high}
        self.chosen.component = Component(self.chosen.component.lives, in_state)
        self.chosen.columns[None]["states_p_value"] = p_value = equal_rates_p_value(failures, exposures)
        if p_value > _SIGNIFICANCE:
            self._tell(
                "info",
                "states_alike",
                f"has rates that differ between the states by no more than chance would explain (p = "
                f"{p_value:.2f}). `learn: rate` would give a steadier figure.",
            )

    def _weibull(self) -> None:
        if (fit := fit_weibull(self.records.ages)) is None:
            expert = self.ratios.lives[self.level - 1].shape != 1
            known = int(self.records.ages.failures.sum())
            cause = f"fewer than {LEAST_FAILURES}" if known < LEAST_FAILURES else "too alike to bound it"
            self._tell(
                "warning",
                "shape_not_learnt",
                f"has no learnt Weibull shape: its {known:,} failure(s) at a known age are {cause}. "
                + ("The study's law is kept." if expert else "A constant rate is learnt instead."),
            )
            if not expert:
                self._rate()
            return
        if unknown := self.records.failures - int(self.records.ages.failures.sum()):
            self._tell(
                "info",
                "ages_unknown",
                f"has {unknown:,} of its {self.records.failures:,} failure(s) before their item's first "
                "recorded repair, or at no age at all. Its Weibull law rests on the others.",
            )
        self._set(1 / fit.scale.value, fit.shape.value, "records")
        self._set_intervals(fit.rate)
        self.chosen.weibull = fit
        for key, estimate in (("scale", fit.scale), ("shape", fit.shape)):
            self.chosen.columns[None] |= {f"{key}_low": estimate.low, f"{key}_high": estimate.high}

    def _set(self, rate: float, shape: float, source: str) -> None:
        factor = rate / self.ratios.lives[self.level - 1].rate
        in_state = {state: _scaled(lives, factor, shape) for state, lives in self.ratios.in_state.items()}
        self.chosen.component = Component(_scaled(self.ratios.lives, factor, shape), in_state)
        self.chosen.source = source

    def _set_intervals(self, rate: Estimate) -> None:
        self.chosen.columns[None] |= {"low": rate.low, "high": rate.high}
        for state in self.ratios.in_state:
            speed = self.ratios.speed(state, self.level)
            self.chosen.columns[state] |= {"low": rate.low * speed, "high": rate.high * speed}

    def _tell(self, severity: Severity, code: str, predicate: str) -> None:
        self.chosen.findings.append(Finding(severity, code, f"'{self.name}' {predicate}"))


def _scaled(lives: tuple[Life, ...], factor: float, shape: float) -> tuple[Life, ...]:
    return tuple(Life(float(life.rate * factor), shape) for life in lives)
