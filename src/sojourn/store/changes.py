"""What differs between two versions: their inputs, and how the main figures moved."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import pandas as pd

from sojourn.models.registry import HEADLINE_MODELS, MAINTAINED, Model
from sojourn.store.reading import StoredTables
from sojourn.study import STUDY_FILE
from sojourn.study.document import Document, decode
from sojourn.tables.record import shown_names
from sojourn.units import SECONDS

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
    bound: bool = False  # whether either value is only a bound, so that their difference means nothing

    @property
    def relative(self) -> float | None:
        comparable = self.unit == self.unit_before and self.before and math.isfinite(self.after - self.before)
        return self.after / self.before - 1 if comparable and not self.bound else None


@dataclass(frozen=True)
class Changes:
    """`inputs` has a sentence for each changed file, study key or code version."""

    before: int
    after: int
    inputs: tuple[str, ...]
    moves: tuple[Move, ...]


def compare(old: StoredTables, new: StoredTables) -> Changes:
    moves = [move for move in _moves(old, new) if not _same(move.before, move.after)]
    return Changes(old.version.number, new.version.number, tuple(input_changes(old, new)), tuple(moves))


def input_changes(old: StoredTables, new: StoredTables) -> list[str]:
    inputs = [*_file_changes(old["inputs"], new["inputs"]), *_study_changes(old, new)]
    if old.version.code_version != new.version.code_version:
        inputs.append(f"Sojourn changed from {old.version.code_version} to {new.version.code_version}")
    if old.version.study != new.version.study:
        inputs.append(f"the study was renamed from {old.version.study} to {new.version.study}")
    return inputs


def _same(before: float, after: float) -> bool:
    return math.isclose(before, after, rel_tol=1e-9) or (math.isnan(before) and math.isnan(after))


def _moves(old: StoredTables, new: StoredTables) -> Iterator[Move]:
    tops = [tables["headline"].iloc[-1] for tables in (old, new)]

    def move(column: str, quantity: str, kind: Kind, model: Model | None = None) -> Move:
        before, after = (math.nan if pd.isna(top[column]) else float(top[column]) for top in tops)
        was, now = (top.dropna().get("lifetime_unit", "") if kind == "time" else "" for top in tops)
        if column == "mean_outage":  # which would be hard to read in years
            before *= SECONDS.get(was, 0) / SECONDS["hour"]
            after *= SECONDS.get(now, 0) / SECONDS["hour"]
            was = now = "hour"
        method = "best_outage_method" if column.startswith("best_") else "outage_method"
        long_run = model == MAINTAINED and not column.endswith(("_mean", "_risk_time"))
        bound = long_run and any(top.dropna().get(method) == "bound" for top in tops)
        return Move(quantity, kind, before, after, was, now, model, bound=bound)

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


def _failures(tables: StoredTables) -> float:
    """From `component_laws`, since `failures` may be long. NaN if the records cover no component."""
    laws = tables["component_laws"]
    return laws.loc[laws["state"].isna(), "failures"].astype(float).sum(min_count=1)


def _file_changes(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[str]:
    were, are = _by_file(old), _by_file(new)
    for file in were | are:
        before, after = were.get(file, []), are.get(file, [])
        if before == after:
            continue
        if not after:
            yield f"{file} is no longer among the inputs"
            continue
        status = {"used": "", "held": "held back", "retracted": "retracted"}[after[-1][1]]
        if Counter(content for content, _ in before) == Counter(content for content, _ in after):
            yield f"{file} is now {status or 'in use'}"
        else:
            yield f"{file} {'changed' if before else 'was added'}" + (f", and is {status}" if status else "")


def _by_file(inputs: pd.DataFrame) -> dict[str, list[tuple[str, str]]]:
    files: dict[str, list[tuple[str, str]]] = {}
    for name, row in zip(shown_names(inputs), inputs.itertuples(), strict=True):
        files.setdefault(name, []).append((row.sha256, row.status))
    return files


def _study_changes(old: StoredTables, new: StoredTables) -> Iterator[str]:
    if old.version.study_sha256 == new.version.study_sha256:
        return
    were, are = (
        dict(_flat(Document(STUDY_FILE).parse(decode(t.study_file(), STUDY_FILE)))) for t in (old, new)
    )
    for key in were | are:
        was, now = were.get(key, "(not set)"), are.get(key, "(not set)")
        if was != now:
            yield f"{STUDY_FILE}: {key} changed from {was} to {now}"
    if were == are and list(were) != list(are):
        yield f"{STUDY_FILE}: its entries were reordered"


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) and value:
        for name, inner in value.items():
            yield from _flat(inner, f"{key}.{name}" if key else name)
    else:
        yield key, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_text(inner)}" for name, inner in value.items()) + "}"
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, list) else value or "(empty)"
