"""From the stages' tables to the inputs of a model's intervals, and from those intervals back to rows."""

import numpy as np
import pandas as pd

from sojourn.models.mixture.optimization import adjustable
from sojourn.models.registry import Model
from sojourn.models.renewal import Cycle
from sojourn.plant.lifetime import Lifetimes
from sojourn.study.settings import Optimize, Renewal
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.output import Output
from sojourn.uncertainty.estimates import Baseline, Estimates, Intervals, LevelEstimate


def baseline(
    lifetimes: Lifetimes,
    states: pd.DataFrame,
    state_lifetimes: pd.DataFrame,
    optimize: Optimize | None,
    critical_level: int,
    permitted: float,
) -> Baseline:
    given, visits = optimize.bounds if optimize else {}, states["embedded_probability"].to_numpy()
    bounds = np.array([given.get(state, (0, 0)) for state in states["state"]], float).T
    lives = state_lifetimes[state_lifetimes["level"] == critical_level].set_index("state")["mean"]
    return Baseline(
        lifetimes,
        tuple(states["state"]),
        visits,
        states["limit_probability"].to_numpy(),
        lives.reindex(states["state"]).to_numpy(),
        states["state"].isin(list(given)).to_numpy(),
        {"optimal": bounds, "attainable": bounds * adjustable(visits, states["mean_sojourn"].to_numpy())},
        optimize.keep_mean_sojourn_of if optimize else None,
        critical_level,
        permitted,
    )


def estimates_of(model: Model, critical_level: int, *outputs: Output) -> Estimates:
    lives, curves = (
        pd.concat(output[table] for output in outputs).loc[lambda rows: rows["model"] == model.name]
        for table in (LIFETIMES, RISK_CURVE)
    )
    current = lives.loc[lives["scenario"] == "current", list(LevelEstimate._fields)].itertuples(index=False)
    finite = lives[(lives["level"] == critical_level) & np.isfinite(lives["mean"])]
    means = dict(zip(finite["scenario"], finite["mean"], strict=True))
    curve = curves[(curves["scenario"] == "current") & (curves["level"] == critical_level)]
    return Estimates(
        sorted(map(LevelEstimate._make, current), key=lambda each: each.level != critical_level),
        means if means.pop("current", None) is not None else {},
        curve["time"].to_numpy(),
        curve["risk"].to_numpy(),
    )


def band_rows(model: Model, estimates: Estimates, found: Intervals, critical_level: int) -> pd.DataFrame:
    if found.band is None:
        return pd.DataFrame()
    keys = {"scenario": "current", "model": model.name, "level": critical_level}
    curve = {"time": estimates.times, "risk": estimates.risks, "low": found.band[0], "high": found.band[1]}
    return pd.DataFrame(keys | curve)


def availability_rows(rows: list[dict], renewal: Renewal, critical_level: int) -> list[dict]:
    """Availability rises with the mean lifetime, so its ends are that one's."""
    return [
        row
        | {"quantity": "availability"}
        | {key: Cycle(row[key], 0, renewal.mean).availability for key in ("estimate", "low", "high")}
        for row in rows
        if (row["quantity"], row["level"]) == ("mean_lifetime", critical_level) and row["low"] > 0
    ]
