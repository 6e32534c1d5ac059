"""The risk curves, and every model's lifetimes."""

from sojourn.models.registry import MAINTAINED
from sojourn.report.answers import LEADING_FIRST
from sojourn.report.assumptions import assumed_start
from sojourn.report.charts.risk import risk_charts
from sojourn.report.edition import Edition
from sojourn.report.rows import Context, records


def context(edition: Edition) -> Context | None:
    if edition.tables["lifetimes"].empty:
        return None
    return {
        "risk": risk_charts(edition.study, edition.tables),
        "answers": edition.answers,
        "top": records(edition.tables["headline"].tail(1))[0],
        "models": [model for model in LEADING_FIRST if model != MAINTAINED or edition.answers.maintained],
        "lifetimes": records(edition.tables["lifetimes"]),
        "availability": records(edition.tables["availability"]),
        "start": assumed_start(edition.answers),
        "one_state": edition.answers.one_state,
    }
