"""Every unit's risk, what to repair first, and what may be taken out."""

from sojourn.report.edition import Edition
from sojourn.report.rows import Context

_MOST_UNITS, _MOST_ROWS = 10, 30


def context(edition: Edition) -> Context | None:
    units = [each for each in edition.answers.actions if each.repairs or each.take_outs]
    if not units and len(edition.answers.outlooks) < 2:
        return None
    return {
        "outlooks": edition.answers.outlooks,
        "units": sorted(units, key=lambda each: not each.repairs)[:_MOST_UNITS],
        "more_units": len(units[_MOST_UNITS:]),
        "most": _MOST_ROWS,
    }
