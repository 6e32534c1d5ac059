"""What the Dagster UI shows of a result. Users' text goes in tables, never in Markdown."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import dagster as dg
import pandas as pd

from sojourn.findings import Finding
from sojourn.refresh.run import StudyRun, before
from sojourn.store.schema import Table
from sojourn.store.tables.record import FINDINGS, INPUTS

_PREVIEW_ROWS = 10
_LISTED_ROWS = 30


def column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                column.name, column.kind, column.description + (column.unit and f" [{column.unit}]")
            )
            for column in table.columns
        ]
    )


def findings_table(findings: Sequence[Finding]) -> dg.MetadataValue:
    return _table(FINDINGS.frame(map(asdict, findings[:_LISTED_ROWS])).drop(columns="stage"))


def describe(run: StudyRun, step: str, tables: Sequence[Table]) -> dict[str, Any]:
    result = run.results[step]
    output = result.output
    metadata: dict[str, Any] = {"reused": result.reused, "seconds": round(result.seconds, 3)}
    metadata |= {
        name: value if math.isfinite(value) else str(value) for name, value in output.figures.items()
    }
    if tables:
        metadata["dagster/row_count"] = len(output[tables[0]])
        metadata["dagster/column_schema"] = column_schema(tables[0])
    for table in tables:
        if not output[table].empty:
            metadata[f"preview of {table.name}"] = _table(output[table].head(_PREVIEW_ROWS))
    if output.findings:
        metadata["findings"] = findings_table(output.findings)
    if "sojourns" in before(step) and not (inputs := run.results["sojourns"].output[INPUTS]).empty:
        metadata["newest input files"] = _table(inputs[["file", "status", "sha256"]].tail(_PREVIEW_ROWS))
    metadata["study file"] = dg.MetadataValue.path(run.intake.store.study_file)
    return metadata


def _table(rows: pd.DataFrame) -> dg.MetadataValue:
    records = [
        dg.TableRecord({name: _cell(value) for name, value in row.items()}) for row in rows.to_dict("records")
    ]
    return dg.MetadataValue.table(records, dg.TableSchema([dg.TableColumn(name) for name in rows.columns]))


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.6g}" if isinstance(value, float) else str(value)
