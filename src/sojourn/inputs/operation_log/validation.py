"""The Great Expectations suite on a log's rows, and the words for each failure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sojourn.expectations import Rule, validate
from sojourn.findings import Finding, Severity, suggestion
from sojourn.inputs.delivery import UNOBSERVED
from sojourn.inputs.operation_log.parsing import Parsed
from sojourn.inputs.operation_log.records import Columns, end_to_end
from sojourn.inputs.tabular.values.cells import NO_VALUE
from sojourn.inputs.tabular.values.reader import Reader

SUITE = "log_rows"
BATCH_ROWS = 2_500_000
_SHOWN_PER_RULE = 10
_PRESENT, _AMONG = "ExpectColumnValuesToNotBeNull", "ExpectColumnValuesToBeInSet"
_SIGN, _SIGNS = "_sign", pd.CategoricalDtype(["+", "-"])
_EXAMPLES = {
    "duration": "a duration. Write one like 90, 1:30:00 or 1.5 h",
    "time": "a time. Write it like the others, or set `date_order`, `time_format` or `timezone` under `log`",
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
    checked = [_checked_columns(table) for table in tables]
    layouts = [tuple((name, column.dtype.kind) for name, column in own.items()) for own in checked]
    for layout in dict.fromkeys(layouts):
        members = [index for index, own in enumerate(layouts) if own == layout]
        edges = np.cumsum([0, *(len(tables[index].rows) for index in members)])
        columns = {name: end_to_end([checked[index][name] for index in members]) for name, _ in layout}
        for rule, positions in _breaches(pd.DataFrame(columns, copy=False), reader):
            split = np.split(positions, np.searchsorted(positions, edges[1:-1]))
            for index, first, own in zip(members, edges, split, strict=False):
                if own.size:
                    faults[index].append(Fault(rule.code, rule.column.removesuffix(_SIGN), own - first))
    return [[*own, *_structural_faults(table, reader)] for table, own in zip(tables, faults, strict=True)]


def _breaches(frame: pd.DataFrame, reader: Reader) -> Iterator[tuple[Rule, np.ndarray]]:
    """In slices, because the failing rows come back as Python objects."""
    rules = list(_rules(frame.columns, reader))
    found: dict[int, list[np.ndarray]] = {}
    for first in range(0, len(frame), BATCH_ROWS):
        for breach in validate(frame.iloc[first : first + BATCH_ROWS], SUITE, rules):
            found.setdefault(rules.index(breach.rule), []).append(breach.positions + first)
    return ((rules[number], np.concatenate(parts)) for number, parts in sorted(found.items()))


def _checked_columns(table: Parsed) -> Columns:
    """The rows as read: a cell that could not be read is missing. An open interval lacks nothing."""
    timing = table.timing
    columns: Columns = {**table.names, **{role: timing.values[role] for role in timing.cells}}
    closing = "duration" if "duration" in columns else "end"
    if closing in columns:
        values = timing.values[closing]
        zero = np.zeros((), values.dtype)
        if timing.open is not None:
            columns[closing] = np.where(timing.open, zero, values)
        # A range expectation calls Python for each row, and takes ten times longer than a set of signs.
        negative = values < (zero if closing == "duration" else timing.values["start"])
        columns[closing + _SIGN] = pd.Categorical.from_codes(negative.view(np.int8), dtype=_SIGNS)
    return columns


def _rules(columns: Sequence[str], reader: Reader) -> Iterator[Rule]:
    for column in columns:
        if column.endswith(_SIGN):
            yield Rule("negative_duration", _AMONG, column, "No duration is negative.", {"value_set": ["+"]})
        elif column != "next_state":
            yield Rule("missing_value", _PRESENT, column, f"Each row has a readable {column}.")
        if column in ("state", "next_state") and reader.state_names:
            known = {"value_set": [*reader.state_names, UNOBSERVED]}
            yield Rule("unknown_state", _AMONG, column, "Each state is declared.", known)


def _structural_faults(table: Parsed, reader: Reader) -> Iterator[Fault]:
    if table.overlong.size:
        yield Fault("too_many_fields", None, table.overlong)
    open_, values = table.timing.open, table.timing.values
    if open_ is not None and open_.any():
        # Where intervals may overlap, each state has a last one of its own.
        groups = [table.units, table.names["state"].codes] if reader.log.priority else table.units
        latest = pd.Series(values["start"]).groupby(groups).transform("max").to_numpy()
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
        return (
            code,
            f"the {role} is missing, and only a unit's last interval may still be open. "
            "Fill it in, or leave out such rows with `where`.",
        )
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
