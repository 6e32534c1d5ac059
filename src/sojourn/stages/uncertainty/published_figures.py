"""From a row of `lifetimes` or `outages` to the `Propagation` of its figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sojourn.models.interface import Problem
from sojourn.models.registry import MAINTAINED, MIXTURE, MODELS
from sojourn.uncertainty.evidence import Evidence
from sojourn.uncertainty.propagation import Propagation

LIFE = ("mean_lifetime", "risk_time")
LONG_RUN = {  # with the columns of their standard errors
    "unavailability": "standard_error",
    "frequency": "frequency_error",
    "shortfall": "shortfall_error",
    "cost_rate": "cost_rate_error",
    "mean_down_time": "",
}
_NONE = np.empty(0)


@dataclass(frozen=True, eq=False)
class PublishedFigures:
    """`problems` are by scenario. A best mix that no durations can reach has only its shares."""

    problems: Mapping[str, Problem]
    evidence: Evidence

    def mean(self, life: Any) -> Propagation | None:
        return self._life(life, life.method, np.array([life.mean, math.nan]), _NONE)

    def life(self, life: Any, times: np.ndarray, hazards: np.ndarray) -> list[Propagation]:
        """One for the mean and one for the curve, where only that is simulated; else one for both."""
        if life.method == "exact" and life.risk_time_method != "exact":
            curve = self._life(life, "simulated", np.array([math.nan, life.risk_time, *hazards]), times)
            return [each for each in (self.mean(life), curve) if each]
        both = self._life(life, life.method, np.array([life.mean, life.risk_time, *hazards]), times)
        return [both] if both else []

    def long_run(self, outages: Mapping[str, Any]) -> Propagation:
        from sojourn.uncertainty.responses import LongRun  # imports numba

        estimates = np.array([outages[quantity] for quantity in LONG_RUN])
        errors = np.nan_to_num([outages.get(column, 0.0) for column in LONG_RUN.values()])
        # An outage's length is the ratio of the first two, and its error is at most this.
        errors[-1] = np.nan_to_num(estimates[-1] * np.hypot(*errors[:2] / estimates[:2]))
        return Propagation(LongRun(), self.problems[outages["scenario"]], estimates, errors, self.evidence)

    def _life(self, life: Any, method: str, estimates: np.ndarray, times: np.ndarray) -> Propagation | None:
        from sojourn.uncertainty.routes import life_response  # imports numba

        estimates[~((estimates > 0) & (estimates < math.inf))] = math.nan
        if np.isnan(estimates).all():
            return None
        model, problem = MODELS[life.model], self.problems[life.scenario]
        if model != MAINTAINED:
            problem = replace(problem, upkeep=None)
        if model == MIXTURE and life.scenario != "current":  # at held shares it owes nothing to the log
            problem = replace(problem, transitions=None)
        errors = [life.standard_error, life.risk_time_error * (life.risk_time_method != "exact"), *0 * times]
        response = life_response(model, problem, life.level, times, estimates, method == "exact")
        return Propagation(response, problem, estimates, np.nan_to_num(errors), self.evidence)
