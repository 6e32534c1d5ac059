"""From a table of cells to typed rows, not yet validated."""

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pandas as pd
import pyarrow as pa

from sojourn.findings import Finding, InputError, listing, refuse
from sojourn.inputs.operation_log.headers import header_score, wanted_names
from sojourn.inputs.operation_log.roles import Roles, assign_roles
from sojourn.inputs.operation_log.selection import select_rows
from sojourn.inputs.operation_log.states import joined, read_states, read_units, unit_groups
from sojourn.inputs.operation_log.timing import Timing, label_of, read_timing
from sojourn.inputs.operation_log.unused import unused_columns
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.reader import Reader


@dataclass(frozen=True)
class Parsed:
    """One table's rows in the order written, with the cells and headers that a message may need."""

    rows: np.ndarray
    units: np.ndarray
    names: dict[str, pd.Categorical]
    timing: Timing
    labels: dict[str, str]
    overlong: np.ndarray
    sheet: str | None


def choose_tables(tables: list[RawTable], reader: Reader) -> list[RawTable]:
    """Those of a file's tables that hold the log."""
    filled = [table for table in tables if table.header]
    if len(filled) <= 1 or reader.log.sheet:
        return filled
    fitting = [table for table in filled if _has_roles(table, reader)]
    fitting = [table for table in fitting if table.sample] or fitting[:1]
    if not fitting:  # the likeliest sheet gives the most useful refusal
        wanted = wanted_names(reader.log)
        return [max(filled, key=lambda table: (header_score(table.header, wanted), len(table.sample)))]
    if len(fitting) > 1:
        names = [str(table.sheet) for table in fitting]
        raise refuse(
            "ambiguous_sheet",
            f"the sheets {listing(names)} each look like a log. Under `log`, name one, as in "
            f"`sheet: {names[0]}`, or list all that belong to it: `sheet: [{', '.join(names[:2])}]`.",
        )
    reader.findings.append(Finding("info", "guessed_sheet", f"read the sheet '{fitting[0].sheet}'."))
    return fitting


def _has_roles(table: RawTable, reader: Reader) -> bool:
    try:
        assign_roles(table, Reader(reader.log, reader.sojourn_unit))
    except InputError as error:
        return error.findings[0].code != "missing_column"
    return True


def parse_table(name: str, table: RawTable, reader: Reader) -> Parsed | None:
    """None for a table without a record."""
    reader.separator = table.separator
    roles = assign_roles(table, reader)
    reader.findings += [*unused_columns(roles, table, reader.log), *table.findings]
    selection = select_rows(table, roles, reader)
    rows = selection.cells.rows
    if not len(rows):
        return None
    labels = {role: label_of(role, roles, selection) for role in roles}
    names = _names(roles, selection.cells.columns, labels, reader)
    if reader.log.unit_from:
        unit = _unit_from(name, table, reader.log.unit_from)
        names["unit"] = pd.Categorical.from_codes(np.zeros(len(rows), np.int8), pd.Index([unit], dtype="str"))
    units = unit_groups(names.get("unit"), len(rows))
    timing = read_timing(selection, roles, units, reader)
    overlong = (
        np.flatnonzero(np.isin(rows, selection.cells.overlong)) if selection.cells.overlong else rows[:0]
    )
    return Parsed(
        rows, units, names, timing, labels, overlong, table.sheet if len(reader.log.sheet) > 1 else None
    )


def _names(
    roles: Roles, columns: dict[int, pa.Array], labels: dict[str, str], reader: Reader
) -> dict[str, pd.Categorical]:
    def cells(role: str) -> pa.Array:
        return joined([columns[index] for index in roles[role]])

    names = {"state": read_states(cells("state"), labels["state"], reader)}
    if "next_state" in roles:
        seen = list(names["state"].categories)
        names["next_state"] = read_states(cells("next_state"), labels["next_state"], reader, seen)
    if "unit" in roles:
        units = read_units(cells("unit"))
        if len(units.categories) or reader.log.columns.unit:  # an empty column that nobody asked for is none
            names["unit"] = units
    return names


def _unit_from(name: str, table: RawTable, source: str) -> str:
    path = PurePath(name.removesuffix(".gz"))
    unit = {"file": path.stem, "folder": path.parent.name, "sheet": table.sheet}[source]
    if not unit:
        raise refuse(
            "no_unit",
            f"`unit_from: {source}` needs a {source} to name the unit after, and this file has none.",
        )
    return unit
