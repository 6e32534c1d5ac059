"""Checks of the operation model, the errors that widen the intervals most, and the findings."""

from sojourn.models.registry import MODELS
from sojourn.report.edition import Edition
from sojourn.report.rows import Context, first, records
from sojourn.tables.source_wording import QUANTITIES, evidence_for, leading_sources, source_name

_MOST_FINDINGS, _MOST_SOURCES = 40, 5


def context(edition: Edition) -> Context:
    sources = records(leading_sources(edition.tables["uncertainty_sources"]).head(_MOST_SOURCES))
    return {
        "findings": {
            kind: edition.answers.findings(kind, _MOST_FINDINGS) for kind in ("error", "warning", "info")
        },
        "checks": first(edition.tables["model_checks"], _MOST_FINDINGS),
        "sources": [row | {"name": source_name(row), "evidence": evidence_for(row)} for row in sources],
        "source_quantity": sources and QUANTITIES[sources[0]["quantity"]],
        "source_model": sources and MODELS.get(sources[0]["model"]),
        "has_log": not edition.tables["sojourns"].empty,
    }
