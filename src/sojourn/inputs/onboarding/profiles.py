"""What each column of a table looks like, judged from its first cells."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from sojourn import limits
from sojourn.inputs.operation_log.headers import role_of
from sojourn.inputs.tabular.formats.header_row import is_value
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.cells import NO_VALUE, as_text
from sojourn.inputs.tabular.values.names import find

_ROWS = 100_000
_DATE = re.compile(
    r"\d{1,4}[-/. ]+(\d{1,2}|[^\W\d]{3,}\.?)[-/., ]+\d{2,4}|[^\W\d]{3,}\.? \d+,? .*\d{4}|\d+年|^\d{8}T"
)
_CLOCK = re.compile(r"(?i)\d+:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?")
_NUMBER = re.compile(r"[+-]?\d[\d.,' ]*([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Profile:
    """A column's first cells, its name for a study, and what most of them look like."""

    name: str
    header: str
    cells: list[str]
    counts: Counter[str]
    kind: str

    @property
    def role(self) -> str | None:
        hint = role_of(self.header) or role_of(self.header.rpartition(".")[2])
        return hint.role if hint else None

    @property
    def is_category(self) -> bool:
        return self.kind in ("text", "whole") and len(self.counts) <= min(
            limits.STATES, max(self.counts.total() * 0.8, 3)
        )

    @property
    def numbers(self) -> np.ndarray:
        return np.array(
            [float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else np.nan for cell in self.cells]
        )


def name_of(index: int, table: RawTable) -> str:
    header = table.header[index]
    return header if header and find(header, table.header) == [index] else str(index + 1)


def profiles(table: RawTable) -> list[Profile]:
    width = len(table.header)
    indexes = [i for i in range(width) if i < 40 or i >= width - 10 or role_of(table.header[i])]
    columns = table.load(indexes).columns
    found = []
    for index in indexes:
        cells = [cell.strip() for cell in as_text(columns[index][:_ROWS]).to_pylist()]
        found.append(_profile(name_of(index, table), table.header[index], cells))
    return found


def _profile(name: str, header: str, cells: list[str]) -> Profile:
    counts = Counter(cell for cell in cells if cell)
    sample = [cell for cell in cells[:: len(cells) // 500 + 1] if cell.casefold() not in NO_VALUE]
    kinds = Counter(map(_kind, sample))
    if kinds["number"]:
        kinds["number"] += kinds.pop("whole", 0)
    if kinds["stamp"]:
        kinds["stamp"] += kinds.pop("date", 0)
    return Profile(name, header, cells, counts, kinds.most_common(1)[0][0] if sample else "empty")


def _kind(cell: str) -> str:
    if _DATE.search(cell) and len(cell) < 60:
        return "stamp" if ":" in cell and not cell.endswith(" 00:00:00") else "date"
    if _CLOCK.fullmatch(cell):
        return "clock"
    if _NUMBER.fullmatch(cell):
        return "whole" if re.fullmatch(r"-?\d{1,8}(\.0)?", cell) else "number"
    return "length" if is_value(cell) else "text"
