"""What is known while one file is read."""

from dataclasses import dataclass, field
from typing import TypeVar

from sojourn.findings import Finding
from sojourn.inputs.tabular.vocabulary import Vocabulary
from sojourn.study.tabular import TableOptions
from sojourn.units import SECONDS


@dataclass
class Reader:
    """Bare numbers and results are in `time_unit`. The file's `separator` hints at its decimal mark."""

    options: TableOptions
    time_unit: str
    vocabulary: Vocabulary
    separator: str | None = None
    findings: list[Finding] = field(default_factory=list)
    pairs: bool = False  # text is lines of a time and then keys and values
    applies_where: bool = True  # else all rows are selected, and the kind of record sees to `where`

    @property
    def unit_seconds(self) -> int:
        return SECONDS[self.time_unit]


AnyReader = TypeVar("AnyReader", bound=Reader)  # a kind of record may extend the reader
