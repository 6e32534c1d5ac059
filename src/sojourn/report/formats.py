"""Tables as text: for the screen, CSV and JSON."""

import csv
import json
import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any, TextIO

import pyarrow as pa

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def each_row(rows: pa.Table) -> Iterator[tuple[Any, ...]]:
    for batch in rows.to_batches(max_chunksize=50_000):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        if value != 1 and f"{value:.6g}" == "1" and abs(value - 1) > 1e-14:  # a probability is not certainty
            return f"{value:.{2 - math.floor(math.log10(abs(value - 1)))}f}".rstrip("0")
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}Z"
    return "" if value is None else str(value)


def write_csv(rows: pa.Table, file: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    writer = csv.writer(file)
    writer.writerow(rows.column_names)
    writer.writerows(map(_csv_cell, row) for row in each_row(rows))


def write_json(rows: pa.Table, file: TextIO) -> None:
    file.write("[")
    for number, row in enumerate(each_row(rows)):
        record = dict(zip(rows.column_names, map(_json_cell, row), strict=True))
        file.write(("," if number else "") + "\n" + json.dumps(record, allow_nan=False))
    file.write("\n]\n")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" \n").startswith(_FORMULA_STARTS) else value
    if isinstance(value, bool):
        return str(value).lower()
    return value.isoformat() if isinstance(value, datetime) else value


def _json_cell(value: Any) -> Any:
    if isinstance(value, float) and math.isinf(value):
        return str(value)
    return value.isoformat() if isinstance(value, datetime) else value
