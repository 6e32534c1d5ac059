"""The stage that finds the best operating mix."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.models.interface import Problem
from sojourn.models.mixture.mixture import weighted
from sojourn.models.mixture.optimization import (
    ROUNDING,
    adjustable,
    best_shares,
    feasible,
    realizing_sojourns,
)
from sojourn.models.registry import MIXTURE
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.lifetime_rows import lifetime_rows
from sojourn.stages.mixes import current_states, mix_rows
from sojourn.stages.stage import stage
from sojourn.study.settings import Optimize
from sojourn.tables.lifetimes import LIFETIMES, OPTIMAL_TRANSITIONS, OPTIMUM, RISK_CURVE
from sojourn.tables.mixture import MIX, RELIABILITY_TERMS, STATE_LIFETIMES
from sojourn.tables.operation import TRANSITIONS
from sojourn.tables.output import Output
from sojourn.tables.schema import Records

_TABLES = (OPTIMUM, OPTIMAL_TRANSITIONS, LIFETIMES, RISK_CURVE, RELIABILITY_TERMS, MIX)


@stage(*_TABLES)
def optimization(
    transition_probabilities: Output,
    limit_probabilities: Output,
    component_laws: Output,
    state_reliability: Output,
    optimize: Optimize | None,
    critical_level: int,
    permitted: float,
) -> Output:
    """The shares of time, within your bounds, that make the plant last longest, and the sojourns for them."""
    lifetimes, current = lifetimes_in(component_laws), current_states(limit_probabilities, state_reliability)
    if lifetimes is None or optimize is None or current is None:
        return Output()
    by_state = state_reliability[STATE_LIFETIMES].loc[lambda rows: rows["level"] == critical_level]
    states = _problem(
        current.reindex(list(lifetimes.plant.needs)), by_state.set_index("state")["mean"], optimize
    )
    if states["life"][states["high"] > 0].isna().any():
        return Output()  # a structure was refused, and that has been reported
    if not feasible(states["low"].to_numpy(), states["high"].to_numpy()):
        return Output(findings=(_infeasible(states),))
    mixes, findings = _solve(states)
    tables: Records = {table: [] for table in _TABLES}
    metrics = {}
    now = float(weighted(states["share"].to_numpy(), states["life"].to_numpy()))
    for scenario, shares in mixes.items():
        found = mix_rows(scenario, shares.to_dict(), state_reliability)
        solutions = MIXTURE.solve(Problem(lifetimes, shares.to_dict(), permitted))
        found |= lifetime_rows(MIXTURE, scenario, solutions, permitted)
        optimum = _optimum(states, shares, optimize.keep_mean_sojourn_of)
        found[OPTIMUM] = optimum.reset_index(names="state").assign(scenario=scenario).to_dict("records")
        found[OPTIMAL_TRANSITIONS] = _by_transition(scenario, optimum, transition_probabilities[TRANSITIONS])
        for table, rows in found.items():
            tables[table] += rows
        metrics[f"{scenario}_mean_lifetime"] = found[LIFETIMES][critical_level - 1]["mean"]
    findings += _sojourn_findings(states, mixes, optimize.keep_mean_sojourn_of)
    findings += _gain_findings(states, now, list(metrics.values()))
    if 0 < now < math.inf:
        metrics["relative_gain"] = metrics["optimal_mean_lifetime"] / now - 1
    return Output.of(tables, findings, metrics)


def _problem(current: pd.DataFrame, lives: pd.Series, optimize: Optimize) -> pd.DataFrame:
    """All that is known of each state. One without bounds is held at its present share."""
    shares, visits = current["limit_probability"].fillna(0), current["embedded_probability"].fillna(0)
    bounds = np.array([optimize.bounds.get(state, (share, share)) for state, share in shares.items()])
    columns = {
        "share": shares,
        "visits": visits,
        "sojourn": current["mean_sojourn"],
        "adjustable": adjustable(visits.to_numpy(), current["mean_sojourn"].to_numpy()) | (len(shares) == 1),
        "life": lives.reindex(current.index),
        "low": bounds[:, 0],
        "high": bounds[:, 1],
        "held": ~current.index.isin(list(optimize.bounds)),
    }
    return pd.DataFrame(columns, index=current.index)


def _infeasible(states: pd.DataFrame) -> Finding:
    side, word, remedy = ("low", "lower", "Lower") if states["low"].sum() > 1 else ("high", "upper", "Raise")
    bounded, held = states[~states["held"]], states[states["held"] & (states["share"] > 0)]
    terms = ", ".join(f"{state} {bound:g}" for state, bound in bounded[side].items())
    also, other = "", ""
    if len(held):
        also = (
            f" and the present {held['share'].sum():.6g} of {listing(held.index)}, held for lack of bounds,"
        )
        other = ", or give bounds for the other states too"
    return Finding(
        "error",
        "bounds_infeasible",
        f"No best mix is given, because shares within `optimize.bounds` cannot sum to 1: the {word} bounds "
        f"({terms}){also} sum to {states[side].sum():.10g}. {remedy} them{other}.",
    )


def _solve(states: pd.DataFrame) -> tuple[dict[str, pd.Series], list[Finding]]:
    lives, low, high, free = (states[name].to_numpy() for name in ("life", "low", "high", "adjustable"))
    mixes = {"optimal": pd.Series(best_shares(lives, low, high), states.index)}
    unreachable = states.index[(mixes["optimal"] > 0) & ~free]
    if unreachable.empty:
        return mixes, []
    if feasible(low * free, high * free):
        mixes["attainable"] = pd.Series(best_shares(lives, low * free, high * free), states.index)
        outcome = "Scenario `attainable` is the best mix with such states held at 0."
    else:
        outcome = (
            f"No mix within the bounds is attainable: the other states may take only {high @ free:.6g} of "
            "the time. Raise their upper bounds."
        )
    message = (
        f"The optimal mix gives time to {listing(unreachable)}, where the plant spends none in the long run, "
        f"so no lengthening or shortening of its sojourns can reach that mix. {outcome}"
    )
    return mixes, [Finding("warning", "unreachable_states", message)]


def _can_keep(states: pd.DataFrame, shares: pd.Series, state: str | None) -> bool:
    return state is not None and bool(states["adjustable"][state] and shares[state] > 0)


def _optimum(states: pd.DataFrame, shares: pd.Series, keep: str | None) -> pd.DataFrame:
    kept = states.index.get_loc(keep) if _can_keep(states, shares, keep) else None
    sojourns = realizing_sojourns(
        shares.to_numpy(), states["visits"].to_numpy(), states["sojourn"].to_numpy(), kept
    )
    columns = {
        "current_probability": states["share"],
        "optimal_probability": shares,
        "current_mean_sojourn": states["sojourn"],
        "optimal_mean_sojourn": sojourns,
        "reachable": states["adjustable"] | (shares == 0),
    }
    return pd.DataFrame(columns)


def _by_transition(scenario: str, optimum: pd.DataFrame, transitions: pd.DataFrame) -> list[dict[str, Any]]:
    now, best = optimum["current_mean_sojourn"], optimum["optimal_mean_sojourn"]
    factors = (best / now).mask(best == now, 1.0).to_dict()
    return [
        {
            "scenario": scenario,
            "from_state": row.from_state,
            "to_state": row.to_state,
            "current_mean_sojourn": row.mean_sojourn,
            "optimal_mean_sojourn": row.mean_sojourn * factors[row.from_state],
        }
        for row in transitions.itertuples()
    ]


def _sojourn_findings(
    states: pd.DataFrame, mixes: dict[str, pd.Series], keep: str | None
) -> Iterator[Finding]:
    skipped = states.index[states["adjustable"] & (pd.DataFrame(mixes) == 0).any(axis=1)]
    if len(skipped):
        yield Finding(
            "warning",
            "optimal_sojourn_zero",
            f"The best mix gives no time to {listing(skipped)}, which the plant does visit: it would have to "
            "pass through at once, with a mean sojourn of 0. If that cannot be done, raise the lower bound.",
        )
    if keep and (unkept := [name for name, shares in mixes.items() if not _can_keep(states, shares, keep)]):
        yield Finding(
            "warning",
            "mean_sojourn_not_kept",
            f"The mean sojourn of '{keep}' cannot set the scale in scenario {listing(unkept)}, because the "
            "plant spends no time there, now or in that mix. The mean time per transition is kept instead. "
            "Name another state in `keep_mean_sojourn_of`.",
        )


def _gain_findings(states: pd.DataFrame, now: float, best: list[float]) -> Iterator[Finding]:
    outside = states.index[~states["share"].between(states["low"] - ROUNDING, states["high"] + ROUNDING)]
    if len(outside):
        worse = min(best) < now * (1 - ROUNDING)
        yield Finding(
            "warning" if worse else "info",
            "current_mix_outside_bounds",
            f"The present share of {listing(outside)} lies outside `optimize.bounds`, so the best "
            + (
                f"allowed mix is worse than today's: a mean lifetime of {min(best):.4g} against {now:.4g}. "
                "Widen the bounds to take in today's mix."
                if worse
                else "allowed mix need not beat today's, and the gain could be negative."
            ),
        )
    if math.isinf(max(best)):
        endless = states.index[(states["life"] == math.inf) & (states["high"] > 0)]
        yield Finding(
            "warning",
            "optimal_mean_infinite",
            f"The best mix has an infinite `mixture` mean, as the plant never fails in {listing(endless)}. "
            "Such states were filled first, and then the longest-lived. Compare the mixes by risk time.",
        )
