"""The Great Expectations suite on a log's rows, and the words for each failure."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sojourn.expectations import Rule
from sojourn.findings import suggestion
from sojourn.inputs.operation_log.parsing import Parsed
from sojourn.inputs.operation_log.reader import LogReader
from sojourn.inputs.operation_log.states import UNOBSERVED
from sojourn.inputs.tabular.validation import (
    SHOWN_PER_RULE,
    Columns,
    Fault,
    check_rows,
    explain_missing,
    present,
)

_AMONG = "ExpectColumnValuesToBeInSet"
_SIGN, _SIGNS = "_sign", pd.CategoricalDtype(["+", "-"])


def find_faults(tables: Sequence[Parsed], reader: LogReader) -> list[list[Fault]]:
    found = check_rows(list(map(_checked_columns, tables)), "log_rows", lambda names: _rules(names, reader))
    return [
        [*(_for_messages(fault, table) for fault in own), *_early_open_intervals(table, reader)]
        for table, own in zip(tables, found, strict=True)
    ]


def _for_messages(fault: Fault, table: Parsed) -> Fault:
    if fault.code != "unknown_state":
        return fault._replace(role=fault.role.removesuffix(_SIGN))
    # Each unknown name is shown once, however often it occurs.
    _, first = np.unique(table.names[fault.role].codes[fault.positions], return_index=True)
    shown = np.union1d(fault.positions[np.sort(first)][:SHOWN_PER_RULE], fault.positions[:3])
    return fault._replace(shown=shown)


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


def _rules(columns: Sequence[str], reader: LogReader) -> Iterator[Rule]:
    for column in columns:
        if column.endswith(_SIGN):
            yield Rule("negative_duration", _AMONG, column, "No duration is negative.", {"value_set": ["+"]})
        elif column != "next_state":
            yield present(column)
        if column in ("state", "next_state") and reader.state_names:
            known = {"value_set": [*reader.state_names, UNOBSERVED]}
            yield Rule("unknown_state", _AMONG, column, "Each state is declared.", known)


def _early_open_intervals(table: Parsed, reader: LogReader) -> Iterator[Fault]:
    open_, values = table.timing.open, table.timing.values
    if open_ is not None and open_.any():
        # Where intervals may overlap, each state has a last one of its own.
        groups = [table.units, table.names["state"].codes] if reader.options.priority else table.units
        latest = pd.Series(values["start"]).groupby(groups).transform("max").to_numpy()
        if (early := np.flatnonzero(open_ & (values["start"] < latest))).size:
            yield Fault("open_interval", "end" if "end" in table.timing.cells else "duration", early)


def explain(table: Parsed, fault: Fault, position: int, reader: LogReader) -> tuple[str, str]:
    """The code and the message for one row that breaks a rule."""
    code, role = fault.code, fault.role
    if code == "unknown_state":
        name = table.names[role][position]
        return code, (
            f"'{name}' is not under `states`. {suggestion(name, reader.state_names)} "
            "Otherwise declare it, or list it under `log.rename` or `log.unobserved`."
        )
    if code == "open_interval":
        remedy = "Fill it in, or leave out such rows with `where`."
        return code, f"the {role} is missing, and only a unit's last interval may still be open. {remedy}"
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
    if role in table.timing.skipped and table.timing.skipped[role][position]:
        return "skipped_time", (
            f"'{text}' never happened in {reader.options.timezone}: the clocks went forward. Correct it, "
            "or give `timezone` a fixed offset like +01:00 if the log keeps no summer time."
        )
    return explain_missing(role, text, role == "duration", reader.options.section)
