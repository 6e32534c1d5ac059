"""The results in plain words, for the terminal's summary and the report alike."""

import math
from collections.abc import Mapping

import pandas as pd

from sojourn.report.rows import matching
from sojourn.study.schema import Study
from sojourn.units import SECONDS

NOTABLE_DIFFERENCE = 0.1

MODEL_NAMES = {
    "mixture": "published formula",
    "ageing": "wear carried over",
    "restart": "as new at each change",
}


def figure(value: float, digits: int = 3) -> str:
    """Rounded for reading, without an exponent unless it is extreme."""
    if math.isnan(value):
        return "unknown"
    if math.isinf(value):
        return "unlimited"
    if value == 0 or not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def percent(share: float) -> str:
    """With enough digits that a share is never shown as none or all when it is not."""
    if math.isnan(share):
        return "-"
    nearest = min(share, 1 - share)
    return f"{share:.{min(9, max(1, -1 - math.floor(math.log10(nearest)))) if nearest > 0 else 0}%}"


def easy_unit(value: float, unit: str) -> str:
    """The unit in which a length of time is easiest to picture."""
    if not 0 < value < math.inf or 1 <= value < 100:
        return unit
    seconds = value * SECONDS[unit]
    return next(
        (name for name in ("year", "day", "hour", "minute") if seconds >= 2 * SECONDS[name]), "second"
    )


def in_unit(value: float, unit: str, other: str) -> float:
    return value * SECONDS[unit] / SECONDS[other]


def span(value: float, unit: str, familiar: bool = True) -> str:
    """A length of time, and in brackets the same in a unit that is easier to picture."""
    if not math.isfinite(value):
        return figure(value)
    text, easy = f"{figure(value)} {unit}s", easy_unit(value, unit)
    if familiar and easy != unit:
        text += f" ({figure(in_unit(value, unit, easy))} {easy}s)"
    return text


class Answers:
    """A version's main figures at the critical level, for the current mix unless said otherwise."""

    def __init__(self, study: Study, tables: Mapping[str, pd.DataFrame]) -> None:
        self.study = study
        self.tables = tables
        self.headline = tables["headline"].iloc[-1]
        self.unit = study.time_units.lifetime
        self.models = [model for model in ("mixture", "ageing") if pd.notna(self.headline[f"{model}_mean"])]

    def interval(self, quantity: str, model: str, scenario: str = "current") -> tuple[float, float] | None:
        rows = self.tables["intervals"]
        rows = rows[
            (rows["quantity"] == quantity) & (rows["model"] == model) & (rows["scenario"] == scenario)
        ]
        rows = rows[rows["level"].fillna(self.study.critical_level) == self.study.critical_level]
        ends = rows[["low", "high"]].dropna()
        return None if ends.empty else (float(ends.iat[0, 0]), float(ends.iat[0, 1]))

    def simulated(self, model: str, column: str, scenario: str = "current") -> str:
        """A mark for a `mean`, `risk_time` or `availability` that is not exact, with its standard error."""
        if column == "availability":
            rows = matching(self.tables["availability"], scenario=scenario, model=model)
        else:
            level = self.study.critical_level
            rows = matching(self.tables["lifetimes"], scenario=scenario, model=model, level=level)
        columns = (
            ["risk_time_method", "risk_time_error"] if column == "risk_time" else ["method", "standard_error"]
        )
        method, error = ("exact", math.nan) if rows.empty else rows[columns].iloc[0]
        if pd.isna(method) or method == "exact":
            return ""
        if pd.isna(error):
            return method
        size = f"{figure(100 * error, 2)} percentage points" if column == "availability" else figure(error, 2)
        return f"{method}, standard error {size}"

    def why_models_differ(self) -> str | None:
        if len(self.models) < 2:
            return None
        mixture, ageing = self.headline["mixture_mean"], self.headline["ageing_mean"]
        if mixture == ageing or abs(ageing - mixture) <= NOTABLE_DIFFERENCE * min(mixture, ageing):
            return None
        premise = "The published formula keeps the plant in one state for life."
        if math.isinf(mixture):
            return (
                f"{premise} In some state nothing that is needed can fail, so its mean has no limit. The "
                "real plant moves on to states that do need equipment: plan on the figure with wear carried "
                "over."
            )
        if ageing < mixture:
            less = "over 99%" if ageing < mixture / 100 else f"{1 - ageing / mixture:.0%}"
            return (
                f"With wear carried over, the plant lasts {less} less. {premise} The "
                "real one keeps changing state, so equipment that failed in one state stops it in the next "
                "that needs it. Plan on the figure with wear carried over."
            )
        more = (
            "has no limit to its mean life"
            if math.isinf(ageing)
            else f"lasts {ageing / mixture - 1:.0%} longer"
        )
        rest = (
            "equipment rests while it is not needed"
            if self.study.idle_wear < 1
            else "its time is shared out differently"
        )
        return (
            f"With wear carried over, the plant {more}. {premise} The real one starts as observed and keeps "
            f"changing state, and {rest}. Plan on the figure with wear carried over."
        )

    def gain(self, model: str, unit: str | None = None) -> str | None:
        """What the best mix does to the mean lifetime, in the study's unit or another."""
        now, best = self.headline[f"{model}_mean"], self.headline[f"best_{model}_mean"]
        if pd.isna(best) or pd.isna(now):
            return None
        change = f" ({best / now - 1:+.1%})" if best < math.inf and 0 < now < math.inf else ""
        unit = unit or self.unit
        return span(in_unit(best, self.unit, unit), unit, familiar=False) + change

    def best_mix(self) -> pd.DataFrame:
        """The rows of `optimum` for the best mix that can be had."""
        rows = self.tables["optimum"]
        return rows[rows["scenario"] == self.headline["best_scenario"]]
