"""What to change, and what that gains: the operating mix, and the parts."""

import math

from sojourn.models.registry import AGEING, MIXTURE
from sojourn.report.answers import Answers
from sojourn.report.edition import Edition
from sojourn.report.rows import Context, first, matching

_SLIGHT_GAIN = 0.02
_UNMOVED = 1e-6


def context(edition: Edition) -> Context | None:
    answers = edition.answers
    if not answers.models:
        return None
    mix = answers.best_mix().sort_values("shift", key=abs, ascending=False, kind="stable")
    moved = mix[mix["shift"].abs() > _UNMOVED]
    if mix.empty:
        verdict = None
    elif moved.empty:
        verdict = "Keep the mix: by the published formula it is already the best within the study's bounds."
    elif not mix["reachable"].fillna(True).all():
        verdict = "The best mix cannot be reached by longer or shorter stays alone."
    else:
        verdict = _verdict(answers)
    parts, gain_models = answers.parts()
    return {
        "answers": answers,
        "verdict": verdict,
        "shifts": first(moved, 4),
        "parts": parts,
        "gain_models": gain_models,
    }


def _verdict(answers: Answers) -> str:
    """The mixture model chose the mix, so the leading one of the others judges it."""
    model = next((model for model in reversed(answers.models) if model != MIXTURE), AGEING)
    now, best, judged = answers.mean(model), answers.mean(model, best_mix=True), model.attribution
    if not 0 < now < math.inf or math.isnan(best):
        return f"This mix is the best by the published formula. No gain is known {judged}.{_doubt(answers)}"
    lives = matching(answers.tables["lifetimes"], model=model.name, level=answers.study.critical_level)
    errors = lives.loc[
        lives["scenario"].isin(["current", answers.headline["best_scenario"]]), "standard_error"
    ]
    if abs(best - now) < 2 * math.hypot(*errors.dropna()):
        return (
            f"{judged.capitalize()}, the best mix's effect is too small to tell from the simulation's error."
        )
    if best < now * (1 - _UNMOVED):
        return f"Do not adopt this mix: {judged} it shortens the plant's life."
    if best < now * (1 + _SLIGHT_GAIN):
        judged = "once wear is carried over" if model == AGEING else judged
        return f"A different mix gains little {judged}.{_doubt(answers)}"
    return f"A different mix should lengthen the plant's life.{_doubt(answers)}"


def _doubt(answers: Answers) -> str:
    """By the interval of the gain, under the most realistic model that has one."""
    for model in reversed(answers.models):
        if ends := answers.interval("gain", model, answers.headline["best_scenario"]):
            return " The records are too few to be sure of any gain." if ends[0] < 0 < ends[1] else ""
    return ""
