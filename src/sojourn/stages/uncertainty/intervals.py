"""The stage that says how far the figures can be trusted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sojourn.models.interface import Problem
from sojourn.models.registry import MAINTAINED, MODELS
from sojourn.models.transitions import Transitions
from sojourn.plant.maintenance import Duty, Maintenance
from sojourn.stages.mixes import shares_of
from sojourn.stages.operation.process import Start, process_from, start_from
from sojourn.stages.reliability.scenarios import current_problem, scenarios, upkeep_from
from sojourn.stages.stage import stage
from sojourn.stages.uncertainty import interval_findings
from sojourn.stages.uncertainty.error_sources import ErrorSources
from sojourn.stages.uncertainty.law_doubts import law_doubts
from sojourn.stages.uncertainty.model_intervals import ModelIntervals
from sojourn.stages.uncertainty.published_figures import PublishedFigures
from sojourn.stages.uncertainty.sampling_error import SamplingError, share_rows
from sojourn.study.components import Learning
from sojourn.study.operation import Operation
from sojourn.study.settings import Optimize, Renewal, Simulation, TimeUnits, Uncertainty
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.maintained import OUTAGES
from sojourn.tables.mixture import MIX
from sojourn.tables.operation import STATE_COUNTS, STATES, TRANSITIONS
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import INTERVALS, RISK_BAND, UNCERTAINTY_SOURCES
from sojourn.uncertainty.evidence import Evidence


@stage(INTERVALS, RISK_BAND, UNCERTAINTY_SOURCES)
def intervals(
    sojourns: Output,
    transition_counts: Output,
    transition_probabilities: Output,
    limit_probabilities: Output,
    fit_tests: Output,
    exposure: Output,
    component_laws: Output,
    repair_laws: Output,
    best_policies: Output,
    risk: Output,
    optimization: Output,
    switching_lifetimes: Output,
    maintained: Output,
    operation: Operation | None,
    censoring: str,
    time_units: TimeUnits,
    learning: Mapping[str, Learning],
    upkeep: Maintenance | None,
    duties: dict[str, Duty],
    block_origins: Mapping[str, str],
    idle_wear: float,
    critical_level: int,
    permitted: float,
    renewal: Renewal | None,
    optimize: Optimize | None,
    uncertainty: Uncertainty,
    simulation: Simulation,
) -> Output:
    """95% intervals for the main figures, and what to measure next to narrow them.

    They cover the log's sampling error, and that of rates and repair times from records or `error_factor`.
    """
    if not uncertainty.resamples:
        return Output()
    stages, unit = (transition_probabilities, limit_probabilities, fit_tests), time_units.sojourn_in_lifetime
    current = current_problem(stages, component_laws, time_units, idle_wear, permitted, simulation)
    if current and upkeep:
        current = replace(
            current, upkeep=upkeep_from(upkeep, repair_laws, best_policies, duties, critical_level)
        )
    process, start = current.transitions if current else None, start_from(*stages[:2])
    if not current and (bare := process_from(*stages)):
        process = Transitions.of(bare, unit)
    transitions, states = transition_probabilities[TRANSITIONS], limit_probabilities[STATES]
    counted = transition_counts[STATE_COUNTS].set_index("state").reindex(states["state"], fill_value=0)
    sampling = SamplingError(
        sojourns[SOJOURNS], transitions, states, counted, operation, censoring, simulation.seed
    )
    observed = sampling.observations(process, unit, start is Start.LOG) if process else None
    laws = law_doubts(current, exposure, component_laws, repair_laws, learning, block_origins)
    unbounded = sampling.unbounded[list(process.states if process else ())].to_numpy()
    evidence = Evidence(observed, start is Start.LONG_RUN, unbounded, laws.doubts)
    sources = ErrorSources(evidence, transitions, unit, laws.exact_rates, laws.exact_repairs)

    parts = {INTERVALS: [sampling.operation_rows()], RISK_BAND: [], UNCERTAINTY_SOURCES: []}
    findings = list(interval_findings.of_operation(sampling, covered=observed is not None))
    if observed:
        rows, shares = share_rows(observed)
        parts[INTERVALS].append(rows)
        parts[UNCERTAINTY_SOURCES].append(pd.DataFrame(sources.rows(shares, "limit_probability", None)))
    if current and (observed or laws.doubts):
        outputs = (risk, optimization, switching_lifetimes, maintained)
        problems = _problems(current, optimization, start)
        found = _of_models(outputs, problems, sources, critical_level, optimize, renewal)
        for table, records in found.tables.items():
            parts[table].append(pd.DataFrame(records))
        findings += interval_findings.left_out(found.missing, found.unmoved, critical_level)
    tables = {table: table.joined(own) for table, own in parts.items()}
    rows = tables[INTERVALS]
    rows["low"], rows["high"] = rows["low"].clip(upper=rows["estimate"]), rows["high"].clip(rows["estimate"])
    findings += interval_findings.of_figures(rows, tables[UNCERTAINTY_SOURCES], sources, time_units)
    return Output.of(tables, findings, _metrics(rows, critical_level))


def _of_models(
    outputs: Sequence[Output],
    problems: Mapping[str, Problem],
    sources: ErrorSources,
    level: int,
    optimize: Optimize | None,
    renewal: Renewal | None,
) -> ModelIntervals:
    figures, keep = PublishedFigures(problems, sources.evidence), optimize and optimize.keep_mean_sojourn_of
    found = ModelIntervals(figures, sources, level, keep or None)
    lives, curves, outages = (
        table.joined([each[table] for each in outputs if table.name in each.tables])
        for table in (LIFETIMES, RISK_CURVE, OUTAGES)
    )
    with np.errstate(all="ignore"):  # figures of 0 and infinity run through as NaN, and get no row
        for model in filter(sources.matter_to, MODELS.values()):
            repaired = model == MAINTAINED and outages["unavailability"].count()
            own_lives, own_curves = (rows[rows["model"] == model.name] for rows in (lives, curves))
            found.add_lifetimes(own_lives, own_curves, None if repaired else renewal)
        found.add_long_run(outages)
    return found


def _problems(current: Problem, optimization: Output, start: Start) -> dict[str, Problem]:
    mixes = {
        scenario: replace(current, shares=shares_of(optimization, scenario), transitions=None)
        for scenario in optimization[MIX]["scenario"].unique()
    }
    return mixes | dict(scenarios(current, optimization, start))


def _metrics(rows: pd.DataFrame, level: int) -> dict[str, float]:
    rows = rows[
        rows["quantity"].isin(["mean_lifetime", "risk_time", "unavailability"]) & (rows["level"] == level)
    ]
    return {
        f"{row.model}_{row.quantity}_{end}": getattr(row, end)
        for row in rows.itertuples()
        for end in ("low", "high")
    }
