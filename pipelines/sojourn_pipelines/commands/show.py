"""`sojourn show`."""

import sys
import textwrap
from pathlib import Path

import pyarrow as pa

from sojourn.report.formats import cell_text, write_csv, write_json
from sojourn.store.layout import Store
from sojourn.store.reading import StoredTables
from sojourn.store.versions import load_version
from sojourn.study.loading import parse_study
from sojourn_pipelines.folders import study_folder
from sojourn_pipelines.summary import findings_of, summary
from sojourn_pipelines.terminal import grid, say, tell, tell_findings

_SCREEN_ROWS = 500


def show_table(folder: Path, table: str | None, format: str, version: int | None) -> None:
    store = Store(study_folder(folder))
    tables = StoredTables(store, load_version(store, version))
    if table == "report":
        sys.stdout.buffer.write(tables.report().encode())
    elif table is None and format == "table":
        say(summary(parse_study(tables.study_file()), tables))
        tell_findings(findings_of(tables), "the findings table")
        say("\n" + textwrap.fill(f"Tables: {', '.join(tables)}", 100, subsequent_indent="  "))
    else:
        rows = tables.published(table or "headline")
        if format == "table":  # a screen has no room for what is the same in every row
            rows = rows.drop_columns(["study"] if table == "headline" else ["study", "version"])
        print_rows(rows, format)


def print_rows(rows: pa.Table, format: str) -> None:
    if format != "table":
        sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
        (write_csv if format == "csv" else write_json)(rows, sys.stdout)
        return
    cells = ([cell_text(value) for value in row.values()] for row in rows.slice(0, _SCREEN_ROWS).to_pylist())
    numeric = [pa.types.is_integer(kind) or pa.types.is_floating(kind) for kind in rows.schema.types]
    say(grid(rows.column_names, cells, numeric))
    if len(rows) > _SCREEN_ROWS:
        tell(
            f"These are the first {_SCREEN_ROWS} of {len(rows):,} rows. --format csv or json gives them all."
        )
