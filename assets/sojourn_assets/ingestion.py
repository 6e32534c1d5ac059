"""From files to sojourns."""

from typing import Any

from sojourn.refresh.run import StudyRun
from sojourn.store.tables.logs import SOJOURNS
from sojourn.store.tables.record import INPUTS
from sojourn_assets.checks import Check
from sojourn_assets.factory import step_asset

GROUP = "1_ingestion"


def _files_read(run: StudyRun) -> dict[str, Any]:
    left = {"left for later": "\n".join(map(str, notices))} if (notices := run.intake.inbox.notices) else {}
    return {"files_read": run.ingestion.files_read, **left}


raw_logs = step_asset(
    "raw_logs",
    GROUP,
    "The files delivered to logs/. Each is kept, read once and validated row by row; one with bad rows is "
    "held back.",
    [INPUTS],
    Check(
        "rows_are_valid",
        "Great Expectations on every row: required values, no negative duration, known states. A file that "
        "fails never passes this point. The run stops if no good file is left.",
        blocking=True,
    ),
    extra=_files_read,
)

sojourns = step_asset(
    "sojourns",
    GROUP,
    "Every stay in a state, from all deliveries joined: repeats counted once, nothing counted across a gap.",
    [SOJOURNS, INPUTS],
    Check("every_file_is_used", "No file is held back, for its own rows or for a clash with earlier files."),
)
