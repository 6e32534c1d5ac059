"""The title, what the version was made from, and any errors, which come before every result."""

from datetime import datetime

from sojourn.report.edition import Edition
from sojourn.report.rows import Context, matching, records
from sojourn.tables.record import shown_names


def context(edition: Edition) -> Context:
    files = edition.tables["inputs"]
    latest = files.assign(file=shown_names(files)).drop_duplicates("file", keep="last")
    return {
        "version": edition.version,
        "created_at": datetime.fromisoformat(edition.version.created_at),
        "top": records(edition.tables["headline"].tail(1))[0],
        "failures": matching(edition.tables["failures"], failed=True)["count"].sum(),
        "one_state": edition.answers.one_state,
        "errors": edition.answers.findings("error", 5),
        "warnings": edition.answers.findings("warning", 0).total,
        "held": matching(latest, status="held")["file"].tolist(),
    }
