"""The stage for a plant that keeps changing its operation state."""

import math
from collections.abc import Mapping
from itertools import product
from typing import TYPE_CHECKING, Any, cast

from sojourn.models.interface import Problem
from sojourn.models.registry import AGEING, RESTART
from sojourn.plant.maintenance import Duty
from sojourn.stages.lifetime_rows import failure_share_rows, lifetime_rows
from sojourn.stages.operation.process import start_from
from sojourn.stages.reliability.idle_rates import idle_rates
from sojourn.stages.reliability.restart_rows import restart_rows
from sojourn.stages.reliability.scenarios import current_problem, scenarios
from sojourn.stages.reliability.switching_findings import Case, no_gains, switching_findings
from sojourn.stages.stage import stage
from sojourn.study.components import Learning
from sojourn.study.settings import Simulation, TimeUnits
from sojourn.tables.importance import FAILURE_SHARES, IMPORTANCE
from sojourn.tables.laws import COMPONENT_LAWS
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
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
    duties: dict[str, Duty],
    learning: Mapping[str, Learning],
    critical_level: int,
    permitted: float,
    simulation: Simulation,
) -> Output:
    """The plant's lifetime and risk as it moves from state to state: with wear and failures carried along
    (`ageing`), and with every part as new at each change (`restart`)."""
    operation = transition_probabilities, limit_probabilities, fit_tests
    current = current_problem(operation, component_laws, time_units, idle_wear, permitted, simulation)
    if current is None:
        return Output()
    transitions = current.transitions
    tables: Records = {table: [] for table in _TABLES}
    solutions: dict[Case, SwitchingSolution | None] = {}
    metrics, findings = {}, list(idle_rates(current, component_laws[COMPONENT_LAWS], learning, duties))
    start = start_from(transition_probabilities, limit_probabilities)
    for (scenario, problem), model in product(scenarios(current, optimization, start), (RESTART, AGEING)):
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
