"""What to change, and what that gains: the operating mix, and the blocks or parts."""

from sojourn.report.edition import Edition
from sojourn.report.outages import Outages
from sojourn.report.rows import Context, first
from sojourn.report.verdict import UNMOVED, verdict


def context(edition: Edition) -> Context | None:
    answers = edition.answers
    if answers.leading is None:
        return None
    mix = answers.best_mix().sort_values("shift", key=abs, ascending=False, kind="stable")
    parts, gain_models = answers.parts()
    now = Outages(answers)
    return {
        "answers": answers,
        "verdict": verdict(answers),
        "shifts": first(mix[mix["shift"].abs() > UNMOVED], 4),
        "compared": now.beside_best_mix(),
        "blocks": now.causes("block", len(edition.tables["maintenance_plan"])).rows,
        "parts": parts,
        "gain_models": gain_models,
    }
