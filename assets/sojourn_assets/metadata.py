"""What the Dagster UI shows of a result. Users' text goes in tables, never in Markdown."""

import math
from collections.abc import Sequence
from typing import Any

import dagster as dg

from sojourn.findings import Finding
from sojourn.refresh.run import StudyRun
from sojourn.report.rows import Row, records
from sojourn.stages.ingestion.failures import failures
from sojourn.stages.ingestion.sojourns import sojourns
from sojourn.stages.stage import Stage
from sojourn.tables.record import FINDINGS, INPUTS, finding_row
from sojourn.tables.schema import Table
from sojourn_assets import PREVIEW_ROWS

_LISTED_ROWS = 30
_CELL_WIDTH = 1_000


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
    columns = [column.name for column in FINDINGS.columns if column.name != "stage"]
    return _table([*map(finding_row, findings[:_LISTED_ROWS])], columns)


def describe(run: StudyRun, stage: Stage) -> dict[str, Any]:
    result, output, tables = run.results[stage.name], run.outputs[stage.name], stage.tables
    metadata: dict[str, Any] = {"reused": result.reused, "seconds": round(result.seconds, 3)}
    metadata |= {
        name: value if math.isfinite(value) else str(value) for name, value in output.metrics.items()
    }
    if tables:
        metadata["dagster/row_count"] = result.rows
        metadata["dagster/column_schema"] = column_schema(tables[0])
    for table in tables:
        if rows := records(output[table].head(PREVIEW_ROWS)):
            metadata[f"preview of {table.name}"] = _table(rows, list(rows[0]))
    if output.findings:
        metadata["findings"] = findings_table(output.findings)
    readers = [each.name for each in (sojourns, failures) if run.rests_on(stage.name, each.name)]
    if inputs := [row for name in readers for row in records(run.outputs[name][INPUTS].tail(PREVIEW_ROWS))]:
        metadata["newest input files"] = _table(inputs, ["folder", "file", "status", "sha256"])
    metadata["study file"] = dg.MetadataValue.path(run.intake.store.study_file)
    return metadata


def _table(rows: list[Row], columns: Sequence[str]) -> dg.MetadataValue:
    shown = [dg.TableRecord({name: _cell(row[name]) for name in columns}) for row in rows]
    return dg.MetadataValue.table(shown, dg.TableSchema([*map(dg.TableColumn, columns)]))


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.6g}" if isinstance(value, float) else str(value)[:_CELL_WIDTH]
