"""Intervals for the `mixture` model's figures, and what the two lifetime models' intervals share."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sojourn.models.mixture.mixture import Mixture, weighted
from sojourn.models.mixture.optimization import adjustable
from sojourn.plant.equipment import Plant
from sojourn.plant.lifetime import Lifetimes
from sojourn.study.settings import Optimize, Renewal
from sojourn.uncertainty.bayesian_bootstrap import Resampler, percentiles


@dataclass(frozen=True, eq=False)
class Figures:
    """One model's rows of `lifetimes` and `risk_curve`, and the study around them.

    `state_lives` is each state's mean lifetime at the critical level.
    """

    lifetimes: pd.DataFrame
    curves: pd.DataFrame
    states: pd.DataFrame
    state_lives: np.ndarray
    plant: Plant
    optimize: Optimize | None
    critical_level: int
    permitted: float

    @property
    def current(self) -> list[Any]:
        """A row for each level, the critical one first."""
        rows = self.lifetimes[self.lifetimes["scenario"] == "current"].itertuples()
        return sorted(rows, key=lambda life: life.level != self.critical_level)

    @property
    def optimized(self) -> list[Any]:
        """A row for each best mix at the critical level, where its gain is finite."""
        rows = self.lifetimes[self.lifetimes["level"] == self.critical_level]
        finite = rows[np.isfinite(rows["mean"])]
        best = finite[finite["scenario"] != "current"]
        return list(best.itertuples()) if len(best) < len(finite) else []

    @property
    def curve(self) -> pd.DataFrame:
        own = (self.curves["scenario"] == "current") & (self.curves["level"] == self.critical_level)
        return self.curves.loc[own, ["scenario", "model", "level", "time", "risk"]]

    def best_shares(self, scenario: str, shares: np.ndarray) -> np.ndarray:
        """The best mix for each row of present shares.

        Where the states without bounds leave the others too much or too little time, the bounds give way in
        proportion. Dropping such a resample would tilt the interval.
        """
        given, states = self.optimize.bounds if self.optimize else {}, self.states
        held = ~states["state"].isin(list(given)).to_numpy()
        bounds = np.array([given.get(state, (0, 0)) for state in states["state"]], float).T
        if scenario == "attainable":
            bounds *= adjustable(states["embedded_probability"].to_numpy(), states["mean_sojourn"].to_numpy())
        order = np.argsort([-float(f"{life:.9g}") for life in self.state_lives], kind="stable")
        room, rest = (bounds[1] - bounds[0])[order], shares @ ~held
        best = np.tile(bounds[0], (len(shares), 1))
        best[:, order] += np.clip((rest - bounds[0].sum())[:, None] - (np.cumsum(room) - room), 0, room)
        return np.where(held, shares, best * (rest / best.sum(axis=1).clip(1e-300))[:, None])


@dataclass
class Found:
    """Rows of `intervals` and `risk_band`, and each transition's part in a variance by quantity and model."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    bands: list[pd.DataFrame] = field(default_factory=list)
    variances: dict[tuple[str, str | None], np.ndarray] = field(default_factory=dict)

    def add(self, quantity: str, life: Any, estimate: float, ends: np.ndarray) -> None:
        keys = {"quantity": quantity, "scenario": life.scenario, "model": life.model, "level": life.level}
        self.rows.append({**keys, "estimate": estimate, "low": ends[0], "high": ends[1]})

    def add_band(self, curve: pd.DataFrame, ends: np.ndarray) -> None:
        low, high = (
            np.minimum(ends[0], curve["risk"].to_numpy()),
            np.maximum(ends[1], curve["risk"].to_numpy()),
        )
        self.bands.append(curve.assign(low=np.maximum.accumulate(low), high=np.maximum.accumulate(high)))

    def add_availability(self, renewal: Renewal, critical_level: int) -> None:
        """It rises with the mean lifetime, so its ends are that one's."""
        for row in list(self.rows):
            if (row["quantity"], row["level"]) == ("mean_lifetime", critical_level) and row["low"] > 0:
                figures = {key: row[key] / (row[key] + renewal.mean) for key in ("estimate", "low", "high")}
                self.rows.append({**row, "quantity": "availability", **figures})


def mixture_intervals(figures: Figures, resampler: Resampler, shares: np.ndarray, found: Found) -> None:
    """Each figure is worked out exactly for every row of resampled shares."""
    lifetimes = Lifetimes(figures.plant)
    present = dict(zip(figures.states["state"], figures.states["limit_probability"], strict=True))
    used = figures.states["limit_probability"].to_numpy() > 0
    shares = shares * used
    for life in figures.current:
        mixture = Mixture.of(lifetimes, present, life.level)
        if math.isfinite(life.mean):
            found.add("mean_lifetime", life, life.mean, percentiles(mixture.mean(shares)))
        found.add(
            "risk_time", life, life.risk_time, percentiles(mixture.risk_times(shares, figures.permitted))
        )
        if life.level != figures.critical_level:
            continue
        found.add_band(
            figures.curve, percentiles(mixture.chances(shares, figures.curve["time"].to_numpy())[1])
        )
        if math.isfinite(life.mean):
            lives = np.where(used, figures.state_lives, 0)[None] / life.mean
            found.variances["mean_lifetime", "mixture"] = resampler.share_variances(lives)
        if math.isfinite(life.risk_time):
            risks = mixture.chances(np.eye(len(used)), np.array([life.risk_time]))[1].T / figures.permitted
            found.variances["risk_time", "mixture"] = resampler.share_variances(risks)
        for best in figures.optimized:
            then, now = figures.best_shares(best.scenario, shares), weighted(shares, figures.state_lives)
            found.add(
                "gain", best, best.mean - life.mean, percentiles(weighted(then, figures.state_lives) - now)
            )
