"""From files to deliveries: each file's validated records, or the reasons why it is held back."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa

from sojourn.findings import Finding, InputError, Severity, listing, refuse
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.summary import counted
from sojourn.inputs.tabular.formats.columnar import frame_table
from sojourn.inputs.tabular.formats.header_row import header_score
from sojourn.inputs.tabular.formats.opening import open_tables, refusing_damage
from sojourn.inputs.tabular.formats.table import RawTable, Roles
from sojourn.inputs.tabular.reader import AnyReader, Reader
from sojourn.inputs.tabular.selection import Landmarks, RowPlaces, Selection, select_rows
from sojourn.inputs.tabular.validation import BATCH_ROWS, SHOWN_PER_RULE, Fault

Typed = TypeVar("Typed")  # one table's rows, as values
_OVERLONG = (
    "this row has more fields than the header, so its values may have shifted. "
    "Put quotes around a value that holds the separator, such as 1,5."
)


@dataclass(frozen=True)
class RecordKind(Generic[AnyReader, Typed]):
    """The steps that give a table's rows a meaning, in the order taken."""

    # Refuses with `missing_column` for a sheet that holds no such records.
    assign_roles: Callable[[RawTable, AnyReader], Roles]
    landmarks: Callable[[Roles], Landmarks]
    parse: Callable[[str, Selection, AnyReader], Typed]  # is given the file's name
    find_faults: Callable[[Sequence[Typed], AnyReader], list[list[Fault]]]  # in many files at once
    explain: Callable[[Typed, Fault, int, AnyReader], tuple[str, str]]  # a code and a message for one row
    # Is given one file's tables, and the positions of the rows to skip in each.
    make_records: Callable[[Sequence[Typed], Sequence[np.ndarray], AnyReader], pd.DataFrame]
    skipping: str  # a sentence on what a skipped row does to the results


_AnyKind = RecordKind[Any, Any]


@dataclass
class _File:
    name: str
    reader: Reader
    tables: list[tuple[RowPlaces, Any]]
    refusal: tuple[Finding, ...] = ()


def read_files(
    files: Iterable[tuple[str, Path]], kind: RecordKind[AnyReader, Any], reader: AnyReader
) -> list[Delivery]:
    """A delivery for each (name, path), which depends on that file alone. A bad file raises nothing."""
    deliveries: list[Delivery] = []
    waiting: list[_File] = []
    rows = 0
    for name, path in files:
        waiting.append(_parse(name, partial(open_tables, path), kind, replace(reader, findings=[])))
        rows += sum(len(places.rows) for places, _ in waiting[-1].tables)
        if rows >= BATCH_ROWS // 2:
            deliveries += _validate(waiting, kind, reader)
            waiting, rows = [], 0
    deliveries += _validate(waiting, kind, reader)
    waiting.clear()
    pa.default_memory_pool().release_unused()  # Arrow keeps freed cells for itself, and what follows is numpy
    return deliveries


def read_dataframe(frame: pd.DataFrame, kind: RecordKind[AnyReader, Any], reader: AnyReader) -> Delivery:
    """Read a DataFrame as a file would be. Its rows are counted from 1."""
    return next(_validate([_parse("DataFrame", lambda _: [frame_table(frame)], kind, reader)], kind, reader))


def _parse(name: str, tables: Callable[[Reader], list[RawTable]], kind: _AnyKind, reader: Reader) -> _File:
    parsed = []
    try:
        with refusing_damage():
            for table in _choose_tables(tables(reader), kind, reader):
                reader.separator = table.separator
                roles = kind.assign_roles(table, reader)
                reader.findings += table.findings
                selection = select_rows(table, roles, kind.landmarks(roles), reader)
                if len(selection.places.rows):
                    parsed.append((selection.places, kind.parse(name, selection, reader)))
    except InputError as error:
        return _File(name, reader, [], error.findings)
    return _File(name, reader, parsed)


