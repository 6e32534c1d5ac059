"""From a life table to typed rows: `row`, `age`, `failed`, `entry`, `count`, and any names."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from sojourn.findings import Finding
from sojourn.inputs.failure_records.age_units import age_unit, check_unit
from sojourn.inputs.failure_records.reader import FailureReader
from sojourn.inputs.failure_records.rows import Parsed, choose, names_in, under_items
from sojourn.inputs.tabular.selection import Selection
from sojourn.inputs.tabular.validation import Columns
from sojourn.inputs.tabular.values.cells import distinct, flags, joined, matches, read_numbers, value_text
from sojourn.inputs.tabular.values.durations import read_durations
from sojourn.inputs.tabular.values.names import fold

# Words that answer the header's question, and words that say what happened whatever the header.
_ANSWERS = {"1 true t yes y ja oui si wahr": True, "0 false no n nein non falsch": False}
_OUTCOMES = {
    "f fail failed failure event": True,
    "s c suspended suspension censored running survived working ok": False,
}
ANSWERS, OUTCOMES = (
    {word: failed for words, failed in groups.items() for word in words.split()}
    for groups in (_ANSWERS, _OUTCOMES)
)
_MOST_ITEMS = 10**9  # in one row, so that sums of counts stay exact


def holds_outcomes(cells: Sequence[str]) -> bool:
    return 2 * sum(fold(cell) in ANSWERS or fold(cell) in OUTCOMES for cell in cells) > len(cells)


def parse_lives(selection: Selection, reader: FailureReader) -> Parsed:
    rows, labels = selection.places.rows, selection.places.labels
    names, wanted = names_in(selection, reader), choose(selection, reader).wanted
    cells: dict[str, pa.Array] = {
        role: joined(selection.cells[role])
        for role in ("age", "failed", "entry", "count")
        if role in selection.cells
    }
    age = _read_ages(cells["age"], labels["age"], labels.get("entry", ""), reader)
    failed = _read_outcomes(cells["failed"], labels["failed"], reader)
    entry, count = np.zeros(len(rows)), np.ones(len(rows))
    if "entry" in cells:
        blank = flags(value_text(cells["entry"]).is_null())
        entry = np.where(blank, 0, _read_ages(cells["entry"], labels["entry"], labels["age"], reader))
    if "count" in cells:
        count = read_numbers(value_text(cells["count"]), reader.options, reader.separator)
    values = {"age": age, "failed": failed, "entry": entry, "count": count}
    readable = {role: ~np.isnan(values[role]) for role in cells}
    sound = {
        "age": ~(age < 0),
        "entry": ~((entry < 0) | ((entry > age) & (age >= 0))),
        "count": ~((count < 0) | (count % 1 > 0) | (count > _MOST_ITEMS)),
    }
    checked = wanted & under_items(names["item"], reader) if "item" in names else wanted
    columns: Columns = {"row": rows, **names, **values, "failed": failed == 1}
    return Parsed(columns, wanted, checked, readable, sound, cells)


def _read_ages(cells: pa.Array, label: str, other: str, reader: FailureReader) -> np.ndarray:
    """`age` and `entry` are both ages, so a unit in the `other` one's header holds for this one too."""
    word = age_unit(label) or age_unit(other)
    if matches(value_text(cells), r"^[^a-zA-Z:]+$").any():  # else each cell has its own unit
        check_unit(label, word, reader)
    return read_durations(cells, label, replace(reader, time_unit=reader.lifetime_unit), word)


def _read_outcomes(cells: pa.Array, label: str, reader: FailureReader) -> np.ndarray:
    """1 for a failure, 0 for an item that still worked, and NaN for a cell that says neither."""
    codes, texts = distinct(cells)
    words = [fold(text) for text in texts.to_pylist()]
    # F is false beside T, and a failure beside S.
    answers = ANSWERS | {"f": False} if "t" in words else ANSWERS
    if re.search(r"(?i)(?<![a-z])(cens|susp)", label) and answers.keys() & words:
        answers = {word: not yes for word, yes in answers.items()}
        message = (
            "going by this header, yes or 1 was read as an item that had not failed. If it marks the "
            "failures, call the column `failed` in the file."
        )
        reader.findings.append(Finding("warning", "censoring_column", message, column=label))
    return np.array([answers.get(word, OUTCOMES.get(word, np.nan)) for word in words], float)[codes]
