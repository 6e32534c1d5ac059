"""The few figures that a summary leads with."""

import math
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import pandas as pd

from sojourn.findings import Finding
from sojourn.models.registry import HEADLINE_MODELS, HOW_TO_ADD_REPAIR, MAINTAINED
from sojourn.stages.stage import stage
from sojourn.study import STUDY_FILE
from sojourn.study.durations import Length
from sojourn.study.settings import Risk, TimeUnits
from sojourn.tables.failures import FAILURES
from sojourn.tables.lifetimes import LIFETIMES
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.maintained import MAINTENANCE_PLAN, OUTAGES
from sojourn.tables.operation import STATES, TRANSITIONS
from sojourn.tables.outlook import OUTLOOK
from sojourn.tables.output import Output
from sojourn.tables.record import HEADLINE, INPUTS
from sojourn.tables.renewal import AVAILABILITY
from sojourn.units import SECONDS

_A_CENTURY = 100 * SECONDS["year"]  # dates end in the year 9999
_MODELS = {model.name: model for model in HEADLINE_MODELS}


@stage(HEADLINE)
def headline(
    sojourns: Output,
    failures: Output,
    transition_probabilities: Output,
    limit_probabilities: Output,
    risk: Output,
    optimization: Output,
    switching_lifetimes: Output,
    maintained: Output,
    availability: Output,
    outlook: Output,
    title: str | None,
    time_units: TimeUnits,
    risk_limits: Risk,
    stale_after: Length | None,
) -> Output:
    """The main figures at the critical level: today's risk, availability, outages, lifetime, best mix."""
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
    # A dated log decides: work orders would hide that it has stopped, and a lack of them is no fault.
    if newest := _newest_record(sojourns[SOJOURNS], time_units.sojourn) or _newest_order(failures[FAILURES]):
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
    lifetimes = pd.concat(
        output[LIFETIMES] for output in (risk, optimization, switching_lifetimes, maintained)
    )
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
    row |= _long_run(maintained[OUTAGES], best, time_units.lifetime) | _today(outlook[OUTLOOK])
    solved = [name for name in _MODELS if pd.notna(row.get(f"{name}_mean"))]
    if leading := next(reversed(solved), None) if maintained[OUTAGES].empty else MAINTAINED.name:
        repairs = leading == MAINTAINED.name and maintained[MAINTENANCE_PLAN]["repair_mean"].count()
        row |= {"leading_model": leading, "assumes_no_repair": not repairs}
        if not repairs:
            message = f"Every lifetime assumes that no part is repaired. {HOW_TO_ADD_REPAIR}"
            findings.append(Finding("info", "no_repair_assumed", message))
    metrics = {
        name: value
        for name, value in row.items()
        if isinstance(value, float)
        and not name.endswith(("permitted_risk", "_period"))
        and not math.isnan(value)
    }
    return Output.of(
        {HEADLINE: [row]}, [*findings, *_too_soon(row, risk_limits, time_units.lifetime)], metrics
    )


def _long_run(outages: pd.DataFrame, best: str | None, unit: str) -> dict[str, Any]:
    row, year = dict[str, Any](), SECONDS["year"] / SECONDS[unit]
    for each in outages.dropna(subset="unavailability").itertuples():
        if each.scenario == "current":
            row |= {
                "unavailability": each.unavailability,
                "outages_a_year": each.frequency * year,
                "mean_outage": each.mean_down_time,
                "shortfall": each.shortfall,
                "cost_a_year": each.cost_rate * year,
                "outage_method": each.method,
            }
        elif each.scenario == best:
            row |= {"best_unavailability": each.unavailability, "best_outage_method": each.method}
    return row


def _today(outlook: pd.DataFrame) -> dict[str, Any]:
    """A unit that has long been silent does not speak for today, unless something of it is down."""
    if outlook["as_of"].notna().any():
        outlook = outlook[(outlook["as_of"] == outlook["as_of"].max()) | outlook["down"].notna()]
    soonest = outlook[outlook["period"] == outlook["period"].min()].dropna(subset="outage_probability")
    if soonest.empty:
        return {}
    worst = soonest.loc[soonest["outage_probability"].idxmax()]
    columns = {"as_of": "as_of", "period": "period", "probability": "outage_probability"}
    columns |= {"method": "method", "unit": "unit"}
    row = {f"outlook_{name}": worst[own] for name, own in columns.items() if pd.notna(worst[own])}
    longest = outlook[(outlook["period"] == outlook["period"].max()) & (outlook["method"] != "bound")]
    if len(longest) and longest["period"].max() > worst["period"]:
        row["outlook_long_period"] = longest["period"].max()
        row["outlook_long_probability"] = longest["outage_probability"].max()
    return row | {"down_now": outlook["down_now"].any()}


def _newest_record(log: pd.DataFrame, unit: str) -> pd.Timestamp | None:
    if log["started_at"].isna().all():
        return None
    last = log.iloc[(log["start"] + log["duration"]).argmax()]
    return (last["started_at"] + timedelta(seconds=last["duration"] * SECONDS[unit])).round("s")


def _newest_order(failures: pd.DataFrame) -> pd.Timestamp | None:
    return max(failures[["failed_at", "restored_at"]].max().dropna(), default=None)


def _too_soon(row: dict[str, Any], limits: Risk, unit: str) -> Iterator[Finding]:
    """The models that ignore a plant's maintenance raise no alarm about it."""
    remedy = "The `importance` table shows where better parts gain most."
    if "unavailability" in row:
        remedy = "The `downtime` table shows which blocks cause the outages."
    for model in [MAINTAINED.name] if row.get("leading_model") == MAINTAINED.name else _MODELS:
        time = row.get(f"{model}_risk_time", math.inf)
        if limits.min_risk_time is not None and time < limits.min_risk_time:
            yield Finding(
                "warning",
                "risk_time_too_short",
                f"Risk reaches {limits.permitted:g} after {time:.4g} {unit}s by the `{model}` model, sooner "
                f"than the {limits.min_risk_time:g} that `risk.min_risk_time` asks for. {remedy}",
            )
