"""A first study for a log: guesses its settings, tries them on the file, and says what was guessed."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sojourn.findings import Finding, InputError, listing, refuse
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.onboarding.guessing import guess_keys, no_data_values
from sojourn.inputs.onboarding.profiles import name_of, profiles
from sojourn.inputs.onboarding.study_text import study_text
from sojourn.inputs.operation_log.history import History, assemble
from sojourn.inputs.operation_log.reader import log_reader
from sojourn.inputs.operation_log.reading import read_logs
from sojourn.inputs.operation_log.roles import assign_roles
from sojourn.inputs.operation_log.unused import unused_columns
from sojourn.inputs.tabular.formats.header_row import header_score
from sojourn.inputs.tabular.formats.opening import open_tables, refusing_damage
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.cells import NO_VALUE
from sojourn.inputs.tabular.vocabulary import UNIT_SECONDS, unit_in
from sojourn.study.log import Log, Window
from sojourn.units import SECONDS

_MOST_SKIPPED = 0.05
_BENIGN = re.compile(r"(?i)ok|normal|run(ning)?|up|on|active|produc\w*|operat\w*")
_TRIES = 8


@dataclass
class _Draft:
    """The settings so far, with a comment on each that was guessed."""

    path: Path
    keys: dict[str, Any]
    unit: str = "hour"
    comments: dict[str, str] = field(default_factory=dict)

    def guess(self, key: str, value: Any, comment: str) -> None:
        self.keys[key], self.comments[key] = value, comment

    def tried(self, **changes: Any) -> tuple[Delivery, History]:
        log = Log.model_validate(self.keys | changes)
        (delivery,) = read_logs([(self.path.name, self.path)], log, self.unit, ())
        return delivery, assemble([delivery], log, Window(), self.unit, ())


def starter_study(path: Path) -> tuple[str, list[str]]:
    """The text of a study that runs on this log, and what was guessed. Raises `InputError` if none can be."""
    notes: list[str] = []
    try:
        with refusing_damage():
            draft = _first_draft(path, notes)
        _fit_duration_unit(draft)
        history = _settled(draft)
    except InputError as error:
        raise InputError(*(replace(finding, file=path.name) for finding in error.findings)) from None
    sojourns = history.sojourns
    if sojourns["started_at"].notna().any() and "duration" not in draft.keys["columns"]:
        _choose_unit(draft, sojourns)
    elif not _header_unit(draft):
        draft.comments["time_units"] = (
            f"Bare numbers are taken as {draft.unit}s. Correct `sojourn` if they are not."
        )
    states = sojourns["state"].cat.categories.tolist()
    roles = ", ".join(
        f"{role} from {listing(names)}" for role, names in draft.keys["columns"].items() if names
    )
    found = f"That gives {len(sojourns):,} sojourns in {len(states)} states: {listing(states)}."
    text = study_text(path.name.partition(".")[0] or "Plant", draft.unit, draft.keys, draft.comments, states)
    return text, [f"Took {roles}.", *notes, *draft.comments.values(), found]


def _first_draft(path: Path, notes: list[str]) -> _Draft:
    reader = log_reader(Log(), "hour")
    tables = [table for table in open_tables(path, reader) if table.sample]
    if not tables:
        raise refuse("empty_log", "the file has no rows to guess from. Start from a log that has some.")
    table = max(
        tables, key=lambda own: (min(header_score(own.header, reader.vocabulary), 2), len(own.sample))
    )
    draft = _Draft(path, guess_keys(table, notes))
    if len(tables) > 1:
        alike = [str(other.sheet) for other in tables if other.header == table.header]
        draft.guess("sheet", alike, f"The log is taken to be on {listing(alike)}.")
    _name_all_columns(draft, table, notes)
    _leave_out_moments(draft, table)
    if word := _header_unit(draft):
        draft.unit = min(SECONDS, key=lambda unit: abs(SECONDS[unit] - UNIT_SECONDS[word]))
    return draft


def _header_unit(draft: _Draft) -> str | None:
    columns = draft.keys["columns"]
    return unit_in(next(columns[role] for role in ("duration", "time", "start") if columns.get(role))[-1])


def _name_all_columns(draft: _Draft, table: RawTable, notes: list[str]) -> None:
    """Written out in full, the study reads later files the same way whatever else they hold."""
    log = Log.model_validate(draft.keys)
    roles = assign_roles(table, log_reader(log, draft.unit))
    notes += map(str, unused_columns(roles, table, log))
    order = ("unit", "state", "next_state", "time", "start", "end", "duration")
    draft.keys["columns"] = {
        role: [name_of(index, table) for index in roles[role]] for role in order if role in roles
    }


def _leave_out_moments(draft: _Draft, table: RawTable) -> None:
    """Alarm logs mix intervals with mere messages, which have no end."""
    columns = draft.keys["columns"]
    if "end" not in columns or len(columns["state"]) > 1 or "where" in draft.keys:
        return
    by_name = {column.name: column.cells for column in profiles(table)}
    states, ends = by_name.get(columns["state"][0], []), by_name.get(columns["end"][-1], [])
    endless = Counter(state for state, end in zip(states, ends, strict=False) if end.casefold() in NO_VALUE)
    totals = Counter(filter(None, states))
    moments = [state for state, total in totals.items() if endless[state] > max(3, total / 2)]
    if moments and (lasting := [state for state in totals if state not in moments]):
        comment = f"Rows of {listing(moments)} mostly have no end, so they are left out as mere messages."
        draft.guess("where", {columns["state"][0]: lasting}, comment)


def _fit_duration_unit(draft: _Draft) -> None:
    """Beside dates, bare durations are in the unit that takes most rows to the next one's start."""
    if not {"start", "duration"} <= draft.keys["columns"].keys() or _header_unit(draft):
        return
    merits = {}
    for unit in ("hour", "minute", "second", "day"):
        records = _likeliest_records(replace(draft, unit=unit))
        if records is None or records["start"].dtype.kind != "M":
            return
        starts = records.groupby("unit", observed=True)["start"] if "unit" in records else records["start"]
        filled = ((records["end"] - records["start"]) / (starts.shift(-1) - records["start"])).dropna()
        merits[unit] = (filled.between(0.9, 1.1).mean() > 0.5, (filled > 1.1).mean() < 0.2)
    draft.unit = max(merits, key=merits.__getitem__)


