"""The stage for a plant that keeps changing its operation state."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any, cast

from sojourn.models.interface import Problem
from sojourn.models.registry import AGEING, RESTART
from sojourn.models.transitions import Transitions
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.lifetime_rows import failure_share_rows, lifetime_rows
from sojourn.stages.operation.process import process_from
from sojourn.stages.reliability.restart_rows import restart_rows
from sojourn.stages.reliability.switching_findings import Case, no_gains, switching_findings
from sojourn.stages.stage import stage
from sojourn.study.settings import Simulation, TimeUnits
from sojourn.tables.importance import FAILURE_SHARES, IMPORTANCE
from sojourn.tables.lifetimes import LIFETIMES, OPTIMUM, RISK_CURVE
from sojourn.tables.operation import STATES
from sojourn.tables.output import Output
from sojourn.tables.schema import Records
from sojourn.tables.switching import RESTART_HISTOGRAM, RESTART_SIMULATION, RESTART_TRANSITIONS

if TYPE_CHECKING:
    from sojourn.models.switching.solver import SwitchingSolution

_RESTART_TABLES = (RESTART_SIMULATION, RESTART_TRANSITIONS, RESTART_HISTOGRAM)
_TABLES = (LIFETIMES, RISK_CURVE, FAILURE_SHARES, IMPORTANCE, *_RESTART_TABLES)


@stage(*_TABLES)
def switching_lifetimes(
    transition_probabilities: Output,
    limit_probabilities: Output,
    fit_tests: Output,
    component_laws: Output,
    optimization: Output,
    time_units: TimeUnits,
    idle_wear: float,
    critical_level: int,
    permitted: float,
    simulation: Simulation,
) -> Output:
    """The plant's lifetime and risk as it moves from state to state: with wear and failures carried along
    (`ageing`), and with every part as new at each change (`restart`)."""
    lifetimes = lifetimes_in(component_laws)
    shares = limit_probabilities[STATES].set_index("state")["limit_probability"]
    if lifetimes is None or shares.empty or shares.hasnans:
        return Output()
    process = process_from(transition_probabilities, limit_probabilities, fit_tests)
    transitions = Transitions.of(process, time_units.sojourn_in_lifetime) if process else None
    current = Problem(
        lifetimes, shares.to_dict(), permitted, transitions, idle_wear, simulation.runs, simulation.seed
    )
    tables: Records = {table: [] for table in _TABLES}
    solutions: dict[Case, SwitchingSolution | None] = {}
    metrics, findings = {}, []
    for (scenario, problem), model in product(_scenarios(current, optimization), (RESTART, AGEING)):
        by_level = cast("list[SwitchingSolution | None]", model.solve(problem))
        solutions |= {Case(scenario, model.name, level): each for level, each in enumerate(by_level, 1)}
        for table, rows in lifetime_rows(model, scenario, by_level, permitted).items():
            tables[table] += rows
    for case, solution in solutions.items():
        if solution and transitions and case.model == RESTART.name:
            for table, rows in restart_rows(solution, transitions).items():
                tables[table] += [{"scenario": case.scenario, "level": case.level, **row} for row in rows]
        if solution and case.level == critical_level:
            failures = dict(zip(current.states, solution.failures, strict=True))
            tables[FAILURE_SHARES] += failure_share_rows(case.model, case.scenario, failures)
            if case.scenario == "current":
                metrics[f"{case.model}_mean_lifetime"] = solution.mean
                if not math.isnan(solution.curve.risk_time):
                    metrics[f"{case.model}_risk_time"] = solution.curve.risk_time
    if transitions:  # or the figures are the mixture's, and so are the gains and findings
        ageing = solutions[Case("current", AGEING.name, critical_level)]
        if ageing and math.isfinite(ageing.mean):
            tables[IMPORTANCE], complete = _gains(current, critical_level, ageing)
            findings += [] if complete else [no_gains("blocks" if tables[IMPORTANCE] else "parts")]
        findings += switching_findings(
            solutions, critical_level, permitted, current.runs, time_units.lifetime
        )
    return Output.of(tables, findings, metrics)


def _scenarios(current: Problem, optimization: Output) -> Iterator[tuple[str, Problem]]:
    """The current process, and each best mix that a change of durations can reach."""
    yield "current", current
    for scenario, rows in optimization[OPTIMUM].groupby("scenario", sort=False):
        if rows["reachable"].all():
            best = rows.set_index("state")
            ratios = best["optimal_mean_sojourn"] / best["current_mean_sojourn"]
            factors = ratios.where(best["current_mean_sojourn"] > 0).fillna(1)[list(current.states)]
            scaled = current.transitions and current.transitions.scaled(factors.to_numpy())
            yield scenario, replace(current, shares=best["optimal_probability"].to_dict(), transitions=scaled)


def _gains(problem: Problem, level: int, solution: "SwitchingSolution") -> tuple[list[dict[str, Any]], bool]:
    from sojourn.models.switching.gains import ageing_gains  # imports numba

    gains, complete = ageing_gains(problem, level, solution)
    rows = [
        {
            "model": AGEING.name,
            "subject": subject.kind,
            **subject._asdict(),
            "mean_gain": gain,
            "relative_gain": gain / solution.mean,
            **({"method": "exact"} if error is None else {"method": "simulated", "standard_error": error}),
        }
        for subject, (gain, error) in gains.items()
    ]
    return rows, complete
