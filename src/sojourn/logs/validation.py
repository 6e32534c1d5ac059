"""The Great Expectations suite on a log's rows, and the words for each failure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sojourn.expectations import Rule, validate
from sojourn.findings import Finding, Severity, suggestion
from sojourn.logs.delivery import UNOBSERVED
from sojourn.logs.parsing import Parsed
from sojourn.logs.values.cells import NO_VALUE
from sojourn.logs.values.reader import Reader

SUITE = "log_rows"
BATCH_ROWS = 2_500_000
_SHOWN_PER_RULE = 10
_PRESENT, _BETWEEN = "ExpectColumnValuesToNotBeNull", "ExpectColumnValuesToBeBetween"
_EXAMPLES = {
    "duration": "a duration. Write one like 90, 1:30:00 or 1.5 h",
    "time": "a time like the others in its column. Write it as they are, or see `date_order` and `time_format`",
}


@dataclass(frozen=True)
class Fault:
    """The positions of a table's rows that break one rule."""

    code: str
    role: str | None
    positions: np.ndarray


def find_faults(tables: Sequence[Parsed], reader: Reader) -> list[list[Fault]]:
    """Each table's faults. Tables of one layout are checked together, since each call has a fixed cost."""
    faults: list[list[Fault]] = [[] for _ in tables]
    checked = [_checked_columns(table, reader) for table in tables]
    for layout in dict.fromkeys(tuple(columns) for columns in checked):
        members = [index for index, columns in enumerate(checked) if tuple(columns) == layout]
        edges = np.cumsum([0, *(len(tables[index].rows) for index in members)])
        whole = {name: _end_to_end([checked[index][name] for index in members]) for name in layout}
        rules = list(_rules(layout, reader))
        found: dict[int, list[np.ndarray]] = {}
        for first in range(0, edges[-1], BATCH_ROWS):
            frame = pd.DataFrame(
                {name: values[first : first + BATCH_ROWS] for name, values in whole.items()}, copy=False
            )
            for breach in validate(frame, SUITE, rules):
                found.setdefault(rules.index(breach.rule), []).append(breach.positions + first)
        for number, parts in sorted(found.items()):
            positions = np.concatenate(parts)
            split = np.split(positions, np.searchsorted(positions, edges[1:-1]))
            for index, first, own in zip(members, edges, split, strict=False):
                if own.size:
                    faults[index].append(Fault(rules[number].code, rules[number].column, own - first))
    return [[*own, *_structural_faults(table, reader)] for table, own in zip(tables, faults, strict=True)]


def _end_to_end(parts: Sequence[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _checked_columns(table: Parsed, reader: Reader) -> dict[str, np.ndarray]:
    """Numbers stand for the names, which keeps the suite fast: a state is its place among those declared."""
    known = {name: place for place, name in enumerate((UNOBSERVED, *reader.state_names))}
    columns = {}
    for role, names in table.names.items():
        declared = role != "unit" and reader.state_names
        places = [known.get(name, -1) if declared else 0 for name in names.categories.tolist()]
        columns[role] = np.array([*places, np.nan], np.float32)[names.codes]
    values = table.timing.values
    for role in table.timing.cells:
        column = values[role]
        if role == "end" and "duration" not in values:
            column = column - values["start"]
            column[np.isnan(values["start"]) & ~np.isnan(values["end"])] = 0
        if column.dtype.kind != "f":
            column = np.where(np.isnat(column), np.float32(np.nan), column.view(np.int64).astype(np.float32))
        if role in ("end", "duration") and table.timing.open is not None:
            column = np.where(table.timing.open, 0, column)
        columns[role] = column
    return columns


def _rules(layout: Sequence[str], reader: Reader) -> Iterator[Rule]:
    for role in layout:
        if role != "next_state":
            yield Rule("missing_value", _PRESENT, role, f"Each row has a readable {role}.")
        if role in ("state", "next_state") and reader.state_names:
            yield Rule("unknown_state", _BETWEEN, role, "Each state is declared.", {"min_value": 0})
        if role == "duration" or (role == "end" and "start" in layout):
            yield Rule("negative_duration", _BETWEEN, role, "No duration is negative.", {"min_value": 0})


def _structural_faults(table: Parsed, reader: Reader) -> Iterator[Fault]:
    if table.overlong.size:
        yield Fault("too_many_fields", None, table.overlong)
    open_, values = table.timing.open, table.timing.values
    if open_ is not None and open_.any() and not reader.log.priority:
        latest = pd.Series(values["start"]).groupby(table.units).transform("max").to_numpy()
        if (early := np.flatnonzero(open_ & (values["start"] < latest))).size:
            yield Fault("open_interval", "end" if "end" in table.labels else "duration", early)


def describe(table: Parsed, faults: Sequence[Fault], severity: Severity, reader: Reader) -> Iterator[Finding]:
    """A finding for each of the first rows that break each rule."""
    for fault in faults:
        positions = fault.positions
        if fault.code == "unknown_state":  # each unknown name once, however often it occurs
            _, first = np.unique(table.names[str(fault.role)].codes[positions], return_index=True)
            positions = np.union1d(positions[np.sort(first)][:_SHOWN_PER_RULE], positions[:3])
        else:
            positions = positions[:_SHOWN_PER_RULE]
        for position in positions:
            code, message = _explain(table, fault, int(position), reader)
            sheet = f"on sheet '{table.sheet}', " if table.sheet else ""
            column = table.labels.get(fault.role or "")
            yield Finding(severity, code, sheet + message, row=int(table.rows[position]), column=column)


def _explain(table: Parsed, fault: Fault, position: int, reader: Reader) -> tuple[str, str]:
    code, role = fault.code, str(fault.role)
    if code == "too_many_fields":
        return code, (
            "this row has more fields than the header, so its values may have shifted. "
            "Put quotes around a value that holds the separator, such as 1,5."
        )
    if code == "unknown_state":
        name = table.names[role][position]
        return code, (
            f"'{name}' is not under `states`. {suggestion(name, reader.state_names)} "
            "Otherwise declare it, or list it under `log.rename` or `log.unobserved`."
        )
    if code == "open_interval":
        return code, f"the {role} is missing, and only a unit's last interval may still be open. Fill it in."
    if role in table.names:
        remedy = (
            ', or write `unobserved: ["", "-"]` under `log` if that means no data' if role == "state" else ""
        )
        return code, f"the {role} is missing. Fill it in{remedy}."
    cell = table.timing.cells[role][position]
    text = str(cell).strip()[:80] if cell.is_valid else ""
    if code == "negative_duration":
        if role == "duration":
            return code, f"the duration {text} is negative. Correct it."
        return code, (
            f"the end, {text}, is before the start, {table.timing.cells['start'][position]}. Correct it, "
            "or set `timezone` under `log` if the clocks went back."
        )
    if text.casefold() in NO_VALUE:
        return code, f"the {role} is missing. Fill it in."
    if role in table.timing.skipped and table.timing.skipped[role][position]:
        return "skipped_time", (
            f"'{text}' never happened in {reader.log.timezone}: the clocks went forward. Correct it, or give "
            "`timezone` a fixed offset like +01:00 if the log keeps no summer time."
        )
    return "unreadable_value", f"'{text}' is not {_EXAMPLES.get(role, _EXAMPLES['time'])}."
