"""The rows that the `mixture` model gives for any operating mix."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sojourn.analysis.stage import Output
from sojourn.reliability import exponentials
from sojourn.reliability.lifetime import Lifetimes
from sojourn.reliability.mixture import RISK_TIME_ACCURACY, Mixture, mixed_moments, weighted
from sojourn.store.schema import Table
from sojourn.store.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.store.tables.mixture import MIX, MIXTURE_MOMENTS, RELIABILITY_TERMS, STATE_LIFETIMES
from sojourn.store.tables.operation import STATES

Records: TypeAlias = dict[Table, list[dict[str, Any]]]

SCENARIOS = ("current", "optimal", "attainable")
MODELS = ("mixture", "restart", "ageing")


def current_states(limit_probabilities: Output, state_reliability: Output) -> pd.DataFrame | None:
    """The `states` table by state, or None unless it has shares, and lifetimes for every state with one."""
    states = limit_probabilities[STATES].astype({"state": str}).set_index("state")
    shares = states["limit_probability"]
    evaluated = states.index.isin(state_reliability[STATE_LIFETIMES]["state"])
    return states if len(states) and shares.notna().all() and evaluated[shares > 0].all() else None


def shares_of(output: Output, scenario: str) -> dict[str, float]:
    """A scenario's shares by state, from a stage that gives `MIX`."""
    rows = output[MIX].loc[lambda mix: mix["scenario"] == scenario]
    return dict(zip(rows["state"], rows["share"], strict=True))


def moment_rows(scenario: str, shares: Mapping[str, float], state_reliability: Output) -> Records:
    """The mix itself, its moments and its closed form."""
    used = {state: share for state, share in shares.items() if share > 0}
    weights = np.array(list(used.values()))
    closed: dict[tuple[str, int], exponentials.Terms] = {}
    for term in state_reliability[RELIABILITY_TERMS].itertuples():
        closed.setdefault((term.state, term.level), {})[term.rate] = term.coefficient
    moments, terms = [], []
    for level, rows in state_reliability[STATE_LIFETIMES].groupby("level"):
        keys = {"scenario": scenario, "level": level}
        means, sds, in_level = (
            rows.set_index("state").loc[list(used), ["mean", "sd", "mean_in_level"]].to_numpy().T
        )
        mixed = mixed_moments(weights, means, sds)
        moments.append({**keys, **mixed._asdict(), "mean_in_level": float(weighted(weights, in_level))})
        if all((state, level) in closed for state in used):
            total = exponentials.mix((share, closed[state, level]) for state, share in used.items())
            terms += [{**keys, "coefficient": factor, "rate": rate} for rate, factor in (total or {}).items()]
    mix = [{"scenario": scenario, "state": state, "share": share} for state, share in shares.items()]
    return {MIX: mix, MIXTURE_MOMENTS: moments, RELIABILITY_TERMS: terms}


def risk_rows(
    moments: list[dict[str, Any]], shares: Mapping[str, float], lifetimes: Lifetimes, permitted: float
) -> Records:
    """The lifetimes and risk curves of one mix, from its rows of `MIXTURE_MOMENTS`."""
    weights = np.array(list(shares.values()))
    rows, curves = [], []
    for row in moments:
        mixture = Mixture.of(lifetimes, shares, row["level"])
        risk_time, times = mixture.risk_time(weights, permitted), mixture.curve_times(weights)
        if math.isfinite(risk_time):
            times = np.union1d(times[~np.isclose(times, risk_time, rtol=1e-9, atol=0)], risk_time)
        rows.append(
            {
                **row,
                "model": "mixture",
                "risk_time": risk_time,
                "risk_time_error": RISK_TIME_ACCURACY * risk_time if math.isfinite(risk_time) else 0.0,
                **dict.fromkeys(("method", "sd_method", "risk_time_method"), "exact"),
            }
        )
        keys = {"scenario": row["scenario"], "model": "mixture", "level": row["level"]}
        up, down = mixture.chances(weights, times)
        # Rounding must not make a flat stretch of the curve wobble.
        points = zip(times, np.minimum.accumulate(up), np.maximum.accumulate(down), strict=True)
        curves += [{**keys, "time": time, "reliability": up, "risk": down} for time, up, down in points]
    if len(shares) == 1:  # a plant with one state never switches, so the other models are this one
        rows, curves = ([row | {"model": model} for model in MODELS for row in own] for own in (rows, curves))
    return {LIFETIMES: rows, RISK_CURVE: curves}
