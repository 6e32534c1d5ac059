"""From a table of cells to typed rows, not yet validated."""

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd

from sojourn.findings import refuse
from sojourn.inputs.operation_log.headers import TIMING
from sojourn.inputs.operation_log.reader import LogReader
from sojourn.inputs.operation_log.roles import assign_roles
from sojourn.inputs.operation_log.signals import read_signals, tag_sequences, uses_signals
from sojourn.inputs.operation_log.states import read_states
from sojourn.inputs.operation_log.unused import unused_columns
from sojourn.inputs.tabular.formats.table import RawTable, Roles
from sojourn.inputs.tabular.selection import Landmarks, Selection
from sojourn.inputs.tabular.timing import Timing, read_timing
from sojourn.inputs.tabular.validation import Columns
from sojourn.inputs.tabular.values.categories import read_names, unit_groups
from sojourn.inputs.tabular.values.cells import joined


@dataclass(frozen=True)
class Parsed:
    """One table's rows in the order written. `names` are by role, and `extra` is from `signals`.

    `units` are codes for the sequences of rows: one for each unit, or for each of its tags.
    """

    rows: np.ndarray
    units: np.ndarray
    names: dict[str, pd.Categorical]
    timing: Timing
    extra: Columns


def checked_roles(table: RawTable, reader: LogReader) -> Roles:
    """The columns' roles, with a warning for a column that has none but looks as if it mattered."""
    roles = assign_roles(table, reader)
    reader.findings += unused_columns(roles, table, reader.options)
    return roles


def landmarks(roles: Roles) -> Landmarks:
    timing = next(roles[role] for role in TIMING if role in roles)
    moments = [roles[role] for role in ("time", "start") if role in roles]
    return Landmarks((roles.get("tag") or roles["state"] or timing)[0], timing[-1], moments)


def parse_table(file: str, selection: Selection, reader: LogReader) -> Parsed:
    rows, labels = selection.places.rows, selection.places.labels
    if uses_signals(selection, reader.options):
        states, extra = read_signals(selection, reader)
    else:
        states, extra = read_states(joined(selection.cells["state"]), labels["state"], reader), {}
    names = _names(states, selection, reader)
    if reader.options.unit_from:
        unit = _unit_from(file, selection.places.sheet, reader.options.unit_from)
        names["unit"] = pd.Categorical.from_codes(np.zeros(len(rows), np.int8), pd.Index([unit], dtype="str"))
    units = unit_groups(names.get("unit"), len(rows))
    if "tag" in extra:
        units = tag_sequences(units, np.asarray(extra["tag"]))
    return Parsed(rows, units, names, read_timing(selection, units, reader), extra)


def _names(states: pd.Categorical, selection: Selection, reader: LogReader) -> dict[str, pd.Categorical]:
    cells, labels = selection.cells, selection.places.labels
    names = {"state": states}
    if "next_state" in cells:
        seen = list(names["state"].categories)
        names["next_state"] = read_states(joined(cells["next_state"]), labels["next_state"], reader, seen)
    if "unit" in cells:
        units = read_names(joined(cells["unit"]))
        if (
            len(units.categories) or reader.options.columns.unit
        ):  # an empty column that nobody asked for is none
            names["unit"] = units
    return names


def _unit_from(name: str, sheet: str | None, source: str) -> str:
    path = PurePath(name.removesuffix(".gz"))
    unit = {"file": path.stem, "folder": path.parent.name, "sheet": sheet}[source]
    if not unit:
        message = f"`unit_from: {source}` needs a {source} to name the unit after, and this file has none."
        raise refuse("no_unit", message)
    return unit
