"""The stage for a plant that keeps changing its operation state."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from sojourn.analysis.mixes import Records
from sojourn.analysis.process import process_from
from sojourn.analysis.stage import Output, stage
from sojourn.analysis.switching_findings import Case, no_gains, switching_findings
from sojourn.findings import Finding
from sojourn.operation.histogram import histogram
from sojourn.reliability.importance import Subject
from sojourn.reliability.lifetime import Lifetimes
from sojourn.reliability.mixture import means_in_level
from sojourn.reliability.plant import Plant
from sojourn.reliability.switching.exponentiality import SIGNIFICANCE, exponentiality
from sojourn.reliability.switching.routes import Routes
from sojourn.store.tables.importance import FAILURE_SHARES, IMPORTANCE
from sojourn.store.tables.lifetimes import LIFETIMES, OPTIMUM, RISK_CURVE
from sojourn.store.tables.switching import RESTART_HISTOGRAM, RESTART_SIMULATION, RESTART_TRANSITIONS
from sojourn.study.settings import Simulation, TimeUnits

if TYPE_CHECKING:
    from sojourn.reliability.switching.answers import Answer, Gain
    from sojourn.reliability.switching.sampling import Sample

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
    optimization: Output,
    plant: Plant | None,
    time_units: TimeUnits,
    idle_wear: float,
    critical_level: int,
    permitted: float,
    simulation: Simulation,
) -> Output:
    """The plant's lifetime and risk as it moves from state to state: with wear and failures carried along
    (`ageing`), and with every part as new at each change (`restart`)."""
    process = (
        None if plant is None else process_from(transition_probabilities, limit_probabilities, fit_tests)
    )
    if plant is None or process is None:
        return Output()
    from sojourn.reliability.switching.answers import Switching  # imports numba

    tables: Records = {table: [] for table in _TABLES}
    answers: dict[Case, Answer | None] = {}
    findings: list[Finding] = []
    lifetimes = Lifetimes(plant)
    for scenario, routes in _scenarios(Routes.of(process, time_units.sojourn_in_lifetime), optimization):
        for level in range(1, plant.levels + 1):
            solver = Switching(
                lifetimes, routes, level, idle_wear, permitted, simulation.runs, simulation.seed
            )
            answers[Case(scenario, "restart", level)] = restart = solver.restart()
            answers[Case(scenario, "ageing", level)] = ageing = solver.ageing()
            if restart and restart.sample and math.isfinite(restart.mean):
                exact = restart.mean if restart.standard_error is None else math.nan
                for table, rows in _simulation_rows(restart.sample, routes, exact).items():
                    tables[table] += [{"scenario": scenario, "level": level, **row} for row in rows]
            if (scenario, level) == ("current", critical_level) and ageing and math.isfinite(ageing.mean):
                gains, whole = solver.ageing_gains(ageing)
                tables[IMPORTANCE] = [_gain_row(*each, ageing.mean) for each in gains.items()]
                findings += [] if whole else [no_gains("blocks" if gains else "parts")]
    figures = {}
    for case, answer in answers.items():
        if answer is None:
            continue
        tables[LIFETIMES].append(_lifetime_row(case, answer, answers))
        tables[RISK_CURVE] += [
            {**case._asdict(), "time": time, "reliability": 1 - risk, "risk": risk}
            for time, risk in zip(*answer.curve.through(permitted), strict=True)
        ]
        if case.level == critical_level and answer.failures.any():
            tables[FAILURE_SHARES] += [
                {"scenario": case.scenario, "model": case.model, "state": state, "share": share}
                for state, share in zip(process.states, answer.failures / answer.failures.sum(), strict=True)
            ]
        if (case.scenario, case.level) == ("current", critical_level):
            figures[f"{case.model}_mean_lifetime"] = answer.mean
            if not math.isnan(answer.curve.risk_time):
                figures[f"{case.model}_risk_time"] = answer.curve.risk_time
    findings += switching_findings(answers, critical_level, permitted, simulation.runs, time_units.lifetime)
    return Output.of(tables, findings, figures)


def _scenarios(current: Routes, optimization: Output) -> Iterator[tuple[str, Routes]]:
    """The current process, and each best mix that a change of durations can reach."""
    yield "current", current
    for scenario, rows in optimization[OPTIMUM].groupby("scenario", sort=False):
        if rows["reachable"].all():
            sojourns = rows.set_index("state").reindex(list(current.states))
            now, best = sojourns["current_mean_sojourn"], sojourns["optimal_mean_sojourn"]
            yield scenario, current.scaled((best / now).where(now > 0).fillna(1).to_numpy())


def _lifetime_row(case: Case, answer: "Answer", answers: "dict[Case, Answer | None]") -> dict[str, Any]:
    higher = answers.get(case._replace(level=case.level + 1), answer)
    means = [answer.mean] if higher is answer else [answer.mean, higher.mean if higher else math.nan]
    method = "exact" if answer.standard_error is None else "simulated"
    found = not math.isnan(answer.curve.risk_time)
    return {
        **case._asdict(),
        "mean": answer.mean,
        "sd": answer.sd,
        "risk_time": answer.curve.risk_time,
        "mean_in_level": means_in_level(np.array(means))[0],
        "method": method,
        "standard_error": math.nan if answer.standard_error is None else answer.standard_error,
        "sd_method": method,
        "risk_time_method": "simulated" if answer.curve_simulated else "exact",
        "risk_time_error": answer.curve.risk_time_error if found else math.nan,
    }


def _gain_row(subject: Subject, gain: "Gain", mean: float) -> dict[str, Any]:
    keys = {"model": "ageing", "subject": "block" if subject.block else "component", **subject._asdict()}
    value, error = gain
    method = {"method": "exact"} if error is None else {"method": "simulated", "standard_error": error}
    return {**keys, "mean_gain": value, "relative_gain": value / mean, **method}


def _simulation_rows(sample: "Sample", routes: Routes, exact_mean: float) -> Records:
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
