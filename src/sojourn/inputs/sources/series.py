"""Joins the batches of one table as if they had come in one file, so that the cuts leave no trace.

Files may repeat each other, and nothing says that one goes on where another stopped. Batches never repeat
each other, and each goes on from the one before.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from sojourn.findings import Finding
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.failure_records.history import FailureHistory, assemble_failures
from sojourn.inputs.operation_log.history import History, assemble
from sojourn.inputs.tabular.values.names import fold
from sojourn.study.failures import EquipmentNames, Failures
from sojourn.study.log import Log, Window
from sojourn.tables.failures import FAILURES

_BATCH = re.compile(r"(.+)\.pull-(\d{6,})")
_History = TypeVar("_History", History, FailureHistory)


def batch_name(source: str, number: int) -> str:
    """The number stands as the ending, so that `unit_from: file` gives every batch the source's name."""
    return f"{source}.pull-{number:06}"


def assemble_joined(
    deliveries: Sequence[Delivery], log: Log, window: Window, sojourn_unit: str, state_names: tuple[str, ...]
) -> History:
    """`assemble` with each series of batches as one delivery. Rows still name the batch that brought them."""
    history, series = _as_one(
        deliveries,
        lambda joined: assemble(joined, log, window, sojourn_unit, state_names),
        lambda records: _in_order(records, by_time=log.order == "time"),
    )
    for each in series:
        history = replace(history, sojourns=each.traced(history.sojourns))
    return history


def assemble_failures_joined(
    deliveries: Sequence[Delivery], options: Failures | None, names: EquipmentNames, sojourn_unit: str
) -> FailureHistory:
    """The same for `assemble_failures`, which would take two like batches of a life table for one."""
    history, series = _as_one(
        deliveries, lambda joined: assemble_failures(joined, options, names, sojourn_unit)
    )
    for each in series if FAILURES in history.tables else ():
        history.tables[FAILURES] = each.traced(history.tables[FAILURES])
    return history


def _as_one(
    deliveries: Sequence[Delivery],
    assembling: Callable[[Sequence[Delivery]], _History],
    arranging: Callable[[pd.DataFrame], pd.DataFrame] = lambda records: records,
) -> tuple[_History, list["_Series"]]:
    """The history with its findings in their places, and the series whose rows are still to be traced."""
    series = [_Series(deliveries, positions) for positions in _unbroken(deliveries)]
    joined = list(deliveries)
    for each in series:
        for position in each.positions:
            joined[position] = replace(joined[position], records=pd.DataFrame())
        joined[each.positions[0]] = replace(joined[each.positions[0]], records=arranging(each.records()))
    history = assembling(joined)
    if any(each.positions[0] in history.held for each in series):
        return assembling(deliveries), []  # apart, so that only the batches at fault are held back
    for each in series:
        history = replace(history, findings=tuple(map(each.placed, history.findings)))
    return history, series


def _in_order(records: pd.DataFrame, by_time: bool) -> pd.DataFrame:
    """A log's joined records, as the reader would have left those of one file."""
    if "slack" in records and records["slack"].any():  # the finest rounding seen is the column's
        records["slack"] = records["slack"][records["slack"] > 0].min()
    keys = [records["row"].to_numpy()]
    if by_time:
        keys += [records[name].values for name in ("time", "start") if name in records]
    if "unit" in records:
        units = records["unit"].cat
        keys.append(pd.factorize(units.categories.map(fold))[0][units.codes])
    return records.take(np.lexsort(keys))


def _unbroken(deliveries: Sequence[Delivery]) -> list[list[int]]:
    """The positions of each series' batches that have records. One held back or retracted ends a series."""
    series: list[list[int]] = []
    awaited: dict[str, list[int]] = {}
    for position, delivery in enumerate(deliveries):
        if not (batch := _BATCH.fullmatch(delivery.name)) or delivery.records is None:
            continue
        own = awaited.pop(delivery.name, [])
        if len(delivery.records):
            if not own or _layout(deliveries[own[0]].records) != _layout(delivery.records):
                series.append(own := [])
            own.append(position)
        awaited[batch_name(batch[1], int(batch[2]) + 1)] = own
    return series


def _layout(records: pd.DataFrame) -> dict[str, str]:
    return {name: str(dtype) for name, dtype in records.dtypes.items()}


class _Series:
    """Joined, the batches go by the first one's name, and their rows are numbered through."""

    def __init__(self, deliveries: Sequence[Delivery], positions: list[int]) -> None:
        self.positions = positions
        self.names = [deliveries[position].name for position in positions]
        self.frames: list[pd.DataFrame] = [deliveries[position].records for position in positions]
        self.rows_before = np.cumsum([0, *(frame["row"].max() for frame in self.frames[:-1])], dtype=np.int32)

    def records(self) -> pd.DataFrame:
        records = pd.DataFrame({name: self._column(name) for name in self.frames[0]}, copy=False)
        records["row"] += np.repeat(self.rows_before, [len(frame) for frame in self.frames])
        return records

    def _column(self, name: str) -> pd.Series | pd.Categorical:
        columns = [frame[name] for frame in self.frames]
        if isinstance(columns[0].dtype, pd.CategoricalDtype):
            return union_categoricals(columns)
        return pd.concat(columns, ignore_index=True)

    def placed(self, finding: Finding) -> Finding:
        if finding.file != self.names[0] or finding.row is None:
            return finding
        batch = max(int(np.searchsorted(self.rows_before, finding.row)) - 1, 0)
        return replace(finding, file=self.names[batch], row=finding.row - int(self.rows_before[batch]))

    def traced(self, table: pd.DataFrame) -> pd.DataFrame:
        own = (table["file"] == self.names[0]).to_numpy()
        if not own.any():
            return table
        files = table["file"].astype("category").cat.add_categories(self.names[1:]).cat
        codes, rows = files.codes.to_numpy(copy=True), table["row"].copy()
        batches = np.searchsorted(self.rows_before, rows[own].to_numpy(np.int64)) - 1
        codes[own] = files.categories.get_indexer(self.names)[batches]
        rows[own] -= self.rows_before[batches]
        file = pd.Categorical.from_codes(codes, files.categories).remove_unused_categories()
        return table.assign(file=file, row=rows)
