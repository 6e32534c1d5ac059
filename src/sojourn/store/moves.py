"""How the main figures moved between two versions."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import pandas as pd

from sojourn.models.registry import HEADLINE_MODELS, MAINTAINED, Model
from sojourn.units import SECONDS

Tables: TypeAlias = Mapping[str, pd.DataFrame]
Kind: TypeAlias = Literal["count", "time", "share", "number"]

# The columns of `headline` that each model has, with the model's name left out.
_OF_EACH_MODEL: dict[str, tuple[str, Kind]] = {
    "{}_mean": ("mean lifetime", "time"),
    "{}_risk_time": ("risk time", "time"),
    "{}_availability": ("availability", "share"),
    "best_{}_mean": ("mean lifetime with the best mix", "time"),
}
# Those of the `maintained` model alone, whose lifetime ends at the first outage.
_OF_MAINTAINED: dict[str, tuple[str, Kind]] = {
    "{}_availability": ("availability", "share"),
    "unavailability": ("unavailability", "share"),
    "outages_a_year": ("outages a year", "number"),
    "mean_outage": ("mean length of an outage", "time"),
    "{}_mean": ("mean time to the first outage", "time"),
    "{}_risk_time": ("risk time", "time"),
    "shortfall": ("lost supply", "number"),
    "cost_a_year": ("cost a year", "number"),
    "best_unavailability": ("unavailability with the best mix", "share"),
    "best_{}_mean": ("first outage with the best mix", "time"),
}
_OF_WHAT_IF: dict[str, tuple[str, Kind]] = {
    "unavailability": ("unavailability", "share"),
    "frequency": ("outages a year", "number"),
    "cost_rate": ("cost a year", "number"),
    "mean_lifetime": ("mean lifetime", "time"),
    "risk_time": ("risk time", "time"),
}


@dataclass(frozen=True)
class Move:
    """A quantity in both versions; NaN where one lacks it. The units differ if the study's were changed."""

    quantity: str
    kind: Kind
    before: float
    after: float
    unit_before: str = ""
    unit: str = ""
    model: Model | None = None
    state: str | None = None
    subject: str | None = None  # the unit or the what-if, in words
    period: float | None = None  # of an outlook, in seconds
    bounds: tuple[bool, bool] = (False, False)  # whether each value is only a bound
    errors: tuple[float, float] = (0, 0)  # their standard errors, where the table gives them

    @property
    def bound(self) -> bool:
        """Their difference then means nothing."""
        return any(self.bounds)

    @property
    def relative(self) -> float | None:
        comparable = self.unit == self.unit_before and self.before and math.isfinite(self.after - self.before)
        return self.after / self.before - 1 if comparable and not self.bound else None


def moves(old: Tables, new: Tables) -> list[Move]:
    """Those that are not the same in both, today's risk first."""
    found = [*_paired(_risks, old, new), *_of_headline(old, new), *_paired(_choices, old, new)]
    return [move for move in found if not _same(move.before, move.after)]


def _same(before: float, after: float) -> bool:
    return math.isclose(before, after, rel_tol=1e-9) or (math.isnan(before) and math.isnan(after))


def _of_headline(old: Tables, new: Tables) -> Iterator[Move]:
    tops = [tables["headline"].iloc[-1].dropna().to_dict() for tables in (old, new)]

    def move(column: str, quantity: str, kind: Kind, model: Model | None = None) -> Move:
        before, after = (float(top.get(column, math.nan)) for top in tops)
        was, now = (top.get("lifetime_unit", "") if kind == "time" else "" for top in tops)
        if column == "mean_outage":  # which would be hard to read in years
            before *= SECONDS.get(was, 0) / SECONDS["hour"]
            after *= SECONDS.get(now, 0) / SECONDS["hour"]
            was = now = "hour"
        method = "best_outage_method" if column.startswith("best_") else "outage_method"
        long_run = model == MAINTAINED and not column.endswith(("_mean", "_risk_time"))
        first, second = (long_run and top.get(method) == "bound" for top in tops)
        return Move(quantity, kind, before, after, was, now, model, bounds=(first, second))

    yield from (move(column, column, "count") for column in ("sojourns", "transitions", "states"))
    yield Move("failures observed", "count", _failures(old), _failures(new))
    for model in reversed(HEADLINE_MODELS):
        for column, (quantity, kind) in (_OF_MAINTAINED if model == MAINTAINED else _OF_EACH_MODEL).items():
            yield move(column.format(model.name), quantity, kind, model)
    yield from (move(column, column, "count") for column in ("warnings", "errors"))
    were, are = (
        dict(zip(t["states"]["state"], t["states"]["limit_probability"], strict=True)) for t in (old, new)
    )
    for state in were | are:
        yield Move(
            "share of time in", "share", were.get(state, math.nan), are.get(state, math.nan), state=state
        )


def _failures(tables: Tables) -> float:
    """From `component_laws`, since `failures` may be long. NaN if the records cover no component."""
    laws = tables["component_laws"]
    return laws.loc[laws["state"].isna(), "failures"].astype(float).sum(min_count=1)


def _paired(figures: Callable[[Tables], Iterator[Move]], old: Tables, new: Tables) -> Iterator[Move]:
    """`figures` gives each of a version's figures as a move from nothing."""
    were, are = (
        {(f.quantity, f.model, f.subject, f.period): f for f in figures(each)} for each in (old, new)
    )
    for key, either in (are | were).items():
        nothing = replace(either, after=math.nan, bounds=(False, False), errors=(0, 0))
        was, now = were.get(key, nothing), are.get(key, nothing)
        bounds, errors = (was.bounds[1], now.bounds[1]), (was.errors[1], now.errors[1])
        yield replace(now, before=was.after, unit_before=was.unit, bounds=bounds, errors=errors)


def _risks(tables: Tables) -> Iterator[Move]:
    for row in tables["outlook"].fillna({"standard_error": 0}).itertuples():
        yield Move(
            "chance of an outage",
            "share",
            math.nan,
            row.outage_probability,
            subject=None if pd.isna(row.unit) else f"unit {row.unit}",
            period=float(f"{row.period * SECONDS[_unit(tables)]:.9g}"),
            bounds=(False, row.method == "bound"),
            errors=(0, row.standard_error),
        )


def _choices(tables: Tables) -> Iterator[Move]:
    unit = _unit(tables)
    for row in tables["what_if"].fillna({"value_error": 0}).itertuples():
        quantity, kind = _OF_WHAT_IF[row.quantity]
        if row.model == MAINTAINED.name and row.quantity == "mean_lifetime":
            quantity = _OF_MAINTAINED["{}_mean"][0]
        factor = SECONDS["year"] / SECONDS[unit] if kind == "number" else 1
        yield Move(
            quantity,
            kind,
            math.nan,
            row.value * factor,
            unit=unit * (kind == "time"),
            subject=f"what if '{row.name}'",
            bounds=(False, row.method == "bound"),
            errors=(0, row.value_error * factor),
        )
    for row in tables["best_policies"].itertuples():
        subject = None if pd.isna(row.what_if) else f"what if '{row.what_if}'"
        yield Move(
            f"best {row.key} of '{row.block}'", "time", math.nan, row.value, unit=unit, subject=subject
        )


def _unit(tables: Tables) -> str:
    return tables["headline"].iloc[-1].dropna().get("lifetime_unit", "")
