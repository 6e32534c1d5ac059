"""Mean lifetime, risk time and availability; for a study without them, the busiest states."""

from sojourn.report.edition import Edition
from sojourn.report.rows import Context, records


def context(edition: Edition) -> Context:
    return {
        "answers": edition.answers,
        "models": edition.answers.models[::-1],
        "top": records(edition.tables["headline"].tail(1))[0],
        "interval_models": set(edition.tables["intervals"]["model"].dropna()),
        "shares": edition.answers.time_shares(),
    }
