"""A table's typed rows, and what `where` makes of them, for both shapes of record."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.inputs.failure_records.headers import role_of
from sojourn.inputs.failure_records.reader import FailureReader
from sojourn.inputs.summary import counted
from sojourn.inputs.tabular.selection import Selection, where_masks
from sojourn.inputs.tabular.validation import Columns
from sojourn.inputs.tabular.values.categories import read_names
from sojourn.inputs.tabular.values.cells import NO_VALUE, as_text, distinct, flags, joined
from sojourn.inputs.tabular.values.names import fold, skeleton

# Before the name of a column under `where`: the role of that column, and of the one to its right.
WHERE, BESIDE = "where ", "beside "


@dataclass(frozen=True)
class Parsed:
    """One table's rows in the order written. Only those that are `checked` can be invalid."""

    columns: Columns  # as a delivery keeps them
    kept: np.ndarray  # the rows that it keeps, if they are valid
    checked: np.ndarray
    readable: dict[str, np.ndarray]  # for each role, the rows whose cell was understood
    sound: dict[str, np.ndarray]  # for each role, the rows whose value is possible
    cells: dict[str, pa.Array]  # for messages
    zoned: bool = False


class Chosen(NamedTuple):
    """The rows that `where` keeps, and those that are of the same items, whatever their kind of work."""

    wanted: np.ndarray
    same_items: np.ndarray


def choose(selection: Selection, reader: FailureReader) -> Chosen:
    cells, labels, rows = selection.cells, selection.places.labels, selection.places.rows
    tested = {name: (cells[WHERE + name][0], labels[WHERE + name]) for name in reader.options.where}
    wanted, same_items = np.ones(len(rows), bool), np.ones(len(rows), bool)
    for name, mask in where_masks(tested, reader).items():
        wanted &= mask
        hint = role_of(labels[WHERE + name])
        if hint and hint.role in ("place", "unit"):  # another site may use the same tags
            same_items &= mask
        _doubt_misspelt(name, mask, selection, reader)
        _doubt_shifted(name, mask, selection, reader)
    if not wanted.all():
        message = "row(s) are not among those that `where` keeps, and are no failures."
        reader.findings.append(counted("info", "other_work", (~wanted).sum(), message))
    return Chosen(wanted, same_items)


def _doubt_misspelt(name: str, listed: np.ndarray, selection: Selection, reader: FailureReader) -> None:
    codes, texts = distinct(selection.cells[WHERE + name][0])
    values = set(map(skeleton, reader.options.where[name])) - {""}
    alike = np.array([skeleton(text) in values for text in texts.to_pylist()])[codes] & ~listed
    if alike.any():
        first = int(np.argmax(alike))
        message = (
            f"row(s) are left out, but differ only in punctuation from what `where` keeps under '{name}', as "
            f"'{texts[codes[first]]}' does. List their values too if they are failures."
        )
        row = int(selection.places.rows[first])
        reader.findings.append(counted("warning", "nearly_kept", alike.sum(), message, row))


def _doubt_shifted(name: str, listed: np.ndarray, selection: Selection, reader: FailureReader) -> None:
    """A stray separator in free text moves the rest of its row one column to the right."""
    if BESIDE + name not in selection.cells:
        return
    cells = selection.cells[BESIDE + name][0]
    beside = flags(pc.is_in(as_text(cells), pa.array(reader.options.where[name])))
    if beside.any() and listed.any() and not (beside & listed).any() and beside.sum() < listed.sum() / 2:
        message = (
            f"row(s) are left out, but have a value that `where` keeps one column to the right of '{name}', "
            "as if a separator in their text had shifted them. Correct them if they are failures."
        )
        row = int(selection.places.rows[np.argmax(beside)])
        reader.findings.append(counted("warning", "shifted_rows", beside.sum(), message, row))


def names_in(selection: Selection, reader: FailureReader) -> dict[str, pd.Categorical]:
    """By role. Whether a component called NA is one depends on the study, but no item is called so."""
    roles = [role for role in ("unit", "item", "component") if role in selection.cells]
    names: dict[str, pd.Categorical] = {role: read_names(joined(selection.cells[role])) for role in roles}
    if "unit" in names and not (len(names["unit"].categories) or reader.options.columns.unit):
        del names["unit"]  # an empty column that nobody asked for is none
    tags = names["item"].categories.tolist() if "item" in names else []
    if absent := [tag for tag in tags if tag.lower() in NO_VALUE]:
        names["item"] = names["item"].remove_categories(absent)
    return names


def under_items(tags: pd.Categorical, reader: FailureReader) -> np.ndarray:
    """The rows that `items`, if given, has a block for. Others' faults need not hold a file back."""
    if not reader.options.items:
        return np.ones(len(tags), bool)
    known = set(map(fold, reader.options.items))
    return np.array([*(fold(tag) in known for tag in tags.categories.tolist()), False])[tags.codes]
