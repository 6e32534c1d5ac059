"""The stages that mix the states' lifetimes by their present shares of time."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from sojourn.analysis.mixes import current_states, moment_rows, risk_rows, shares_of
from sojourn.analysis.stage import Output, stage
from sojourn.findings import Finding, listing
from sojourn.reliability.lifetime import Lifetimes
from sojourn.reliability.plant import Plant
from sojourn.store.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.store.tables.mixture import MIX, MIXTURE_MOMENTS, RELIABILITY_TERMS, STATE_LIFETIMES


@stage(MIX, MIXTURE_MOMENTS, RELIABILITY_TERMS)
def system_reliability(
    limit_probabilities: Output, state_reliability: Output, plant: Plant | None, critical_level: int
) -> Output:
    """The plant's mean lifetime by the published formula: each state's, weighted by its share of time."""
    states = current_states(limit_probabilities, state_reliability)
    if plant is None or states is None:
        return Output()
    shares = states["limit_probability"].to_dict()
    tables = moment_rows("current", shares, state_reliability)
    critical = tables[MIXTURE_MOMENTS][critical_level - 1]
    return Output.of(
        tables,
        _endless(state_reliability[STATE_LIFETIMES], shares, plant),
        {"mean_lifetime": critical["mean"], "sd": critical["sd"]},
    )


@stage(LIFETIMES, RISK_CURVE, MIX)
def risk(system_reliability: Output, plant: Plant | None, critical_level: int, permitted: float) -> Output:
    """How the risk of failure grows by the published formula, and when it passes the permitted level."""
    shares = shares_of(system_reliability, "current")
    if plant is None or not shares:
        return Output()
    moments = system_reliability[MIXTURE_MOMENTS].to_dict("records")
    tables = risk_rows(moments, shares, Lifetimes(plant), permitted)
    risk_time, findings = tables[LIFETIMES][critical_level - 1]["risk_time"], []
    if math.isinf(risk_time):
        message = (
            f"By the mixture model, risk never passes the permitted {permitted:g}, so the risk time is "
            "infinite: the states in which the plant can fail take no more than that share of the time."
        )
        findings.append(Finding("info", "risk_never_reached", message))
    return Output.of({**tables, MIX: system_reliability[MIX]}, findings, {"risk_time": risk_time})


def _endless(by_state: pd.DataFrame, shares: Mapping[str, float], plant: Plant) -> Iterator[Finding]:
    endless = by_state[(by_state["mean"] == math.inf) & (by_state["state"].map(shares) > 0)]
    if endless.empty:
        return
    lifetimes, causes = Lifetimes(plant), dict[str, list[str]]()
    for state, level in endless.groupby("state", sort=False)["level"].min().items():
        life = lifetimes.of(state, level)
        if life is None:
            cause = "nothing is needed"
        elif life.ends:
            cause = "a tiny rate or Weibull shape puts the mean beyond the range of numbers"
        else:
            cause = "parts of rate 0 are enough to keep the plant up"
        causes.setdefault(cause, []).append(state)
    levels = sorted(set(endless["level"]))
    where = "" if len(levels) == plant.levels else f" at level {', '.join(map(str, levels))}"
    reasons = "; ".join(f"in {listing(states)} {cause}" for cause, states in causes.items())
    yield Finding(
        "warning",
        "infinite_mean_lifetime",
        f"The mixture model's mean lifetime is infinite{where}: it holds one state for life, and {reasons}. "
        "Go by the risk time or the `ageing` model, or say what can fail there.",
    )
