"""How a table is declared. One declaration drives writing, Dagster's metadata and the data dictionary."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import pandas as pd
import pyarrow as pa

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
    "text": ("str", "str"),
    "integer": ("int64", "Int64"),
    "number": ("float64", "float64"),
    "boolean": ("bool", "boolean"),
    "timestamp": ("datetime64[us, UTC]", "datetime64[us, UTC]"),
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
        return values.astype(holed if whole != holed and values.hasnans else whole)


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
        given = (rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))).reset_index(drop=True)
        if unknown := set(given.columns) - {column.name for column in self.columns}:
            raise KeyError(f"table {self.name} declares no column {sorted(unknown)}")
        return pd.DataFrame(
            {
                column.name: column.conform(
                    given[column.name]
                    if column.name in given
                    else pd.Series(index=given.index, dtype=_PANDAS[column.kind][1])
                )
                for column in self.columns
            },
            copy=False,
        )

    def joined(self, frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
        """Several stages' rows as one table, sorted as it declares."""
        filled = [frame for frame in frames if len(frame)]
        rows = self.frame(pd.concat(filled) if len(filled) > 1 else filled[0] if filled else ())
        for column in reversed(self.sorted_by):
            ranks = pd.Index(column.order).get_indexer(rows[column.name])
            rows = rows.take(ranks.argsort(kind="stable")).reset_index(drop=True)
        return rows
