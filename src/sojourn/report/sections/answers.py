"""Mean lifetime, risk time and availability with no repair; for a study without them, the busiest states."""

from sojourn.report.assumptions import assumed, assumed_start
from sojourn.report.best_action import best_action
from sojourn.report.edition import Edition
from sojourn.report.rows import Context, records


def context(edition: Edition) -> Context | None:
    if edition.answers.maintained:
        return None
    return {
        "best": best_action(edition.answers),
        "assumed": assumed(edition.answers),
        "start": assumed_start(edition.answers),
        "answers": edition.answers,
        "models": edition.answers.models[::-1],
        "top": records(edition.tables["headline"].tail(1))[0],
        "shares": edition.answers.time_shares(),
    }
