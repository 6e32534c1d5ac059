"""What each column of a table looks like, judged from its first cells."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sojourn import limits
from sojourn.findings import listing, refuse, suggestion
from sojourn.inputs.operation_log.headers import role_of
from sojourn.inputs.tabular.formats.header_row import is_value
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.cells import NO_VALUE, as_text
from sojourn.inputs.tabular.values.names import find, position_in
from sojourn.inputs.tabular.vocabulary import Hint

_ROWS = 100_000
_DATE = re.compile(
    r"\d{1,4}[-/. ]+(\d{1,2}|[^\W\d]{3,}\.?)[-/., ]+\d{2,4}|[^\W\d]{3,}\.? \d+,? .*\d{4}|\d+年|^\d{8}T"
)
_CLOCK = re.compile(r"(?i)\d+:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?")
_LENGTH_IN_WORDS = re.compile(r"(\d+ ?[dhm][a-z]{0,6},? ){1,3}\d+ ?[hms][a-z]{0,6}")
_NUMBER = re.compile(r"[+-]?\d[\d.,' ]*([eE][+-]?\d+)?")


@dataclass(frozen=True, eq=False)
class Profile:
    """A column's first cells, its name for a study, and what most of them look like."""

    name: str
    header: str
    cells: list[str]
    counts: Counter[str]
    kind: str
    position: int = 0  # from 1; a tag's values have none

    @cached_property
    def _hint(self) -> Hint | None:
        return role_of(self.header) or role_of(self.header.rpartition(".")[2])

    @property
    def role(self) -> str | None:
        return self._hint.role if self._hint else None

    @property
    def rank(self) -> int:
        """How surely the header names its role, from 0 down."""
        return self._hint.rank if self._hint else 9

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("whole", "number")

    @property
    def is_category(self) -> bool:
        return self.kind in ("text", "whole") and len(self.counts) <= min(
            limits.STATES, max(self.counts.total() * 0.8, 3)
        )

    @cached_property
    def numbers(self) -> np.ndarray:
        cells = pd.Series(self.cells, dtype="str").str.replace(",", ".")
        return pd.to_numeric(cells, errors="coerce").to_numpy(float)

    @property
    def samples(self) -> str:
        values = (value[:40] for value, _ in self.counts.most_common())
        return f"'{self.name}' holds {listing(values, 4)}"


def best(columns: Sequence[Profile], role: str) -> Profile | None:
    """The column whose header most surely names the role."""
    return min((column for column in columns if column.role == role), key=lambda own: own.rank, default=None)


def named_columns(text: str, columns: Sequence[Profile], flag: str) -> list[Profile]:
    """Those that a flag names by header or position, with commas between several."""

    def named(name: str) -> Profile | None:
        found = find(name, [column.header for column in columns]) if name else []
        return columns[found[0]] if found else next((c for c in columns if str(c.position) == name), None)

    chosen = []
    for name in [text] if named(text) else map(str.strip, text.split(",")):
        if (column := named(name)) is None:
            remedy = suggestion(name, [column.name for column in columns])
            raise refuse("missing_column", f"there is no column '{name}', which `{flag}` names. {remedy}")
        chosen.append(column)
    return chosen


def name_of(index: int, table: RawTable) -> str:
    header = table.header[index]
    return header if header and find(header, table.header) == [index] else str(index + 1)


def profiles(table: RawTable, wanted: Sequence[str] = ()) -> list[Profile]:
    """Of a wide table only the outer columns, those with a telling header, and the `wanted`."""
    width = len(table.header)
    asked = {i for name in wanted for i in find(name, table.header) or position_in(name, table.header)}
    indexes = [i for i in range(width) if i < 40 or i >= width - 10 or role_of(table.header[i]) or i in asked]
    columns = table.load(indexes).columns
    found = []
    for index in indexes:
        cells = [cell.strip() for cell in as_text(columns[index][:_ROWS]).to_pylist()]
        found.append(profile(name_of(index, table), table.header[index], cells, index + 1))
    return found


def profile(name: str, header: str, cells: list[str], position: int = 0) -> Profile:
    counts = Counter(cell for cell in cells if cell)
    sample = [cell for cell in cells[:: len(cells) // 500 + 1] if cell.casefold() not in NO_VALUE]
    kinds = Counter(map(_kind, sample))
    if kinds["number"]:
        kinds["number"] += kinds.pop("whole", 0)
    if kinds["stamp"]:
        kinds["stamp"] += kinds.pop("date", 0)
    return Profile(name, header, cells, counts, kinds.most_common(1)[0][0] if sample else "empty", position)


def _kind(cell: str) -> str:
    if _LENGTH_IN_WORDS.fullmatch(cell):
        return "length"
    if _DATE.search(cell) and len(cell) < 60:
        return "stamp" if ":" in cell and not cell.endswith(" 00:00:00") else "date"
    if _CLOCK.fullmatch(cell):
        return "clock"
    if _NUMBER.fullmatch(cell):
        return "whole" if re.fullmatch(r"-?\d{1,8}(\.0)?", cell) else "number"
    return "length" if is_value(cell) else "text"
