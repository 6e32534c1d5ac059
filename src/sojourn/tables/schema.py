"""How a table is declared. One declaration drives writing, Dagster's metadata and the data dictionary."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import pandas as pd
import pyarrow as pa
from pandas.api.types import pandas_dtype

Kind = Literal["text", "integer", "number", "boolean", "timestamp"]
Rows: TypeAlias = pd.DataFrame | Iterable[Mapping[str, Any]]
Records: TypeAlias = "dict[Table, list[dict[str, Any]]]"

_ARROW = {
    "text": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "timestamp": pa.timestamp("us", tz="UTC"),
}
# Each kind's dtype when it has no missing value, and when it has.
_PANDAS = {
    "text": (pandas_dtype("str"),) * 2,
    "integer": (pandas_dtype("int64"), pandas_dtype("Int64")),
    "number": (pandas_dtype("float64"),) * 2,
    "boolean": (pandas_dtype("bool"), pandas_dtype("boolean")),
    "timestamp": (pandas_dtype("datetime64[us, UTC]"),) * 2,
}

SOJOURN_UNIT = "sojourn unit"
LIFETIME_UNIT = "lifetime unit"
PROBABILITY = "0 to 1"


@dataclass(frozen=True)
class Column:
    """`order` lists its values as a table that is sorted by it has them."""

    name: str
    kind: Kind
    description: str
    unit: str = ""
    order: tuple[str, ...] = ()

    def conform(self, values: pd.Series) -> pd.Series:
        if self.kind == "text" and isinstance(values.dtype, pd.CategoricalDtype):
            return values  # long tables keep their names as codes until they are written
        whole, holed = _PANDAS[self.kind]
        dtype = holed if whole is not holed and values.hasnans else whole
        return values if values.dtype == dtype else values.astype(dtype)


@dataclass(frozen=True)
class Table:
    """A table's name and columns. One that is not `published` only passes between stages.

    `series` and `provisional` let the store keep old rows as a long table grows. The first is the column
    that parts it into series, each of which grows at its own end. The second is a boolean column, true in
    the rows that the next delivery is likely to change.
    """

    name: str
    description: str
    columns: tuple[Column, ...]
    published: bool = True
    sorted_by: tuple[Column, ...] = ()
    series: str | None = None
    provisional: str | None = None

    @property
    def arrow_schema(self) -> pa.Schema:
        return pa.schema([(column.name, _ARROW[column.kind]) for column in self.columns])

    def frame(self, rows: Rows = ()) -> pd.DataFrame:
        """The rows with exactly this table's columns and types. A column left out is all missing."""
        if isinstance(rows, pd.DataFrame):
            return self._conformed(rows.reset_index(drop=True))
        listed = list(rows)
        return self._conformed(pd.DataFrame(listed)) if listed else self._empty.copy(deep=False)

    @cached_property
    def _empty(self) -> pd.DataFrame:
        return self._conformed(pd.DataFrame())

    def _conformed(self, frame: pd.DataFrame) -> pd.DataFrame:
        given = dict(frame.items())
        if unknown := given.keys() - {column.name for column in self.columns}:
            raise KeyError(f"table {self.name} declares no column {sorted(unknown)}")
        columns = {
            column.name: column.conform(
                given[column.name]
                if column.name in given
                else pd.Series(index=frame.index, dtype=_PANDAS[column.kind][1])
            )
            for column in self.columns
        }
        return pd.DataFrame(columns, copy=False)

    def joined(self, frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
        """Several stages' rows as one table, sorted as it declares."""
        filled = [frame for frame in frames if len(frame)]
        rows = self.frame(pd.concat(filled) if len(filled) > 1 else filled[0] if filled else ())
        for column in reversed(self.sorted_by):
            ranks = pd.Index(column.order).get_indexer(rows[column.name])
            rows = rows.take(ranks.argsort(kind="stable")).reset_index(drop=True)
        return rows
