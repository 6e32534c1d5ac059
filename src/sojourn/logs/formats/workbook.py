"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import IO, Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sojourn import limits
from sojourn.findings import listing, refuse, suggestion
from sojourn.logs.formats.table import NumberedRow, RawTable, grid_table, size, too_large
from sojourn.logs.headers import find
from sojourn.study.log import Log

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ />])([^>]*)>")
_DAY_ZERO = datetime(1899, 12, 31)


def workbook_tables(data: bytes, log: Log) -> list[RawTable]:
    """The sheets that `sheet` names, or else all that are visible."""
    _check_size(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        chosen = [_named(wanted, names) for wanted in log.sheet] or [
            sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible
        ]
        return [grid_table(partial(_rows, _cells(book, name)), log, name) for name in dict.fromkeys(chosen)]
    except CalamineError as error:
        message = f"this workbook cannot be opened ({error}). Save it again, without a password."
        raise refuse("unreadable_log", message) from None


def _named(wanted: str, names: list[str]) -> str:
    if found := find(wanted, names):
        return names[found[0]]
    if wanted.isascii() and wanted.isdigit() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    remedy = suggestion(wanted, names) if names else listing(names)
    raise refuse("no_sheet", f"there is no sheet '{wanted}', which `sheet` under `log` asks for. {remedy}")


def _cells(book: CalamineWorkbook, name: str) -> list[list[Any]]:
    sheet = book.get_sheet_by_name(name)
    rows = sheet.to_python(skip_empty_area=False)
    # A cell merged downwards, such as a date or a machine, holds for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row) and any(cell != "" for cell in row):
                row[left] = rows[top][left]
    return rows


def _rows(cells: list[list[Any]]) -> Iterator[NumberedRow]:
    for number, row in enumerate(cells, 1):
        yield number, [cell if isinstance(cell, str) else _text(cell) for cell in row]


def _text(cell: float | date | time | timedelta) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        # A fourth decimal keeps 1.234 from being taken for thousands beside texts like 2,5.
        text = repr(cell).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and 1 <= abs(cell) < 1000 else text
    if isinstance(cell, date) and cell.year <= 1900:  # how Excel holds 24:00 and 26:30
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - _DAY_ZERO
    if isinstance(cell, timedelta):
        minutes, milliseconds = divmod(round(abs(cell.total_seconds()) * 1000), 60_000)
        clock = f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
        return f"-{clock}" if cell < timedelta(0) else clock
    return str(cell)


def _check_size(data: bytes) -> None:
    """A sheet is read as a full rectangle, so one far cell in a tiny file could exhaust memory."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith((".xml", ".bin"))]
        if sum(part.file_size for part in parts) > limits.WORKBOOK_BYTES:
            raise too_large(f"unpacks to over {size(limits.WORKBOOK_BYTES)}")
        cells = 0
        for part in parts:
            if "worksheets/" in part.filename or part.filename == "content.xml":
                with archive.open(part) as stream:
                    cells += (_ods_cells if part.filename == "content.xml" else _xlsx_cells)(stream)
    if cells > limits.SHEET_CELLS:
        raise too_large(f"spans over {limits.SHEET_CELLS:,} cells (look for a stray one far from the table)")


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := stream.read(2**22):
        head, bracket, tail = (rest + chunk).rpartition(b"<")
        rest = (bracket + tail)[:4096]
        yield head
    yield rest


def _xlsx_cells(stream: IO[bytes]) -> int:
    width = height = 0
    for chunk in _whole_tags(stream):
        found = _FILLED_CELL.findall(chunk)
        for letters in {letters for letters, _ in found}:
            width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
        height = max(height, max((int(row) for _, row in found), default=0))
        if width * height > limits.SHEET_CELLS:
            break
    return width * height


def _ods_cells(stream: IO[bytes]) -> int:
    total = width = height = row = column = 0
    for chunk in _whole_tags(stream):
        for tag, attributes in _ODS_PART.findall(chunk):
            repeated = re.search(rb'-repeated="(\d+)"', attributes)
            count = int(repeated[1]) if repeated else 1
            if tag == b"table":
                total, width, height, row = total + width * height, 0, 0, 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes:
                    width, height = max(width, column), row
    return total + width * height
