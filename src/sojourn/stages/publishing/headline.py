"""The few figures that a summary leads with."""

import math
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import pandas as pd

from sojourn.findings import Finding
from sojourn.models.registry import HEADLINE_MODELS
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.study.durations import Length
from sojourn.study.settings import Risk, TimeUnits
from sojourn.tables.lifetimes import LIFETIMES
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.operation import STATES, TRANSITIONS
from sojourn.tables.output import Output
from sojourn.tables.record import HEADLINE, INPUTS
from sojourn.tables.renewal import AVAILABILITY
from sojourn.units import SECONDS

_A_CENTURY = 100 * SECONDS["year"]  # dates end in the year 9999
_MODELS = {model.name: model for model in HEADLINE_MODELS}


@stage(HEADLINE)
def headline(
    sojourns: Output,
    transition_probabilities: Output,
    limit_probabilities: Output,
    risk: Output,
    optimization: Output,
    switching_lifetimes: Output,
    availability: Output,
    title: str | None,
    time_units: TimeUnits,
    risk_limits: Risk,
    stale_after: Length | None,
) -> Output:
    """The main figures at the critical level: lifetime, risk time, availability and the best mix."""
    row: dict[str, Any] = {
        "title": title,
        "sojourn_unit": time_units.sojourn,
        "lifetime_unit": time_units.lifetime,
        "files": sojourns[INPUTS].query("status == 'used'")["file"].nunique(),
        "sojourns": len(sojourns[SOJOURNS]),
        "transitions": transition_probabilities[TRANSITIONS]["count"].sum(),
        "states": len(limit_probabilities[STATES]),
    }
    findings = []
    if (newest := _newest_record(sojourns[SOJOURNS], time_units.sojourn)) is not None:
        row["newest_record"] = newest
        if stale_after:
            row["stale_at"] = newest + timedelta(
                seconds=min(stale_after.seconds(time_units.sojourn), _A_CENTURY)
            )
    elif stale_after:
        message = (
            "No record has a date, so `stale_after` cannot tell their age. Log dates, or remove the key."
        )
        findings.append(Finding("warning", "freshness_unknown", message, STUDY_FILE))
    lifetimes = pd.concat(output[LIFETIMES] for output in (risk, optimization, switching_lifetimes))
    critical = lifetimes[lifetimes["level"] == risk_limits.critical_level]
    if not critical.empty:
        row |= {"critical_level": risk_limits.critical_level, "permitted_risk": risk_limits.permitted}
    best = next((name for name in ("attainable", "optimal") if name in set(critical["scenario"])), None)
    row["best_scenario"] = best
    for life in critical[critical["model"].isin(_MODELS)].itertuples():
        if life.scenario == "current":
            row |= {f"{life.model}_mean": life.mean, f"{life.model}_risk_time": life.risk_time}
            if not _MODELS[life.model].always_exact:
                row[f"{life.model}_method"] = life.method
        elif life.scenario == best:
            row[f"best_{life.model}_mean"] = life.mean
    for uptime in availability[AVAILABILITY].itertuples():
        if uptime.scenario == "current" and uptime.model in _MODELS:
            row[f"{uptime.model}_availability"] = uptime.availability
    metrics = {
        name: value
        for name, value in row.items()
        if name.startswith((*_MODELS, "best_")) and isinstance(value, float)
    }
    return Output.of(
        {HEADLINE: [row]}, [*findings, *_too_soon(row, risk_limits, time_units.lifetime)], metrics
    )


def _newest_record(log: pd.DataFrame, unit: str) -> pd.Timestamp | None:
    if log["started_at"].isna().all():
        return None
    last = log.iloc[(log["start"] + log["duration"]).argmax()]
    return (last["started_at"] + timedelta(seconds=last["duration"] * SECONDS[unit])).round("s")


def _too_soon(row: dict[str, Any], limits: Risk, unit: str) -> Iterator[Finding]:
    for model in _MODELS:
        time = row.get(f"{model}_risk_time", math.inf)
        if limits.min_risk_time is not None and time < limits.min_risk_time:
            yield Finding(
                "warning",
                "risk_time_too_short",
                f"Risk reaches {limits.permitted:g} after {time:.4g} {unit}s by the `{model}` model, sooner "
                f"than the {limits.min_risk_time:g} that `risk.min_risk_time` asks for. The `importance` "
                "table shows where better parts gain most.",
            )
