"""The models' rows of `intervals`, `risk_band` and `uncertainty_sources`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sojourn.models.registry import MAINTAINED, MODELS
from sojourn.models.renewal import Cycle
from sojourn.stages.uncertainty.error_sources import ErrorSources
from sojourn.stages.uncertainty.published_figures import LIFE, LONG_RUN, PublishedFigures
from sojourn.stages.uncertainty.risk_band import band_points, band_rows
from sojourn.study.settings import Renewal
from sojourn.tables.schema import Records
from sojourn.tables.uncertainty import INTERVALS, RISK_BAND, UNCERTAINTY_SOURCES
from sojourn.uncertainty.gain import gain_ends
from sojourn.uncertainty.propagation import Propagation
from sojourn.uncertainty.stress import stresses

_WITH_SOURCES = (*LIFE, "unavailability")
_NO_WIDTH = 1e-6  # relative; what rounding leaves of none
_Row = dict[str, Any]


class ModelIntervals:
    """Gathers `tables`, and by model the quantities and levels whose interval is `missing`.

    Those that are `unmoved` by any known error get none, which would make them look certain.
    `keep` is the state whose mean sojourn the best mix keeps.
    """

    def __init__(
        self, figures: PublishedFigures, sources: ErrorSources, level: int, keep: str | None
    ) -> None:
        self._figures, self._sources, self._level, self._keep = figures, sources, level, keep
        self.tables: Records = {INTERVALS: [], RISK_BAND: [], UNCERTAINTY_SOURCES: []}
        self.missing: dict[str, list[tuple[str, int]]] = {}
        self.unmoved: dict[str, list[tuple[str, int]]] = {}

    def add_lifetimes(self, lives: pd.DataFrame, curves: pd.DataFrame, renewal: Renewal | None) -> None:
        """From one model's rows of those tables. `renewal` is given if its availability rests on that."""
        now, critical = lives["scenario"] == "current", lives["level"] == self._level
        for life in lives[now & ~critical].itertuples():
            for found in self._figures.life(life, np.empty(0), np.empty(0)):
                self._add(found, LIFE, life.model, life.level)
        for life in lives[now & critical].itertuples():
            curve = curves[(curves["scenario"] == "current") & (curves["level"] == self._level)]
            times, hazards = band_points(curve, life.risk_time, early=life.risk_time_method == "exact")
            for found in self._figures.life(life, times, hazards):
                rows = self._add(found, LIFE, life.model, life.level)
                if rows and len(found.estimates) > len(LIFE):
                    band = band_rows(curve, times, found.interval.ends[:, len(LIFE) :] / hazards)
                    self.tables[RISK_BAND] += band.to_dict("records")
                if not (mean := rows.get("mean_lifetime")):
                    continue
                if renewal:
                    self._add_availability(mean, lambda mean: Cycle(mean, 0, renewal.mean).availability)
                for best in lives[~now & critical].itertuples() if MODELS[life.model].headline else ():
                    self._add_gain(
                        mean | {"quantity": "gain"}, found, self._figures.mean(best), best.scenario
                    )

    def add_long_run(self, outages: pd.DataFrame) -> None:
        solved = outages[outages["method"].isin(["exact", "simulated"])].to_dict("records")
        by_scenario = {row["scenario"]: self._figures.long_run(row) for row in solved}
        if (now := by_scenario.pop("current", None)) is None:
            return
        if down := self._add(now, list(LONG_RUN), MAINTAINED.name, self._level).get("unavailability"):
            down["high"] = min(down["high"], 1)
            self._add_availability(down, lambda share: 1 - share)
            for scenario, advised in by_scenario.items():
                self._add_gain(down | {"quantity": "downtime_saved"}, now, advised, scenario, sign=-1)

    def _add(self, found: Propagation, quantities: Sequence[str], model: str, level: int) -> dict[str, _Row]:
        """Only headline figures get stress figures and sources."""
        rows, (ends, shares), headline = {}, found.interval, MODELS[model].headline and level == self._level
        stressed = stresses(found, len(quantities), worse=-1 if quantities == LIFE else 1) if headline else {}
        for place, quantity in enumerate(quantities):
            if not found.estimates[place] > 0:
                continue
            covers = self._sources.covers(model, found, place)
            if np.isnan(ends[:, place]).any() or not covers:
                self.missing.setdefault(model, []).append((quantity, level))
                continue
            if ends[1, place] < ends[0, place] * (1 + _NO_WIDTH):
                self.unmoved.setdefault(model, []).append((quantity, level))
                continue
            keys = {
                "quantity": quantity,
                "scenario": "current",
                "model": model,
                "level": level,
                "covers": covers,
            }
            figures = {"estimate": found.estimates[place], "low": ends[0, place], "high": ends[1, place]}
            rows[quantity] = keys | figures | self._sources.stressed(stressed.get(place))
            if headline and quantity in _WITH_SOURCES:
                self.tables[UNCERTAINTY_SOURCES] += self._sources.rows(shares[:, place], quantity, model)
        self.tables[INTERVALS] += rows.values()
        return rows

    def _add_availability(self, row: _Row, availability: Callable[[float], float]) -> None:
        """It rises or falls with the row's quantity, so its ends are that one's."""
        figures = {key: availability(row[key]) for key in ("estimate", "stress") if key in row}
        low, high = sorted(availability(row[end]) for end in ("low", "high"))
        self.tables[INTERVALS].append(row | figures | {"quantity": "availability", "low": low, "high": high})

    def _add_gain(
        self, row: _Row, now: Propagation, advised: Propagation | None, scenario: str, sign: int = 1
    ) -> None:
        if advised is None:
            return
        keep = (
            self._keep
            if self._keep in now.problem.states and advised.problem.shares[self._keep] > 0
            else None
        )
        low, high = np.sort(sign * gain_ends(now, advised, now.problem.states.index(keep) if keep else None))
        if np.isnan(high):
            self.missing.setdefault(row["model"], []).append((row["quantity"], self._level))
        else:
            figures = {"estimate": sign * (advised.estimates[0] - now.estimates[0]), "low": low, "high": high}
            keys = {key: row[key] for key in ("quantity", "model", "level", "covers")}
            self.tables[INTERVALS].append(keys | figures | {"scenario": scenario})
