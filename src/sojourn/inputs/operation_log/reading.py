"""From files to deliveries: each file's validated rows, or the reasons why it is held back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from sojourn.findings import Finding, InputError
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.operation_log.parsing import Parsed, choose_tables, parse_table
from sojourn.inputs.operation_log.records import make_records, no_records
from sojourn.inputs.operation_log.validation import BATCH_ROWS, Fault, describe, find_faults
from sojourn.inputs.summary import counted
from sojourn.inputs.tabular.formats.columnar import frame_table
from sojourn.inputs.tabular.formats.opening import open_tables, refusing_damage
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.reader import Reader
from sojourn.study.log import Log

FRAME_NAME = "DataFrame"


@dataclass
class _File:
    name: str
    reader: Reader
    tables: list[Parsed] = field(default_factory=list)
    refusal: tuple[Finding, ...] = ()


def read_logs(
    files: Sequence[tuple[str, Path]], log: Log, sojourn_unit: str, state_names: tuple[str, ...]
) -> list[Delivery]:
    """A delivery for each (name, path), which depends on that file alone. A bad file raises nothing.

    With no `state_names`, any state is allowed.
    """
    deliveries: list[Delivery] = []
    waiting: list[_File] = []
    rows = 0
    for name, path in files:
        reader = Reader(log, sojourn_unit, state_names)
        waiting.append(_parse(name, partial(open_tables, path, log, state_names), reader))
        rows += sum(len(table.rows) for table in waiting[-1].tables)
        if rows >= BATCH_ROWS // 2:
            deliveries += _validate(waiting)
            waiting, rows = [], 0
    deliveries += _validate(waiting)
    waiting.clear()
    pa.default_memory_pool().release_unused()  # Arrow keeps freed cells for itself, and what follows is numpy
    return deliveries


def read_frame(frame: pd.DataFrame, log: Log, sojourn_unit: str, state_names: tuple[str, ...]) -> Delivery:
    """Read a DataFrame as a log file would be. Its rows are counted from 1."""
    reader = Reader(log, sojourn_unit, state_names)
    return _validate([_parse(FRAME_NAME, lambda: [frame_table(frame)], reader)])[0]


def _parse(name: str, tables: Callable[[], list[RawTable]], reader: Reader) -> _File:
    try:
        with refusing_damage():
            parsed = [parse_table(name, table, reader) for table in choose_tables(tables(), reader)]
    except InputError as error:
        return _File(name, reader, refusal=error.findings)
    return _File(name, reader, [table for table in parsed if table is not None])


def _validate(files: Sequence[_File]) -> list[Delivery]:
    if not files:
        return []
    faults = iter(find_faults([table for file in files for table in file.tables], files[0].reader))
    deliveries = []
    for file in files:
        try:
            records = _records(file, [next(faults) for _ in file.tables])
            findings = file.reader.findings
        except InputError as error:
            # What was guessed may be the very reason for the refusal.
            guesses = [finding for finding in file.reader.findings if finding.code.startswith("guessed_")]
            records, findings = None, [*error.findings, *guesses]
        placed = dict.fromkeys(replace(finding, file=file.name) for finding in findings)
        deliveries.append(Delivery(file.name, records, tuple(placed)))
    return deliveries


def _records(file: _File, faults: Sequence[Sequence[Fault]]) -> pd.DataFrame:
    reader = file.reader
    if file.refusal:
        raise InputError(*file.refusal)
    if not file.tables:
        if not any(finding.code == "where_keeps_nothing" for finding in reader.findings):
            message = "the file has no rows of data, so it adds nothing. Check the export if it should have."
            reader.findings.append(Finding("warning", "empty_log", message))
        return no_records()
    bad = [
        np.unique(np.concatenate([np.empty(0, int), *(fault.positions for fault in own)])) for own in faults
    ]
    invalid, total = sum(map(len, bad)), sum(len(table.rows) for table in file.tables)
    if invalid:
        allowed = reader.log.skip_bad_rows
        skip = invalid < total and invalid <= allowed * total * (1 + 1e-12)
        by_row = [
            finding
            for table, own in zip(file.tables, faults, strict=True)
            for finding in describe(table, own, "warning" if skip else "error", reader)
        ]
        by_row.sort(key=lambda finding: finding.row or 0)
        if not skip:
            message, data = _held_back(invalid, total, allowed), {"invalid": invalid, "total": total}
            raise InputError(*by_row, Finding("error", "file_held_back", message, data=data))
        message = "invalid row(s) were skipped, as `skip_bad_rows` allows. Each leaves a gap in the log."
        reader.findings += [counted("warning", "rows_skipped", invalid, message), *by_row]
    return make_records(file.tables, bad, reader)


def _held_back(invalid: int, total: int, allowed: float) -> str:
    count = f"the file is held back whole: {invalid:,} of its {total:,} row(s) are invalid"
    if invalid == total:
        return f"{count}. Check that `log.columns` names the right columns."
    if allowed:
        return f"{count}, more than the {allowed * 100:g}% that `skip_bad_rows` allows. Correct them."
    return f"{count}. Correct them, or allow a share to be skipped under `log`, as in `skip_bad_rows: 0.01`."
