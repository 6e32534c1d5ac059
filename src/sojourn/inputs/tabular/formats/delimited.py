"""CSV and other delimited text, already in UTF-8."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from sojourn import limits
from sojourn.findings import Finding, refuse
from sojourn.inputs.tabular.formats.header_row import header_score
from sojourn.inputs.tabular.formats.table import (
    SAMPLE_ROWS,
    Cells,
    Layout,
    NumberedRow,
    RawTable,
    gather,
    lay_out,
    limit_rows,
    size,
    too_large,
)
from sojourn.inputs.tabular.reader import Reader

_ALIGNED = "  "  # columns lined up with spaces or tabs, whose cells may hold single spaces
# In order of preference: a comma may be a decimal mark, and a space may stand inside a time.
_SEPARATORS = ("\t", ";", "|", ",", _ALIGNED, " ")
_LINE_END = re.compile(rb"\r\n|\r|\n")
_SPACED_DATE_TIME = r"\d+[-/.]\d+[-/.]\d+ \d+:[\d:.]+"


def delimited_table(data: bytes, reader: Reader) -> RawTable:
    limit_rows(max(data.count(b"\n"), data.count(b"\r")))
    for start in range(0, len(data) - limits.LINE_BYTES, limits.LINE_BYTES):
        if not _LINE_END.search(data, start, start + limits.LINE_BYTES):
            raise too_large(f"has a line of over {size(limits.LINE_BYTES)}")
    data = data if reader.options.separator else _unwrapped(data)
    told = re.match(rb'"?sep=([^\r\n\w])"?[^\w\r\n]*[\r\n]', data)
    separator = told[1].decode("latin-1") if told else reader.options.separator or _detect(data, reader)
    top = list(islice(_rows(data, separator), bool(told), SAMPLE_ROWS + (reader.options.header or 0)))
    if _has_row_names(data, top, separator):
        top[0] = (top[0][0], ["", *top[0][1]])
    layout = lay_out(top, reader)
    if separator == " " and not any(layout.header) and len(set(map(len, layout.sample))) > 1:
        message = (
            "only spaces separate the cells, and the rows differ in length. A name of several words is "
            "cut to its first: if there are any, put them in quotes or export with commas."
        )
        layout.findings.append(Finding("warning", "ragged_words", message))

    def load(indexes: Sequence[int]) -> Cells:
        return _regular(data, separator, layout, indexes) or _irregular(data, separator, layout, indexes)

    return RawTable(layout.header, lambda: layout.sample, load, True, separator, findings=layout.findings)


def _unwrapped(data: bytes) -> bytes:
    """Restores lines that a spreadsheet took for one cell each, or cut at their decimal commas."""
    # The header then is a single cell, in quotes or with only empty ones after it.
    header = next(_lines(data), "").rstrip("\r\n")
    if not (header.endswith((",", ";", "\t")) or re.fullmatch(r'"[^"]*"', header.replace('""', ""))):
        return data
    outer = header[-1].replace('"', ",")
    top = [row for line in islice(_lines(data), SAMPLE_ROWS) if (row := _split(line, outer))]
    if len(top) < 3 or any(top[0][1:]):
        return data
    for mark in _SEPARATORS[:4]:
        width = top[0][0].count(mark) + 1
        if width > 2 and all(mark in row[0] and len(_split(_rejoined(row), mark)) == width for row in top):
            return "\n".join(_rejoined(row) for _, row in _rows(data, outer)).encode()
    return data


def _rejoined(row: Sequence[str]) -> str:
    return ",".join(filter(None, row))


def _has_row_names(data: bytes, top: Sequence[NumberedRow], separator: str) -> bool:
    """R's write.table begins each row with its number in quotes, and the header with nothing for it."""
    numbered = re.match(rb'"[^\n]*\n"1"' + re.escape(separator.encode()), data)
    rows = [row for _, row in top if row]
    return bool(numbered) and all(len(row) == len(rows[0]) + 1 and row[0].isdigit() for row in rows[1:])


def _lines(data: bytes) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")