def _likeliest_records(draft: _Draft) -> pd.DataFrame | None:
    """Whatever can be read before the other keys are settled."""
    loose = replace(draft, keys=draft.keys | {"skip_bad_rows": _MOST_SKIPPED})
    records = loose.tried()[0].records
    if records is None:
        order = min(("dmy", "mdy"), key=lambda order: _span(loose, order))
        records = loose.tried(date_order=order)[0].records
    return records if records is not None and len(records) else None


def _settled(draft: _Draft) -> History:
    for _ in range(_TRIES):
        delivery, history = draft.tried()
        if not _improve(draft, delivery, history):
            break
    if errors := [finding for finding in history.findings if finding.severity == "error"]:
        raise InputError(*errors)
    if history.sojourns.empty or history.sojourns["censored"].all():
        raise refuse(
            "cannot_guess",
            f"read with `columns: {draft.keys['columns']}`, the log shows no change of state. "
            "Head the right columns `state` and `time`, or start from a longer log.",
        )
    return history


def _improve(draft: _Draft, delivery: Delivery, history: History) -> bool:
    """Answers one of the things that the last try complained of."""
    found = {finding.code: finding for finding in history.findings}
    unset = Log.model_fields.keys() - draft.keys.keys()
    if "ambiguous_date" in found and "date_order" in unset:
        order = min(found["ambiguous_date"].data["date_orders"], key=lambda order: _span(draft, order))
        comment = f"Dates could be read two ways; {order} puts them closest together. Check it."
        draft.guess("date_order", order, comment)
    elif "ambiguous_number" in found and "decimal" in unset:
        comment = "Numbers like 1,234 or 1.234 are read with a decimal point. Check it."
        draft.guess("decimal", "point", comment)
    elif "ambiguous_time" in found and "excel" in found["ambiguous_time"].data.get("time_formats", ()):
        comment = "The times look like Excel dates. Write `number` if they are not."
        draft.guess("time_format", "excel", comment)
    elif "no_date" in found and draft.keys["columns"].get("start") and "duration" in draft.keys["columns"]:
        draft.keys["columns"]["start"] = []  # bare clocks wrap at midnight, and the durations need none
    elif "night_shift" in found and "day_starts" in unset:
        clock = found["night_shift"].data["day_starts"]
        comment = f"Clock times before {clock} are taken to be on the next day. Check it."
        draft.guess("day_starts", clock, comment)
    elif "no_date" in found and "time_format" in unset:
        comment = "The times have no date, and are taken to count up from a start."
        draft.guess("time_format", "elapsed", comment)
    elif "unobserved" in unset and _lacks_states(draft, history):
        comment = "A row without a state is taken to mean no data, and makes a gap."
        draft.guess("unobserved", ["", "-"], comment)
    elif delivery.records is None:
        return "skip_bad_rows" in unset and _allow_skipping(draft, found.get("file_held_back"))
    elif {"overlap", "time_steps_back"} & found.keys() and "unit_from" in unset and _sheet_per_unit(draft):
        comment = "The sheets cover the same times, so each is taken to be one machine's."
        draft.guess("unit_from", "sheet", comment)
    elif "no_data_state" in found:
        states = history.sojourns["state"].cat.categories
        values = [*draft.keys.get("unobserved", ()), *no_data_values(states)]
        draft.guess("unobserved", values, f"{listing(values)} is taken to mean no data, and makes a gap.")
    elif "overlap" in found and "priority" in unset:
        _rank_states(draft, delivery.records)
    elif "gaps" in found and found["gaps"].severity == "warning" and {"fill", "max_gap"} <= unset:
        _close_holes(draft, history.sojourns)
    else:
        return False
    return True


