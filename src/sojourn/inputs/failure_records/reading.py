"""Reads files of failure records as deliveries, by handing the table reader the steps that know them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sojourn.findings import Finding, refuse
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.failure_records.life_tables import parse_lives
from sojourn.inputs.failure_records.reader import FailureReader, failure_reader
from sojourn.inputs.failure_records.roles import assign_roles, landmarks
from sojourn.inputs.failure_records.rows import Parsed
from sojourn.inputs.failure_records.validation import explain, find_faults
from sojourn.inputs.failure_records.work_orders import parse_orders
from sojourn.inputs.tabular.reading import RecordKind, read_dataframe, read_files
from sojourn.inputs.tabular.selection import Selection
from sojourn.inputs.tabular.validation import end_to_end
from sojourn.study.failures import Failures


def read_failures(
    files: Sequence[tuple[str, Path]], options: Failures | None, sojourn_unit: str, lifetime_unit: str
) -> list[Delivery]:
    """A delivery for each (name, path). Without a `failures` section, no file is opened."""
    if options is None:
        return [_unread(name) for name, _ in files]
    return read_files(files, _RECORDS, failure_reader(options, sojourn_unit, lifetime_unit))


def read_failure_frame(
    frame: pd.DataFrame, options: Failures, sojourn_unit: str, lifetime_unit: str
) -> Delivery:
    return read_dataframe(frame, _RECORDS, failure_reader(options, sojourn_unit, lifetime_unit))


def _unread(name: str) -> Delivery:
    message = (
        "these failure records are not read, since the study has no `failures` section and no `learn`. Add "
        "one, such as `failures: {columns: {item: Tag, failed: Start}, block: pump}`."
    )
    return Delivery(name, pd.DataFrame(), (Finding("warning", "no_failures_section", message, name),))


def _parse(file: str, selection: Selection, reader: FailureReader) -> Parsed:
    return (parse_lives if "age" in selection.roles else parse_orders)(selection, reader)


def _make_records(tables: Sequence[Parsed], bad: Sequence[np.ndarray], reader: FailureReader) -> pd.DataFrame:
    """`bad` holds the positions of each table's rows that are to be skipped."""
    layouts = [(each.zoned, {name: own.dtype.kind for name, own in each.columns.items()}) for each in tables]
    if any(layout != layouts[0] for layout in layouts):
        raise refuse(
            "mixed_sheets",
            "the sheets differ in their columns or kind of time. List only like ones under `sheet`.",
        )
    kept = [table.kept.copy() for table in tables]
    for own, skipped in zip(kept, bad, strict=True):
        own[skipped] = False
    columns = {name: end_to_end([table.columns[name] for table in tables]) for name in tables[0].columns}
    records = pd.DataFrame(columns, copy=False)[np.concatenate(kept)].reset_index(drop=True)
    for name in ("start", "end") if tables[0].zoned else ():
        records[name] = records[name].dt.tz_localize("UTC")
    return records


_RECORDS = RecordKind(
    assign_roles,
    landmarks,
    _parse,
    find_faults,
    explain,
    _make_records,
    "Any failure among them is missing from the rates.",
)
