"""Rows of a table as the templates take them."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Excerpt:
    """The rows that are shown, and how many there are in all, so that the page can say what it omits."""

    rows: list[Row]
    total: int

    @property
    def omitted(self) -> int:
        return self.total - len(self.rows)


def records(frame: pd.DataFrame) -> list[Row]:
    """With None for each missing value."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def first(frame: pd.DataFrame, most: int) -> Excerpt:
    return Excerpt(records(frame.head(most)), len(frame))


def matching(frame: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows that have these values."""
    for column, value in values.items():
        frame = frame[frame[column].isin([value])]
    return frame
