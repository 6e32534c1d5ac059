"""The stage that says how far the figures can be trusted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sojourn.models.registry import AGEING, MIXTURE, Model
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.operation.process import process_from
from sojourn.stages.random_numbers import generator
from sojourn.stages.stage import stage
from sojourn.stages.uncertainty import interval_findings
from sojourn.stages.uncertainty.model_intervals import availability_rows, band_rows, baseline, estimates_of
from sojourn.stages.uncertainty.sampling_error import operation_rows, statistics_in, with_ends
from sojourn.study.operation import Operation
from sojourn.study.settings import Optimize, Renewal, TimeUnits, Uncertainty
from sojourn.tables.lifetimes import LIFETIMES
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.mixture import STATE_LIFETIMES
from sojourn.tables.operation import STATE_COUNTS, STATES, TRANSITIONS
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import INTERVALS, RISK_BAND, UNCERTAINTY_SOURCES
from sojourn.uncertainty.ageing_intervals import AgeingIntervals
from sojourn.uncertainty.bayesian_bootstrap import Resampler, percentiles
from sojourn.uncertainty.estimates import Estimates, Intervals
from sojourn.uncertainty.mixture_intervals import mixture_intervals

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

    They cover the log's sampling error only. The components' rates are taken as given.
    """
    transitions, states = transition_probabilities[TRANSITIONS], limit_probabilities[STATES]
    if not uncertainty.resamples or transitions.empty:
        return Output()
    if transitions["count"].isna().all():
        return Output(findings=tuple(interval_findings.uncounted(transitions, withheld=True)))
    rng = generator(seed)
    statistics, sampled = statistics_in(
        sojourns[SOJOURNS], transitions, states, operation or Operation(), censoring == "adjust", rng
    )
    parts, by_model = operation_rows(statistics, states), dict[Model, tuple[Estimates, Intervals]]()
    findings = list(interval_findings.basis(transitions, sampled, uncertainty.resamples))
    resampler = Resampler(statistics, states["embedded_probability"].to_numpy())
    derived = not states["limit_probability"].hasnans and resampler.uncounted_share <= MOST_UNCOUNTED
    findings += interval_findings.uncounted(transitions, withheld=not derived)
    if derived:
        shares, limit = resampler.shares(uncertainty.resamples, rng), states["limit_probability"].to_numpy()
        counted = (limit > 0) & (resampler.uncounted_visits <= MOST_UNCOUNTED * resampler.visits)
        parts.append(with_ends(states[["state"]], "limit_probability", limit, percentiles(shares))[counted])
        findings += interval_findings.outside_long_run(states)
    if derived and (lifetimes := lifetimes_in(component_laws)) and not risk[LIFETIMES].empty:
        now = baseline(
            lifetimes, states, state_reliability[STATE_LIFETIMES], optimize, critical_level, permitted
        )
        own = estimates_of(MIXTURE, critical_level, risk, optimization)
        by_model[MIXTURE] = own, mixture_intervals(own, now, resampler, shares)
        if process := process_from(transition_probabilities, limit_probabilities, fit_tests):
            own = estimates_of(AGEING, critical_level, switching_lifetimes)
            starts = transition_counts[STATE_COUNTS].set_index("state")["starts"]
            ageing = AgeingIntervals(
                own,
                now,
                process,
                resampler,
                starts.reindex(states["state"], fill_value=0).to_numpy(float),
                bool(states["initial_probability"][states["state"].isin(process.states)].any()),
                time_units.sojourn_in_lifetime,
                idle_wear,
                uncertainty.resamples,
                rng,
            )
            by_model[AGEING] = own, ageing.work_out()
            findings += interval_findings.ageing_left_out(ageing.found.left_out, critical_level)

    lives: list[dict[str, Any]] = [
        each._asdict() | {"model": model.name}
        for model, (_, found) in by_model.items()
        for each in found.ends
    ]
    lives += availability_rows(lives, renewal, critical_level) if renewal else []
    rows = pd.concat([*parts, pd.DataFrame(lives)], ignore_index=True)
    rows = rows.assign(
        low=np.minimum(rows["low"], rows["estimate"]), high=np.maximum(rows["high"], rows["estimate"])
    )
    variances: dict[tuple[str, str | None], np.ndarray] = {
        (quantity, model.name): own
        for model, (_, found) in by_model.items()
        for quantity, own in found.variances.items()
    }
    if derived:
        variances["limit_probability", None] = resampler.share_variances(np.eye(len(states)))
    sources = _source_rows(variances, transitions)
    metrics = {
        f"{row['model']}_{row['quantity']}_{end}": row[end]
        for row in lives
        if row["quantity"] in ("mean_lifetime", "risk_time") and row["level"] == critical_level
        for end in ("low", "high")
    }
    bands = RISK_BAND.joined([band_rows(model, *each, critical_level) for model, each in by_model.items()])
    tables = {INTERVALS: rows, RISK_BAND: bands, UNCERTAINTY_SOURCES: sources}
    return Output.of(tables, [*findings, *interval_findings.thin_data(sources)], metrics)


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
