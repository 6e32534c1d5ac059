"""Rows of a table as the templates take them."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Row: TypeAlias = dict[str, Any]
Context: TypeAlias = dict[str, Any]  # a template's variables


@dataclass(frozen=True)
class Excerpt:
    """The rows that are shown, and how many there are in all, so that the page can say what it omits."""

    rows: list[Row]
    total: int

    @property
    def omitted(self) -> int:
        return self.total - len(self.rows)

    def known(self, *columns: str) -> list[Any]:
        """The values in these columns that are not missing."""
        return [row[column] for row in self.rows for column in columns if row[column] is not None]


def records(frame: pd.DataFrame) -> list[Row]:
    """With None for each missing value."""
    cells = frame.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    names = frame.columns.tolist()
    return [dict(zip(names, row, strict=True)) for row in cells.tolist()]


def first(frame: pd.DataFrame, most: int) -> Excerpt:
    return Excerpt(records(frame.head(most)), len(frame))


def largest(frame: pd.DataFrame, sizes: pd.Series, most: int) -> Excerpt:
    """The rows of greatest size, in the order in which they stand."""
    return Excerpt(records(frame.loc[sizes.fillna(0).nlargest(most).index].sort_index()), len(frame))


def matching(frame: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows that have these values."""
    found = np.ones(len(frame), bool)
    for column, value in values.items():
        found &= np.asarray(frame[column].array.isin([value]))
    return frame[found]
