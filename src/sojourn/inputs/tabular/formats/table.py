"""What every format is read into."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np
import pyarrow as pa

from sojourn import limits
from sojourn.findings import Finding, InputError, refuse, suggestion
from sojourn.inputs.summary import counted
from sojourn.inputs.tabular.formats.header_row import by_position, header_score, locate_header
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.values.names import find, position_in
from sojourn.study.tabular import NO_HEADER

SAMPLE_ROWS = 200
Roles = dict[str, tuple[int, ...]]  # for each role, the columns that are joined to give its value
NumberedRow = tuple[int, Sequence[str]]


@dataclass(frozen=True)
class Cells:
    """Columns by position, and for each row the number that an editor shows.

    `overlong` holds the numbers of the rows with more fields than the header, whose cells may have shifted.
    """

    columns: dict[int, pa.Array]
    rows: np.ndarray
    overlong: Sequence[int] = ()

    def keep(self, mask: np.ndarray) -> "Cells":
        if mask.all():
            return self
        return Cells(
            {i: cells.filter(mask) for i, cells in self.columns.items()}, self.rows[mask], self.overlong
        )


@dataclass(frozen=True)
class RawTable:
    """A header, and the means to load the first rows or only the columns that are needed.

    Headers are empty where the file has none. A `laid_out` table was made for the eye, and may hold titles,
    comments and totals among its rows.
    """

    header: tuple[str, ...]
    first_rows: Callable[[], Sequence[Sequence[str]]]
    load: Callable[[Sequence[int]], Cells]
    laid_out: bool = False
    separator: str | None = None
    sheet: str | None = None
    findings: list[Finding] = field(default_factory=list)

    @cached_property
    def sample(self) -> Sequence[Sequence[str]]:
        """The first rows as text, made only if a guess needs them."""
        return self.first_rows()

    def label(self, index: int) -> str:
        return self.header[index] or str(index + 1)

    def column_index(self, name: str, key: str, section: str) -> int:
        """The column that `name` stands for under the study's `key`: a header, or a position from 1."""
        found = find(name, self.header) or find(name, [header.rpartition(".")[2] for header in self.header])
        if len(found) > 1:
            places = " or ".join(str(index + 1) for index in found)
            remedy = f"In `{section}.{key}`, give its position: {places}."
            raise refuse("ambiguous_column", f"several columns are named '{name}'. {remedy}")
        if found := found or position_in(name, self.header):
            return found[0]
        headers = [header for header in self.header if header]
        remedy = (
            suggestion(name, headers)
            if len(headers) > 1
            else f"The file was read as {len(self.header)} column(s) without a header. Give positions "
            f"from 1, or set `header` or `separator` under `{section}`."
        )
        raise refuse(
            "missing_column", f"there is no column '{name}', which `{section}.{key}` names. {remedy}"
        )

    def examples(self, index: int) -> list[str]:
        return [cell for row in self.sample if index < len(row) and (cell := row[index].strip())]


@dataclass(frozen=True)
class Layout:
    """Where the data begins in a grid, and under which header."""

    header: tuple[str, ...]
    first_row: int
    sample: list[Sequence[str]]
    findings: list[Finding]


def lay_out(top: Sequence[NumberedRow], reader: Reader) -> Layout:
    options, vocabulary = reader.options, reader.vocabulary
    top = [(number, row) for number, row in top if any(cell.strip() for cell in row)]
    rows = [row for _, row in top]
    if options.header is None:
        position, first = locate_header(rows, vocabulary)
    elif options.header == NO_HEADER or not top:
        position, first = None, 0
    else:
        position = next((index for index, (number, _) in enumerate(top) if number == options.header), None)
        if position is None:
            message = "`header` names this row, which is empty. Correct or remove it."
            raise refuse("no_header", message, row=options.header)
        first = position + 1
    names = [] if position is None else [" ".join(cell.split()) for cell in rows[position]]
    width = len(names) if names else max(map(len, rows), default=0)
    if width > limits.COLUMNS:
        raise too_large(f"has over {limits.COLUMNS:,} columns")
    findings = []
    # Where columns go by position, nothing but its looks says that a row is the header.
    recognized = position is not None and (
        not by_position(vocabulary) or header_score(names, vocabulary) >= 2
    )
    if options.header is None and (above := first - recognized):
        message = (
            "row(s) above the table were passed over as titles. "
            f"Set `header` under `{options.section}` to the header's row, or to `none`, if that is wrong."
        )
        findings.append(counted("info", "title_rows", above, message, top[0][0]))
    first_row = top[position][0] + 1 if position is not None else top[first][0] if top else 1
    return Layout(tuple(names or [""] * width), first_row, rows[first:], findings)


def gather(rows: Iterable[NumberedRow], indexes: Sequence[int]) -> Cells:
    """Columns from rows of any length, a batch at a time so that few Python objects are alive."""
    chunks: dict[int, list[pa.Array]] = {index: [] for index in indexes}
    numbers = [np.empty(0, np.int32)]
    remaining = iter(rows)
    while batch := list(islice(remaining, 20_000)):
        numbers.append(np.array([number for number, _ in batch], np.int32))
        for index, column in chunks.items():
            column.append(pa.array([row[index] if index < len(row) else "" for _, row in batch], pa.string()))
    columns = {
        index: pa.chunked_array(column, pa.string()).combine_chunks() for index, column in chunks.items()
    }
    return Cells(columns, np.concatenate(numbers))


def grid_table(
    grid: Callable[[], Iterable[NumberedRow]], reader: Reader, sheet: str | None = None
) -> RawTable:
    layout = lay_out(list(islice(grid(), SAMPLE_ROWS + (reader.options.header or 0))), reader)

    def load(indexes: Sequence[int]) -> Cells:
        return gather((row for row in grid() if row[0] >= layout.first_row), indexes)

    return RawTable(layout.header, lambda: layout.sample, load, True, None, sheet, layout.findings)


def too_large(what: str) -> InputError:
    remedy = "Export only the columns in use, or split it into several files."
    return refuse("log_too_large", f"this file {what}, which is the limit. {remedy}")


def unreadable(message: str, row: int | None = None) -> InputError:
    return refuse("unreadable_log", message, row=row)


def limit_rows(count: int) -> None:
    if count > limits.FILE_ROWS:
        raise too_large(f"has over {limits.FILE_ROWS:,} rows")


def size(limit: int) -> str:
    return f"{limit // 2**30} GiB" if limit >= 2**30 else f"{limit // 2**20} MiB"
