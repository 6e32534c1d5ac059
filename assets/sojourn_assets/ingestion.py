"""From files to sojourns and failures."""

from typing import Any

from sojourn.input_folders import FAILURES, LOGS
from sojourn.refresh.run import StudyRun
from sojourn.stages.ingestion.failures import failures
from sojourn.stages.ingestion.raw_failures import raw_failures
from sojourn.stages.ingestion.raw_logs import raw_logs
from sojourn.stages.ingestion.sojourns import sojourns
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset
from sojourn_assets.origins import GROUP


def _files_read(run: StudyRun) -> dict[str, Any]:
    left = {"notices": "\n".join(map(str, run.intake.notices))} if run.intake.notices else {}
    return {"files_read": run.deliveries[LOGS].files_read, **left}


raw_logs_asset = StageAsset(
    raw_logs,
    GROUP,
    [
        Check(
            "rows_are_valid",
            "Great Expectations on every row: required values, no negative duration, known states. A file "
            "that fails never passes this point. The run stops if no good file is left.",
            blocking=True,
        ),
        Check(
            "sources_are_current",
            "Every source could be pulled from, and shows no row that a pull would miss.",
            (
                "source_down",
                "source_changed",
                "file_too_large",
                "late_rows",
                "null_cursor",
                "source_rows_changed",
            ),
            of=lambda run: run.intake.notices,
        ),
    ],
    extra=_files_read,
)

sojourns_asset = StageAsset(
    sojourns,
    GROUP,
    [
        Check(
            "every_file_is_used", "No file is held back, for its own rows or for a clash with earlier files."
        )
    ],
)

raw_failures_asset = StageAsset(
    raw_failures,
    GROUP,
    [
        Check(
            "records_are_valid",
            "Great Expectations on every row: required values, no end before its start, no entry after its "
            "age. A file that fails never passes this point. The run stops if no good file is left.",
            blocking=True,
        )
    ],
    extra=lambda run: {"files_read": run.deliveries[FAILURES].files_read},
)

failures_asset = StageAsset(
    failures,
    GROUP,
    [
        Check(
            "every_record_is_used",
            "No file is held back or unread, and each failure has a block and a component of the study.",
            (
                "no_failures_section",
                "unknown_item",
                "unknown_component",
                "component_not_in_block",
                "no_component",
            ),
            any_error=True,
        )
    ],
)
