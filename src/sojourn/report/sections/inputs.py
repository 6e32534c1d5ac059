"""What the version was made from. Files that were held back come first, then the newest."""

from sojourn.report.edition import Edition
from sojourn.report.rows import Context, first
from sojourn.tables.record import shown_names

_MOST_FILES = 50


def context(edition: Edition) -> Context:
    files = edition.tables["inputs"]
    files = files.assign(file=shown_names(files))
    files = files.assign(earlier=files.duplicated("file", keep="last"))[::-1]
    files = files.sort_values("status", key=lambda status: status != "held", kind="stable")
    return {
        "version": edition.version,
        "files": first(files, _MOST_FILES),
        "one_state": edition.answers.one_state,
    }
