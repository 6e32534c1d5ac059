"""The title, what the version was made from, and any errors, which come before every result."""

from datetime import datetime

from sojourn.report.edition import Edition
from sojourn.report.rows import Context, matching, records


def context(edition: Edition) -> Context:
    latest = edition.tables["inputs"].drop_duplicates("file", keep="last")
    return {
        "version": edition.version,
        "created_at": datetime.fromisoformat(edition.version.created_at),
        "top": records(edition.tables["headline"].tail(1))[0],
        "one_state": edition.answers.one_state,
        "errors": edition.answers.findings("error", 5),
        "warnings": edition.answers.findings("warning", 0).total,
        "held": matching(latest, status="held")["file"].tolist(),
    }