def _choose_tables(tables: list[RawTable], kind: _AnyKind, reader: Reader) -> list[RawTable]:
    """Those of a file's tables that hold the records."""

    def fits(table: RawTable) -> bool:
        try:
            kind.assign_roles(table, replace(reader, findings=[]))
        except InputError as error:
            return error.findings[0].code != "missing_column"
        return True

    filled = [table for table in tables if table.header]
    if len(filled) <= 1 or reader.options.sheet:
        return filled
    fitting = list(filter(fits, filled))
    fitting = [table for table in fitting if table.sample] or fitting[:1]
    if not fitting:  # the likeliest sheet gives the most useful refusal
        return [max(filled, key=lambda own: (header_score(own.header, reader.vocabulary), len(own.sample)))]
    if len(fitting) > 1:
        names = [str(table.sheet) for table in fitting]
        raise refuse(
            "ambiguous_sheet",
            f"the sheets {listing(names)} could each hold the records. Under `{reader.options.section}`, "
            f"name one, as in `sheet: {names[0]}`, or list all that do: `sheet: [{', '.join(names[:2])}]`.",
        )
    reader.findings.append(Finding("info", "guessed_sheet", f"read the sheet '{fitting[0].sheet}'."))
    return fitting


def _validate(files: Sequence[_File], kind: _AnyKind, reader: Reader) -> Iterator[Delivery]:
    found = iter(kind.find_faults([typed for file in files for _, typed in file.tables], reader))
    for file in files:
        faults = [[*next(found), Fault("too_many_fields", "", places.overlong)] for places, _ in file.tables]
        try:
            records, findings = _records(file, faults, kind), file.reader.findings
        except InputError as error:
            # What was guessed may be the very reason for the refusal.
            guesses = [finding for finding in file.reader.findings if finding.code.startswith("guessed_")]
            records, findings = None, [*error.findings, *guesses]
        placed = dict.fromkeys(replace(finding, file=file.name) for finding in findings)
        yield Delivery(file.name, records, tuple(placed))


def _records(file: _File, faults: Sequence[Sequence[Fault]], kind: _AnyKind) -> pd.DataFrame:
    reader = file.reader
    if file.refusal:
        raise InputError(*file.refusal)
    if not file.tables:
        if not any(finding.code in ("where_keeps_nothing", "other_tags") for finding in reader.findings):
            message = "the file has no rows of data, so it adds nothing. Check the export if it should have."
            reader.findings.append(Finding("warning", "empty_log", message))
        return pd.DataFrame({"row": np.empty(0, np.int32)})
    bad = [np.unique(np.concatenate([fault.positions for fault in own])) for own in faults]
    invalid, total = sum(map(len, bad)), sum(len(places.rows) for places, _ in file.tables)
    if invalid:
        skip = invalid < total and invalid <= reader.options.skip_bad_rows * total * (1 + 1e-12)
        by_row = _describe(file, faults, "warning" if skip else "error", kind)
        if not skip:
            raise InputError(*by_row, _held_back(invalid, total, reader))
        message = f"invalid row(s) were skipped, as `skip_bad_rows` allows. {kind.skipping}"
        reader.findings += [counted("warning", "rows_skipped", invalid, message), *by_row]
    return kind.make_records([typed for _, typed in file.tables], bad, reader)


def _describe(
    file: _File, faults: Sequence[Sequence[Fault]], severity: Severity, kind: _AnyKind
) -> list[Finding]:
    """A finding for each of the first rows that break each rule."""
    findings = []
    for (places, typed), own in zip(file.tables, faults, strict=True):
        sheet = f"on sheet '{places.sheet}', " if len(file.reader.options.sheet) > 1 and places.sheet else ""
        for fault in own:
            for position in fault.positions[:SHOWN_PER_RULE] if fault.shown is None else fault.shown:
                code, message = fault.code, _OVERLONG
                if code != "too_many_fields":
                    code, message = kind.explain(typed, fault, int(position), file.reader)
                row, column = int(places.rows[position]), places.labels.get(fault.role)
                findings.append(Finding(severity, code, sheet + message, row=row, column=column))
    return sorted(findings, key=lambda finding: finding.row or 0)


def _held_back(invalid: int, total: int, reader: Reader) -> Finding:
    allowed, section = reader.options.skip_bad_rows, reader.options.section
    message = f"the file is held back whole: {invalid:,} of its {total:,} row(s) are invalid"
    if invalid == total:
        message += f". Check that `{section}.columns` names the right columns."
    elif allowed:
        message += f", more than the {allowed * 100:g}% that `skip_bad_rows` allows. Correct them."
    else:
        message += f". Correct them, or let a share be skipped under `{section}`: `skip_bad_rows: 0.01`."
    return Finding("error", "file_held_back", message, data={"invalid": invalid, "total": total})
