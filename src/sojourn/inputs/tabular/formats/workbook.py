"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sojourn.findings import refuse, suggestion
from sojourn.inputs.tabular.formats.table import NumberedRow, RawTable, grid_table, unreadable
from sojourn.inputs.tabular.formats.workbook_size import check_size
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.values.names import find, position_in

_DAY_ZERO = datetime(1899, 12, 31)


def workbook_tables(data: bytes, reader: Reader) -> list[RawTable]:
    """The sheets that `sheet` names, or else all that are visible."""
    check_size(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        chosen = [_named(wanted, names, reader.options.section) for wanted in reader.options.sheet] or [
            sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible
        ]
        return [
            grid_table(partial(_rows, _cells(book, name)), reader, name) for name in dict.fromkeys(chosen)
        ]
    except CalamineError as error:
        message = f"this workbook cannot be opened ({error}). Save it again, without a password."
        raise unreadable(message) from None


def _named(wanted: str, names: list[str], section: str) -> str:
    if found := find(wanted, names) or position_in(wanted, names):
        return names[found[0]]
    message = f"there is no sheet '{wanted}', which `sheet` under `{section}` asks for."
    raise refuse("no_sheet", f"{message} {suggestion(wanted, names)}")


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
