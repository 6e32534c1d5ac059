"""Writes tables for tools that do not read Parquet. Each output appears whole or not at all."""

import fcntl
import math
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

import pyarrow as pa

from sojourn.findings import refuse
from sojourn.report.formats import each_row, write_csv
from sojourn.store.disk import replacing

Named: TypeAlias = Iterable[tuple[str, pa.Table]]

SHEET_ROWS = 1_048_575  # Excel's limit, less the header


def to_csv(tables: Named, folder: Path) -> None:
    for name, rows in tables:
        # Excel needs the byte-order mark to read the file as UTF-8.
        with (
            replacing(folder / f"{name}.csv") as draft,
            draft.open("w", encoding="utf-8-sig", newline="") as file,
        ):
            write_csv(rows, file)


def to_xlsx(tables: Named, path: Path) -> None:
    """A sheet for each table. One that is too long goes on in `name (2)` and so on."""
    import xlsxwriter

    options = {"constant_memory": True, "remove_timezone": True, "use_zip64": True}
    with replacing(path) as draft, xlsxwriter.Workbook(draft, options) as book:
        bold, dates = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for name, rows in tables:
            for number, first in enumerate(range(0, max(len(rows), 1), SHEET_ROWS), 1):
                sheet = book.add_worksheet(name if number == 1 else f"{name} ({number})")
                sheet.freeze_panes(1, 0)
                sheet.set_column(0, rows.num_columns - 1, 20)
                sheet.write_row(0, 0, rows.column_names, bold)
                for line, row in enumerate(each_row(rows.slice(first, SHEET_ROWS)), 1):
                    for column, value in enumerate(row):
                        if isinstance(value, str) or (isinstance(value, float) and math.isinf(value)):
                            sheet.write_string(line, column, str(value))  # never a formula or a link
                        elif value is not None:
                            sheet.write(line, column, value, dates if isinstance(value, datetime) else None)


def to_duckdb(tables: Named, path: Path) -> None:
    import duckdb

    _require_closed(path)
    with replacing(path) as draft:
        # DuckDB replays a `.wal` file beside a database into it, whichever database left that file.
        Path(f"{draft}.wal").unlink(missing_ok=True)
        with duckdb.connect(draft, config={"autoinstall_known_extensions": False}) as database:
            for name, rows in tables:
                database.from_arrow(rows).create(name)
        Path(f"{path}.wal").unlink(missing_ok=True)


def _require_closed(database: Path) -> None:
    """A program that has it open for writing would go on to put its own `.wal` beside the new file."""
    try:
        with database.open("rb") as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except FileNotFoundError:
        pass
    except BlockingIOError:
        message = "another program has this database open for writing. Close it there, or name another file."
        raise refuse("in_use", message, str(database)) from None


WRITERS: dict[str, Callable[[Named, Path], None]] = {"csv": to_csv, "xlsx": to_xlsx, "duckdb": to_duckdb}
