"""What to change, and what that gains: the operating mix, and the parts."""

import math
from dataclasses import dataclass

import pandas as pd

from sojourn.report.answers import Answers
from sojourn.report.rows import Excerpt, first, matching

MOST_ROWS = 15
SLIGHT_GAIN = 0.02
_UNMOVED = 1e-6


@dataclass(frozen=True)
class MixAdvice:
    """`shifts` are the largest changes of share; `states` has the rows of `optimum` by size of change."""

    scenario: str
    verdict: str
    shifts: Excerpt
    states: pd.DataFrame


def mix_advice(answers: Answers) -> MixAdvice | None:
    rows = answers.best_mix()
    if rows.empty:
        return None
    rows = rows.assign(shift=rows["optimal_probability"] - rows["current_probability"])
    rows = rows.sort_values("shift", key=abs, ascending=False, kind="stable")
    moved = rows[rows["shift"].abs() > _UNMOVED]
    if moved.empty:
        verdict = "Keep the mix: by the published formula it is already the best within the study's bounds."
    elif not rows["reachable"].fillna(True).all():
        verdict = "The best mix cannot be reached by longer or shorter stays alone."
    else:
        verdict = _verdict(answers)
    return MixAdvice(answers.headline["best_scenario"], verdict, first(moved, 4), rows)


def _verdict(answers: Answers) -> str:
    top = answers.headline
    now, best = top["ageing_mean"], top["best_ageing_mean"]
    if not (math.isfinite(now) and now > 0) or math.isnan(best):
        known = "This mix is the best by the published formula. No gain is known with wear carried over."
        return known + _doubt(answers)
    lives = matching(answers.tables["lifetimes"], model="ageing", level=answers.study.critical_level)
    errors = lives.loc[lives["scenario"].isin(["current", top["best_scenario"]]), "standard_error"].dropna()
    if abs(best - now) < 2 * math.hypot(*errors):
        return (
            "With wear carried over, the best mix's effect is too small to tell from the simulation's error."
        )
    if best < now * (1 - _UNMOVED):
        return "Do not adopt this mix: with wear carried over it shortens the plant's life."
    if best < now * (1 + SLIGHT_GAIN):
        return "A different mix gains little once wear is carried over." + _doubt(answers)
    return "A different mix should lengthen the plant's life." + _doubt(answers)


def _doubt(answers: Answers) -> str:
    """By the interval of the gain, under the most realistic model that has one."""
    for model in reversed(answers.models):
        if ends := answers.interval("gain", model, answers.headline["best_scenario"]):
            return " The records are too few to be sure of any gain." if ends[0] < 0 < ends[1] else ""
    return ""


def parts(importance: pd.DataFrame) -> tuple[Excerpt, list[str]]:
    """Kinds of part by what a lower rate gains, and the models that give a gain, the one to go by first."""
    kinds = matching(importance, subject="component")
    rows = matching(kinds, model="mixture").set_index("component")[["criticality"]]
    models = []
    for model in ("ageing", "mixture"):
        gains = matching(kinds, model=model).set_index("component").dropna(subset="relative_gain")
        if not gains.empty:
            models.append(model)
            gains = gains[["relative_gain", "mean_gain", "standard_error"]]
            rows = rows.join(gains.add_prefix(f"{model}_"), how="outer")
    order = [*(f"{model}_relative_gain" for model in models), "criticality"]
    return first(rows.sort_values(order, ascending=False).reset_index(), MOST_ROWS), models


def blocks(importance: pd.DataFrame) -> Excerpt:
    rows = matching(importance, subject="block", model="mixture")
    return first(rows.sort_values("criticality", ascending=False, kind="stable"), MOST_ROWS)
