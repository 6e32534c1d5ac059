"""`sojourn export`."""

from pathlib import Path

import pyarrow as pa

from sojourn.findings import Finding, InputError, refuse
from sojourn.input_folders import INPUT_FOLDERS
from sojourn.report.export import WRITERS
from sojourn.store.layout import Store
from sojourn.store.reading import StoredTables
from sojourn.store.versions import load_version
from sojourn_pipelines.folders import require_studies
from sojourn_pipelines.terminal import say, tell_findings


def export_tables(path: Path, target: Path, format: str | None, version: int | None) -> int:
    format = format or {"": "csv", ".xlsx": "xlsx", ".duckdb": "duckdb", ".db": "duckdb"}.get(
        target.suffix.lower()
    )
    if format is None:
        message = "end this in .xlsx or .duckdb, or name a folder for the CSV files, or give --format."
        raise refuse("usage", message, str(target))
    if target.exists() and target.is_dir() != (format == "csv"):
        wanted = "a folder" if format == "csv" else "a file"
        raise refuse(
            "usage", f"{format} is written to {wanted}, and this is not one. Name another.", str(target)
        )
    studies = []
    left_out: list[Finding] = []
    for store in map(Store, require_studies([path])):
        if any(target.resolve().is_relative_to((store.folder / name).resolve()) for name in INPUT_FOLDERS):
            message = "an export here would be read as a log or as failure records. Put it elsewhere."
            raise refuse("usage", message, str(target))
        try:
            studies.append(StoredTables(store, load_version(store, version)))
        except InputError as error:
            left_out.extend(error.findings)
    tell_findings(left_out)
    if studies:
        tables = ((name, pa.concat_tables(study.published(name) for study in studies)) for name in studies[0])
        WRITERS[format](tables, target)
        say(f"Wrote {len(studies[0])} tables to {target}")
    return 2 if left_out else 0
