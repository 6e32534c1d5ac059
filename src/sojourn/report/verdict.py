"""Whether to adopt the best mix. The published formula chose it, so the leading model judges it."""

import math

from sojourn.models.registry import AGEING, MAINTAINED, MIXTURE
from sojourn.report.answers import Answers
from sojourn.report.outages import Outages
from sojourn.report.rows import matching

UNMOVED = 1e-6
_SLIGHT_GAIN = 0.02
_TOO_SMALL = "the best mix's effect is too small to tell from the simulation's error."


def verdict(answers: Answers) -> str | None:
    """None where there is no best mix."""
    mix = answers.best_mix()
    if mix.empty:
        return None
    if "best_mix_does_harm" in set(answers.tables["findings"]["code"]):
        return (
            "Do not adopt the best mix: as the plant is maintained it does harm, which a warning describes."
        )
    if not (mix["shift"].abs() > UNMOVED).any():
        return "Keep the mix: by the published formula it is already the best within the study's bounds."
    if not mix["reachable"].fillna(True).all():
        return "The best mix cannot be reached by longer or shorter stays alone."
    return _by_downtime(answers) or _by_lifetime(answers)


def _by_downtime(answers: Answers) -> str | None:
    """Harm is for the `maintained` stage to find, so that its warning and this advice agree."""
    now, best = Outages(answers), Outages(answers, answers.headline["best_scenario"])
    if now.unavailability is None or best.unavailability is None:
        return None
    judged, saved = "As the plant is maintained", now.unavailability - best.unavailability
    if "bound" in (now.method, best.method):
        return f"{judged}, outages are too rare to tell what the best mix does to them."
    if abs(saved) < 2 * math.hypot(now.standard_error, best.standard_error):
        return f"{judged}, {_TOO_SMALL}"
    if saved <= _SLIGHT_GAIN * now.unavailability:
        return f"{judged}, the best mix saves little or no downtime."
    doubt = _doubt(answers, "downtime_saved")
    return f"{judged}, the best mix should cut the downtime by {saved / now.unavailability:.0%}.{doubt}"


def _by_lifetime(answers: Answers) -> str:
    model = AGEING if answers.leading in (None, MIXTURE) else answers.leading
    assert model is not None
    now, best, judged = answers.mean(model), answers.mean(model, best_mix=True), model.attribution
    if not 0 < now < math.inf or math.isnan(best):
        return f"This mix is the best by the published formula. No gain is known {judged}.{_doubt(answers)}"
    lives = matching(answers.tables["lifetimes"], model=model.name, level=answers.study.critical_level)
    errors = lives.loc[
        lives["scenario"].isin(["current", answers.headline["best_scenario"]]), "standard_error"
    ]
    if abs(best - now) < 2 * math.hypot(*errors.dropna()):
        return f"{judged.capitalize()}, {_TOO_SMALL}"
    if best < now * (1 - UNMOVED) and model != MAINTAINED:
        return f"Do not adopt this mix: {judged} it shortens the plant's life."
    if best < now * (1 + _SLIGHT_GAIN):
        judged = "once wear is carried over" if model == AGEING else judged
        return f"A different mix gains little {judged}.{_doubt(answers)}"
    return f"A different mix should lengthen the plant's life.{_doubt(answers)}"


def _doubt(answers: Answers, quantity: str = "gain") -> str:
    """By the interval of the gain, under the most realistic model that has one."""
    for model in [MAINTAINED] if answers.maintained else reversed(answers.models):
        if ends := answers.interval(quantity, model, answers.headline["best_scenario"]):
            return " The records are too few to be sure of any gain." if ends[0] < 0 < ends[1] else ""
    return ""
