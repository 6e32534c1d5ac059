"""The stage that says how far the figures can be trusted."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.operation.process import process_from
from sojourn.stages.stage import stage
from sojourn.stages.uncertainty import interval_findings
from sojourn.stages.uncertainty.sampling_error import evidence_in, generator, operation_rows, with_ends
from sojourn.study.operation import Operation
from sojourn.study.settings import Optimize, Renewal, TimeUnits, Uncertainty
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.mixture import STATE_LIFETIMES
from sojourn.tables.operation import STATE_COUNTS, STATES, TRANSITIONS
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import INTERVALS, RISK_BAND, UNCERTAINTY_SOURCES
from sojourn.uncertainty.ageing_intervals import AgeingIntervals
from sojourn.uncertainty.bayesian_bootstrap import Resampler, percentiles
from sojourn.uncertainty.mixture_intervals import Figures, Found, mixture_intervals

MOST_UNCOUNTED = 0.1  # of the long run's time or transitions, for an interval that takes them as exact
_SOURCES = 10
_NO_VARIANCE = 1e-20  # relative; what rounding leaves of none


@stage(INTERVALS, RISK_BAND, UNCERTAINTY_SOURCES)
def intervals(
    sojourns: Output,
    transition_counts: Output,
    transition_probabilities: Output,
    limit_probabilities: Output,
    fit_tests: Output,
    component_laws: Output,
    state_reliability: Output,
    risk: Output,
    optimization: Output,
    switching_lifetimes: Output,
    operation: Operation | None,
    censoring: str,
    time_units: TimeUnits,
    idle_wear: float,
    critical_level: int,
    permitted: float,
    renewal: Renewal | None,
    optimize: Optimize | None,
    uncertainty: Uncertainty,
    seed: int,
) -> Output:
    """95% intervals for the main figures, and the transitions whose thin data widen them most.

    They cover the chance in which sojourns happened to be logged. The components' rates are taken as given.
    """
    transitions, states = transition_probabilities[TRANSITIONS], limit_probabilities[STATES]
    if not uncertainty.resamples or transitions.empty:
        return Output()
    if transitions["count"].isna().all():
        return Output(findings=tuple(interval_findings.uncounted(transitions, withheld=True)))
    rng = generator(seed)
    evidence, sampled = evidence_in(
        sojourns[SOJOURNS], transitions, states, operation or Operation(), censoring == "adjust", rng
    )
    parts, found = operation_rows(evidence, states), Found()
    findings = list(interval_findings.basis(transitions, sampled, uncertainty.resamples))
    resampler = Resampler(evidence, states["embedded_probability"].to_numpy())
    derived = not states["limit_probability"].hasnans and _uncounted_share(resampler) <= MOST_UNCOUNTED
    findings += interval_findings.uncounted(transitions, withheld=not derived)
    if derived:
        shares = resampler.shares(uncertainty.resamples, rng)
        parts.append(_share_rows(resampler, states, shares))
        findings += interval_findings.outside_long_run(states)
        if (found_in := lifetimes_in(component_laws)) and not risk[LIFETIMES].empty:
            plant = found_in.plant
            lives = state_reliability[STATE_LIFETIMES].loc[lambda rows: rows["level"] == critical_level]
            by_state = lives.set_index("state")["mean"].reindex(states["state"]).to_numpy()

            def figures(model: str, *outputs: Output) -> Figures:
                lifetimes, curves = (
                    pd.concat(output[table] for output in outputs).loc[lambda rows: rows["model"] == model]
                    for table in (LIFETIMES, RISK_CURVE)
                )
                return Figures(
                    lifetimes, curves, states, by_state, plant, optimize, critical_level, permitted
                )

            mixture_intervals(figures("mixture", risk, optimization), resampler, shares, found)
            if process := process_from(transition_probabilities, limit_probabilities, fit_tests):
                starts = transition_counts[STATE_COUNTS].set_index("state")["starts"]
                ageing = AgeingIntervals(
                    figures("ageing", switching_lifetimes),
                    process,
                    resampler,
                    starts.reindex(states["state"], fill_value=0).to_numpy(float),
                    time_units.sojourn_in_lifetime,
                    idle_wear,
                    uncertainty.resamples,
                    rng,
                    found,
                )
                findings += interval_findings.ageing_left_out(ageing.work_out())
            if renewal is not None:
                found.add_availability(renewal, critical_level)
        found.variances["limit_probability", None] = resampler.share_variances(np.eye(len(states)))
    rows = pd.concat([*parts, pd.DataFrame(found.rows)], ignore_index=True)
    rows = rows.assign(
        low=np.minimum(rows["low"], rows["estimate"]), high=np.maximum(rows["high"], rows["estimate"])
    )
    sources = _source_rows(found.variances, transitions)
    headline = {
        f"{row['model']}_{row['quantity']}_{end}": row[end]
        for row in found.rows
        if row["quantity"] in ("mean_lifetime", "risk_time") and row["level"] == critical_level
        for end in ("low", "high")
    }
    tables = {
        INTERVALS: rows,
        RISK_BAND: pd.concat([RISK_BAND.frame(), *found.bands]),
        UNCERTAINTY_SOURCES: sources,
    }
    return Output.of(tables, [*findings, *interval_findings.thin_data(sources)], headline)


def _uncounted_share(resampler: Resampler) -> float:
    """The greater of the long run's shares of transitions and of time that no count stands behind."""
    evidence = resampler.evidence
    flows = resampler.visits[evidence.sources] * resampler.errors.chances
    return max(float(each @ (evidence.seen == 0) / each.sum()) for each in (flows, flows * evidence.means))


def _share_rows(resampler: Resampler, states: pd.DataFrame, shares: np.ndarray) -> pd.DataFrame:
    """For the states with a share, unless it rests mainly on figures without a count."""
    evidence, estimates = resampler.evidence, states["limit_probability"].to_numpy()
    flows = resampler.visits[evidence.sources] * resampler.errors.chances * (evidence.seen == 0)
    uncounted = np.maximum(evidence.by_state(flows), np.bincount(evidence.targets, flows, len(states)))
    rows = with_ends(states[["state"]], "limit_probability", estimates, percentiles(shares))
    return rows[(estimates > 0) & (uncounted <= MOST_UNCOUNTED * resampler.visits)]


def _source_rows(
    variances: Mapping[tuple[str, str | None], np.ndarray], transitions: pd.DataFrame
) -> pd.DataFrame:
    parts = [
        transitions[["from_state", "to_state", "count"]]
        .assign(quantity=quantity, model=model, share=own / own.sum())[own > 0]
        .nlargest(_SOURCES, "share")
        for (quantity, model), own in variances.items()
        if own.sum() > _NO_VARIANCE
    ]
    return UNCERTAINTY_SOURCES.frame(pd.concat(parts) if parts else ())