def _sheet_per_unit(draft: _Draft) -> bool:
    if len(draft.keys.get("sheet", ())) < 2 or "unit" in draft.keys["columns"]:
        return False
    sojourns = draft.tried(unit_from="sheet")[1].sojourns
    spans = sojourns.groupby("unit", observed=True)["start"].agg(["min", "max"]).sort_values("min")
    return bool((spans["min"].shift(-1) < spans["max"]).any())


def _span(draft: _Draft, order: str) -> float:
    records = draft.tried(date_order=order)[0].records
    if records is None:
        return np.inf
    times = records["time" if "time" in records else "start"]
    return (times.max() - times.min()).total_seconds()


def _lacks_states(draft: _Draft, history: History) -> bool:
    column = " + ".join(draft.keys["columns"]["state"])
    return any(finding.code == "missing_value" and finding.column == column for finding in history.findings)


def _allow_skipping(draft: _Draft, held: Finding | None) -> bool:
    if held is None:
        return False
    invalid, total = held.data["invalid"], held.data["total"]
    if invalid > _MOST_SKIPPED * total:
        return False
    share = float(np.ceil(100 * invalid / total)) / 100
    draft.guess(
        "skip_bad_rows",
        share,
        f"{invalid:,} row(s) are invalid, and are skipped. `sojourn check` lists them.",
    )
    return True


def _rank_states(draft: _Draft, records: pd.DataFrame) -> None:
    """A brief state would vanish under a lasting one, and an alarm says more than `ok` does."""
    lengths = (records["end"] - records["start"]).groupby(records["state"], observed=True).sum()
    states = sorted(
        filter(None, lengths.index), key=lambda state: (bool(_BENIGN.fullmatch(state)), lengths[state])
    )
    draft.guess(
        "priority",
        states,
        "Intervals overlap, and the results depend heavily on which state wins. `priority` is only a guess, "
        "the rarest state first: put it in your plant's order before you trust any result.",
    )


def _close_holes(draft: _Draft, sojourns: pd.DataFrame) -> None:
    units = sojourns["unit"].cat.codes
    holes = (sojourns["start"].groupby(units).shift(-1) - sojourns["start"] - sojourns["duration"]).dropna()
    holes = holes[holes > 1e-9]
    one_day = sojourns["started_at"].notna().any() and np.isclose(
        holes.median() * SECONDS[draft.unit], SECONDS["day"]
    )
    if one_day or holes.median() < 0.1 * sojourns["duration"].median():
        longest = float(f"{holes[holes <= 3 * holes.median()].max() * 1.05:.2g}")
        comment = "Short holes separate the intervals, as when ends are inclusive. They are bridged."
        draft.guess("max_gap", longest, comment)
        return
    states = sojourns["state"].cat.categories
    state = next((state for state in states if _BENIGN.fullmatch(state)), "running")
    comment = f"The log seems to list stops only, so the time between them counts as '{state}'."
    draft.guess("fill", state, comment)


def _choose_unit(draft: _Draft, sojourns: pd.DataFrame) -> None:
    """The largest unit in which a typical sojourn is a few or more."""
    seconds = sojourns["duration"][sojourns["duration"] > 0].median() * SECONDS[draft.unit]
    unit = next((unit for unit in ("day", "hour", "minute") if seconds >= 2 * SECONDS[unit]), "second")
    if "max_gap" in draft.keys:
        draft.keys["max_gap"] = float(f"{draft.keys['max_gap'] * SECONDS[draft.unit] / SECONDS[unit]:.3g}")
    draft.unit = unit
