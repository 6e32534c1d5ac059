"""The answers for a plant as it is maintained, and what maintenance they assume."""

from sojourn.report.assumptions import assumed
from sojourn.report.best_action import best_action
from sojourn.report.edition import Edition
from sojourn.report.outages import Outages
from sojourn.report.rows import Context


def context(edition: Edition) -> Context | None:
    answers = edition.answers
    if not answers.maintained:
        return None
    outages = Outages(answers)
    return {
        "best": best_action(edition.answers),
        "answers": answers,
        "outages": outages,
        "figures": {figure.key: figure for figure in outages.figures},
        "assumed": assumed(answers),
    }
