"""The stage for a plant that keeps changing its operation state."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from sojourn.distributions.histogram import histogram
from sojourn.models.interface import Problem
from sojourn.models.registry import AGEING, RESTART
from sojourn.models.switching.simulation.exponentiality import SIGNIFICANCE, exponentiality
from sojourn.models.transitions import Transitions
from sojourn.plant.importance import Subject
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.lifetime_rows import lifetime_rows
from sojourn.stages.operation.process import process_from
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
    from sojourn.models.switching.simulation.sampling import Sample
    from sojourn.models.switching.solver import Gain, SwitchingSolution

_TABLES = (
    LIFETIMES,
    RISK_CURVE,
    FAILURE_SHARES,
    IMPORTANCE,
    RESTART_SIMULATION,
    RESTART_TRANSITIONS,
    RESTART_HISTOGRAM,
)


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
    lifetimes, shares = (
        lifetimes_in(component_laws),
        limit_probabilities[STATES].set_index("state")["limit_probability"],
    )
    if lifetimes is None or shares.empty or shares.hasnans:
        return Output()
    process = process_from(transition_probabilities, limit_probabilities, fit_tests)
    transitions = Transitions.of(process, time_units.sojourn_in_lifetime) if process else None
    current = Problem(
        lifetimes, shares.to_dict(), permitted, transitions, idle_wear, simulation.runs, simulation.seed
    )
    tables: Records = {table: [] for table in _TABLES}
    answers: dict[Case, SwitchingSolution | None] = {}
    for scenario, problem in _scenarios(current, optimization):
        for model in (RESTART, AGEING):
            solutions = cast("list[SwitchingSolution | None]", model.solve(problem))
            answers |= {Case(scenario, model.name, level): each for level, each in enumerate(solutions, 1)}
            for table, rows in lifetime_rows(model, scenario, solutions, permitted).items():
                tables[table] += rows
    metrics, findings = {}, []
    for case, answer in answers.items():
        if answer is None:
            continue
        if transitions and case.model == RESTART.name and answer.sample and math.isfinite(answer.mean):
            exact = answer.mean if answer.standard_error is None else math.nan
            for table, rows in _simulation_rows(answer.sample, transitions, exact).items():
                tables[table] += [{"scenario": case.scenario, "level": case.level, **row} for row in rows]
        if case.level == critical_level and answer.failures.any():
            tables[FAILURE_SHARES] += [
                {"scenario": case.scenario, "model": case.model, "state": state, "share": share}
                for state, share in zip(current.states, answer.failures / answer.failures.sum(), strict=True)
            ]
        if (case.scenario, case.level) == ("current", critical_level):
            metrics[f"{case.model}_mean_lifetime"] = answer.mean
            if not math.isnan(answer.curve.risk_time):
                metrics[f"{case.model}_risk_time"] = answer.curve.risk_time
    ageing = answers.get(Case("current", AGEING.name, critical_level))
    if transitions and ageing and math.isfinite(ageing.mean):
        from sojourn.models.switching.solver import Switching  # imports numba

        gains, whole = Switching.of(current, critical_level).ageing_gains(ageing)
        tables[IMPORTANCE] = [_gain_row(*each, ageing.mean) for each in gains.items()]
        findings += [] if whole else [no_gains("blocks" if gains else "parts")]
    if transitions:  # or the figures are the mixture's, and so are the findings
        findings += switching_findings(
            answers, critical_level, permitted, simulation.runs, time_units.lifetime
        )
    return Output.of(tables, findings, metrics)


def _scenarios(current: Problem, optimization: Output) -> Iterator[tuple[str, Problem]]:
    """The current process, and each best mix that a change of durations can reach."""
    yield "current", current
    for scenario, rows in optimization[OPTIMUM].groupby("scenario", sort=False):
        if rows["reachable"].all():
            by_state = rows.set_index("state")
            now, best = (
                by_state[f"{each}_mean_sojourn"][list(current.states)] for each in ("current", "optimal")
            )
            factors = (best / now).where(now > 0).fillna(1).to_numpy()
            scaled = current.transitions and current.transitions.scaled(factors)
            yield (
                scenario,
                replace(current, shares=by_state["optimal_probability"].to_dict(), transitions=scaled),
            )


def _gain_row(subject: Subject, gain: "Gain", mean: float) -> dict[str, Any]:
    keys = {"model": AGEING.name, "subject": "block" if subject.block else "component", **subject._asdict()}
    value, error = gain
    method = {"method": "exact"} if error is None else {"method": "simulated", "standard_error": error}
    return {**keys, "mean_gain": value, "relative_gain": value / mean, **method}


def _simulation_rows(sample: "Sample", routes: Transitions, exact_mean: float) -> Records:
    mean, sd, error = sample.moments
    bins = histogram(sample.lives.lengths)
    test = exponentiality(bins.edges, bins.counts, mean)
    verdict = "too few data" if test.dof < 1 else "rejected" if test.p_value < SIGNIFICANCE else "accepted"
    summary = {"runs": sample.runs, "mean": mean, "standard_error": error, "sd": sd, "exact_mean": exact_mean}
    summary |= {name: getattr(test, name) for name in ("statistic", "dof", "critical_value", "p_value")}
    pairs = zip(routes.sources, routes.targets, sample.lives.passes, sample.lives.failures, strict=True)
    return {
        RESTART_SIMULATION: [{**summary, "verdict": verdict}],
        RESTART_TRANSITIONS: [
            {
                "from_state": routes.states[b],
                "to_state": routes.states[to],
                "transitions": n,
                "failures": failed,
            }
            for b, to, n, failed in pairs
        ],
        RESTART_HISTOGRAM: [
            {"low": low, "high": high, "count": count, "expected": expected}
            for low, high, count, expected in zip(
                bins.edges[:-1], bins.edges[1:], bins.counts, test.expected, strict=True
            )
        ],
    }
