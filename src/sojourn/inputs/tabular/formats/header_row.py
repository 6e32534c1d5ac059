"""Which of a table's first rows is its header."""

import re
from collections.abc import Sequence
from itertools import islice

from sojourn.inputs.tabular.values.names import find
from sojourn.inputs.tabular.vocabulary import Vocabulary

_DATA_ROWS = 80  # rows with values, past which no header is looked for
_VALUE = re.compile(
    r"[+-]?[\d.,' ]*\d([eE][+-]?\d+)?( ?[a-z]{1,7})?"
    r"|.*\d:\d\d.*|\d+[-/. ]\w+[-/. ]\d+.*|P\d+D|P(\d+D)?T[\d.HMS]+"
)


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a duration or a time, as no header does."""
    return len(cell) < 80 and _VALUE.fullmatch(cell.strip()) is not None


def by_position(vocabulary: Vocabulary) -> bool:
    return bool(vocabulary.columns) and all(name.isdigit() for name in vocabulary.columns)


def header_score(cells: Sequence[str], vocabulary: Vocabulary) -> int:
    """How much a row looks like the header of this study's files. From 2 on it may well be."""
    filled = [cell for cell in cells if cell.strip() and len(cell) < 200]
    words = [cell for cell in filled if not is_value(cell)]
    named = {index for name in vocabulary.columns if not name.isdigit() for index in find(name, words)[:1]}
    hints = [vocabulary.role_of(cell) for index, cell in enumerate(words) if index not in named]
    score = 2 * len(named) + len({hint.role for hint in hints if hint})
    return score if len(words) > 1 and 2 * len(words) > len(filled) else 0


def locate_header(rows: Sequence[Sequence[str]], vocabulary: Vocabulary) -> tuple[int | None, int]:
    """Among a table's first rows, the position of the header, if any, and of the first row of data."""
    valued = list(islice((index for index, row in enumerate(rows) if any(map(is_value, row))), _DATA_ROWS))
    rows = rows[: valued[-1] + 1] if len(valued) == _DATA_ROWS else rows
    scores = [0 if index in valued[10:] else header_score(row, vocabulary) for index, row in enumerate(rows)]
    plain = [score if index not in valued else score - 1 for index, score in enumerate(scores)]
    if plain and max(plain) >= 2:
        best = plain.index(max(plain))
        if best not in valued or not by_position(vocabulary):
            return best, best + 1
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = sorted(widths[index] for index in valued)[len(valued) // 2] if valued else max(widths, default=0)
    wordy = [index for index in range(len(rows)) if index not in valued and widths[index] >= 2]
    above = [index for index in wordy if widths[index] >= usual]
    # A table saved with its row numbers has no name above them.
    above = above or [index for index in wordy if widths[index] == usual - 1 and not rows[index][0].strip()]
    data = [
        index for index in valued if widths[index] >= min(usual, 2) and not rows[index][0].startswith("# ")
    ]
    # Details of the export may stand above the header, but not a run of rows as wide as the data.
    before = [index for index in data if above and index < above[0]]
    wide = sum(widths[index] >= usual for index in before)
    if above and wide < (1 if usual > 2 else 8) and not (before and by_position(vocabulary)):
        return above[0], above[0] + 1
    return None, data[0] if data else 0