def _detect(data: bytes, reader: Reader) -> str:
    lines = list(islice((line for line in islice(_lines(data), 5000) if line.strip()), SAMPLE_ROWS // 2))
    text = "".join(lines)

    def merit(separator: str) -> tuple[bool, float]:
        rows = [_split(line, separator) for line in lines]
        headed = any(header_score(row, reader.vocabulary) >= 2 for row in rows[:60])
        return headed, round(
            sum(len(row) > 1 for row in rows[len(rows) // 3 :]) / (len(rows) - len(rows) // 3) * 2
        )

    marks = [separator for separator in _SEPARATORS[:4] if separator in text]
    if marks and 2 * sum(any(mark in line for mark in marks) for line in lines) > len(lines):
        best = marks[0] if len(marks) == 1 else max(marks, key=merit)
        return _ALIGNED if best == "\t" and _is_padded_with_tabs(lines) else best
    # In a short file the titles may outnumber the rows.
    if headed := [mark for mark in marks if merit(mark) >= (True, 1)]:
        return max(headed, key=merit)
    return max([mark for mark in _SEPARATORS if mark in text] or [","], key=merit) if lines else ","


def _is_padded_with_tabs(lines: Sequence[str]) -> bool:
    """Whether the rows fit under the header only if a run of tabs counts as one."""
    tabs = [line.rstrip().count("\t") for line in lines]
    return (
        10 * sum(count != tabs[0] for count in tabs) > len(tabs)
        and not any(line.startswith("\t") for line in lines)
        and len({len(_split(line, _ALIGNED)) for line in lines}) == 1
    )


def _split(line: str, separator: str) -> list[str]:
    if separator == _ALIGNED:
        return re.split(r"\s{2,}|\t", line.strip())
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(rf'"[^"]*"|{_SPACED_DATE_TIME}\S*|\S+', line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _rows(data: bytes, separator: str) -> Iterator[NumberedRow]:
    if separator == _ALIGNED:
        yield from _aligned_rows(data)
        return
    if separator == " ":
        yield from ((number, _split(line, separator)) for number, line in enumerate(_lines(data), 1))
        return
    rows = csv.reader(_lines(data), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for row in rows:
            if rows.line_num > number and _swallows_rows(row, separator):
                raise csv.Error
            yield number, row
            number = rows.line_num + 1
    except csv.Error:
        message = (
            'a quote (") opens here and does not close, so the rows below would be lost. Close or remove it.'
        )
        raise refuse("open_quote", message, row=number) from None


def _aligned_rows(data: bytes) -> Iterator[NumberedRow]:
    """An empty cell shows only as spaces under the cell of a full row, and must not shift those after it."""
    full, width = "", 0
    for number, line in enumerate(_lines(data), 1):
        row = _split(line, _ALIGNED)
        if len(row) >= width:
            full, width = line, len(row)
        elif "\t" not in line + full:
            for index, cell in enumerate(re.finditer(r"\S+( \S+)*", full)):
                if index < len(row) < width and line[cell.start() : cell.end()].isspace():
                    row.insert(index, "")
        yield number, row


def _swallows_rows(row: Sequence[str], separator: str) -> bool:
    """Whether a cell of several lines holds what looks like further rows."""
    return any(
        line.count(separator) >= max(len(row) - 1, 1) and re.search(rf"(^|\{separator})\s*\d", line)
        for cell in row
        for line in cell.splitlines()[1:]
    )


def _regular(data: bytes, separator: str, layout: Layout, indexes: Sequence[int]) -> Cells | None:
    """Arrow's reader, for a file with one row on each line and the same fields in each."""
    if separator in (_ALIGNED, " ") or not separator.isascii() or f'{separator} "'.encode() in data:
        return None
    ends = [0, *(end.end() for end in islice(_LINE_END.finditer(data), layout.first_row - 1))]
    if len(ends) < layout.first_row:
        return None
    start = ends[-1]
    names = [str(index) for index in range(len(layout.header))]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[start:]),
            pyarrow.csv.ReadOptions(
                column_names=names, block_size=4 * limits.LINE_BYTES, use_threads=len(data) > 2**23
            ),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                include_columns=[names[index] for index in indexes],
                column_types=dict.fromkeys(names, pa.string()),
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != data.count(b"\n", start) + (not data.endswith(b"\n")):
        return None
    columns = {index: table[names[index]].combine_chunks() for index in indexes}
    return Cells(columns, np.arange(layout.first_row, layout.first_row + table.num_rows, dtype=np.int32))


def _irregular(data: bytes, separator: str, layout: Layout, indexes: Sequence[int]) -> Cells:
    width, last_used = len(layout.header) if any(layout.header) else limits.COLUMNS, max(indexes)
    overlong = []

    def rows() -> Iterator[NumberedRow]:
        for number, row in _rows(data, separator):
            if number < layout.first_row or not row:
                continue
            # Separators in a closing comment are harmless. One in a used cell, as in 1,5, is not,
            # and nor is a run of tabs before one.
            if (
                len(row) > width
                and any(cell.strip() for cell in row[width:])
                and (
                    last_used == width - 1
                    or row[last_used + 1][:1].isdigit()
                    or (separator == "\t" and "" in row[: last_used + 1])
                )
            ):
                overlong.append(number)
            yield number, row

    return replace(gather(rows(), indexes), overlong=overlong)
