"""Checks of the operation model, the transitions that widen the intervals most, and the findings."""

from sojourn.report.answers import headline_models_in
from sojourn.report.edition import Edition
from sojourn.report.rows import Context, first, matching, records

_MOST_FINDINGS, _MOST_SOURCES = 40, 5


def context(edition: Edition) -> Context:
    sources = edition.tables["uncertainty_sources"]
    of_mean = matching(sources, quantity="mean_lifetime")
    model = next(iter(headline_models_in(of_mean)), None)
    sources = (
        matching(of_mean, model=model.name) if model else matching(sources, quantity="limit_probability")
    )
    return {
        "findings": {
            kind: edition.answers.findings(kind, _MOST_FINDINGS) for kind in ("error", "warning", "info")
        },
        "checks": first(edition.tables["model_checks"], _MOST_FINDINGS),
        "sources": records(sources.head(_MOST_SOURCES)),
        "source_model": model,
        "has_log": not edition.tables["sojourns"].empty,
    }
