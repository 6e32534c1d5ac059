"""The first screen, given an outlook: today's risk, the best action, the long run and the history."""

from datetime import datetime

from sojourn.report.best_action import best_action
from sojourn.report.charts.outlook_history import outlook_history
from sojourn.report.edition import Edition
from sojourn.report.outages import Outages
from sojourn.report.outlook import caveats
from sojourn.report.rows import Context, records


def context(edition: Edition) -> Context | None:
    answers = edition.answers
    if not answers.outlooks:
        return None
    worst, made = answers.outlooks[0], datetime.fromisoformat(edition.version.created_at)
    return {
        "answers": answers,
        "outlooks": answers.outlooks,
        "days_behind": worst.as_of and (made.date() - worst.as_of.date()).days,
        "findings": answers.outlook_findings,
        "caveats": caveats(
            [risk for each in answers.outlooks for risk in each.risks + each.with_nothing_down]
        ),
        "best": best_action(answers),
        "figures": {each.key: each for each in Outages(answers).figures} if answers.maintained else {},
        "top": records(edition.tables["headline"].tail(1))[0],
        "history": outlook_history(edition.tables["headline"], worst),
    }
