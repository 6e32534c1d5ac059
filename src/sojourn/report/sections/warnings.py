"""The first few warnings."""

from sojourn.report.edition import Edition
from sojourn.report.rows import Context


def context(edition: Edition) -> Context | None:
    warnings = edition.answers.findings("warning", 5)
    return {"warnings": warnings} if warnings.total else None
