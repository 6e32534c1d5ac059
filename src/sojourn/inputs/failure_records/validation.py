"""The Great Expectations suite on failure records, and the words for each breach."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sojourn.expectations import Rule
from sojourn.inputs.failure_records.reader import FailureReader
from sojourn.inputs.failure_records.rows import Parsed
from sojourn.inputs.tabular.validation import Columns, Fault, check_rows, explain_missing, present
from sojourn.inputs.tabular.values.cells import NO_VALUE

_SOUND, _VERDICTS = "_sound", pd.CategoricalDtype(["no", "yes"])
_LIMITS = {
    "restored": ("negative_duration", "No order ends before it starts."),
    "age": ("negative_duration", "No age is negative."),
    "entry": ("entry_after_age", "Each entry is from 0 to its age."),
    "count": ("invalid_count", "Each count is a whole number."),
}


def find_faults(tables: Sequence[Parsed], reader: FailureReader) -> list[list[Fault]]:
    found = check_rows(list(map(_checked_columns, tables)), "failure_rows", _rules)
    return [[fault._replace(role=fault.role.removesuffix(_SOUND)) for fault in own] for own in found]


def _checked_columns(table: Parsed) -> Columns:
    """A cell that was not understood is missing. Limits are verdicts, as a range expectation is slow."""
    exempt = ~table.checked
    columns: Columns = {role: np.where(fine | exempt, 0, np.nan) for role, fine in table.readable.items()}
    for role, fine in table.sound.items():
        columns[role + _SOUND] = pd.Categorical.from_codes((fine | exempt).view(np.int8), dtype=_VERDICTS)
    return columns


def _rules(columns: Sequence[str]) -> Iterator[Rule]:
    for column in columns:
        if column.endswith(_SOUND):
            code, message = _LIMITS[column.removesuffix(_SOUND)]
            yield Rule(code, "ExpectColumnValuesToBeInSet", column, message, {"value_set": ["yes"]})
        else:
            yield present(column)


def explain(table: Parsed, fault: Fault, position: int, reader: FailureReader) -> tuple[str, str]:
    """The code and the message for one row that breaks a rule."""
    code, role = fault.code, fault.role
    texts = {
        name: str(cells[position]).strip()[:80] if cells[position].is_valid else ""
        for name, cells in table.cells.items()
    }
    text = texts.get(role, "")
    if code == "missing_value":
        return _unread(role, text, "age" in table.columns, reader)
    if role == "restored":
        return code, f"the end, {text}, is before the start, {texts['failed']}. Correct it."
    if role == "entry":
        return code, f"the entry, {text}, is not between 0 and the age, {texts['age']}. Correct it."
    if role == "count":
        return code, f"{text} is not a number of items. Write a whole number."
    return code, f"the age {text} is negative. Correct it."


def _unread(role: str, text: str, lives: bool, reader: FailureReader) -> tuple[str, str]:
    if role == "failed" and lives:
        return "unreadable_value", f"'{text}' does not say whether it failed. Write yes or no, or 1 or 0."
    if role == "count" and text.casefold() not in NO_VALUE:
        return "unreadable_value", f"'{text}' is not a number of items. Write a whole number."
    code, message = explain_missing("time" if role == "failed" else role, text, lives, reader.options.section)
    if code == "unreadable_value" and reader.options.timezone and not lives:
        message += f" An hour that the clocks skipped in {reader.options.timezone} is none either."
    return code, message
