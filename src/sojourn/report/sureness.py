"""How sure the figures are, in words: their intervals, what those cover, and what would narrow them."""

import math
from collections.abc import Callable
from typing import NamedTuple

from sojourn.models.registry import Model
from sojourn.report.answers import Answers
from sojourn.report.quantities import easy_span, in_unit, percent, rounded
from sojourn.report.rows import matching
from sojourn.tables.source_wording import leading_sources, next_step

_COVERED = {
    "rates": "the doubt in the failure rates",
    "some rates": "the doubt in some failure rates",
    "repair times": "the doubt in the repair times",
    "some repair times": "the doubt in some repair times",
    "simulation": "the simulation's error",
}


class Sureness(NamedTuple):
    """Of one figure. Each may be empty. `stress` is the figure under the `condition`."""

    interval: str = ""
    thin_state: str = ""
    condition: str = ""
    stress: str = ""


def sureness(
    answers: Answers, quantity: str, model: Model, show: Callable[[float], str] = rounded, unit: str = ""
) -> Sureness:
    """`show` words a value, and `unit` follows it."""
    if (row := answers.interval_row(quantity, model)) is None:
        return Sureness()
    low, high = (row[end] for end in ("low", "high"))
    interval = f"{show(low)}{unit} or more" if math.isinf(high) else f"{show(low)} to {show(high)}{unit}"
    if row["stress"] is None:
        return Sureness(interval)
    stay = easy_span(row["stress_sojourn"], answers.study.sojourn_unit)
    return Sureness(interval, row["thin_state"], f"if its mean stay is {stay}", show(row["stress"]) + unit)


def sure_of_life(answers: Answers, quantity: str, model: Model, unit: str) -> Sureness:
    """Of a time, in that unit, or of an availability."""
    if quantity == "availability":
        return sureness(answers, quantity, model, percent)
    return sureness(
        answers, quantity, model, lambda time: rounded(in_unit(time, answers.unit, unit)), f" {unit}s"
    )


def how_sure(answers: Answers) -> str:
    """For the leading model's figures."""
    rows = matching(answers.tables["intervals"], model=answers.leading and answers.leading.name)
    covered = {each for covers in rows["covers"].fillna("log") for each in covers.split(", ")}
    given = ["the failure rates"] * ("rates" not in covered and "some rates" not in covered)
    given += ["the other rates"] * ("some rates" in covered)
    if not answers.assumes_no_repair and "repair times" not in covered:
        given.append("the other repair times" if "some repair times" in covered else "the repair times")
    remedy = " To allow for the doubt in those, give each an `error_factor`, or `learn` it." * bool(given)
    given += ["the pattern of operation"] * ("log" not in covered and not answers.one_state)
    if not covered:
        return f"No intervals are given. The figures take {_joined(given) or 'the study'} as exact.{remedy}"
    sample = "log" if answers.headline["sojourns"] else "given counts"
    errors = [f"the {sample} being only a sample"] * ("log" in covered)
    errors += [words for each, words in _COVERED.items() if each in covered]
    text = f"The intervals allow for {_joined(errors)}."
    text += f" They take {_joined(given)} as exact.{remedy}" * bool(given)
    sources = leading_sources(answers.tables["uncertainty_sources"])
    return text + (f" To narrow them, {next_step(sources)}." if sources["model"].count() else "")


def _joined(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
