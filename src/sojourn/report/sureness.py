"""How sure the figures are, in words: their intervals, what those cover, and what would narrow them."""

import math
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
    """Of one figure. Each may be empty. `stress` is the figure with that mean `stay` in the thin state."""

    interval: str = ""
    thin_state: str = ""
    stay: str = ""
    stress: str = ""


def sureness(answers: Answers, quantity: str, model: Model, factor: float = 1.0, unit: str = "") -> Sureness:
    """Values are multiplied by the factor, and followed by the unit. An availability is in percent."""
    if (row := answers.interval_row(quantity, model)) is None:
        return Sureness()

    def show(value: float) -> str:
        return (
            percent(value, beside=row["estimate"]) if quantity == "availability" else rounded(value * factor)
        )

    low, high = row["low"], row["high"]
    interval = f"{show(low)}{unit} or more" if math.isinf(high) else f"{show(low)} to {show(high)}{unit}"
    if row["stress"] is None:
        return Sureness(interval)
    stay = easy_span(row["stress_sojourn"], answers.study.sojourn_unit)
    return Sureness(interval, row["thin_state"], stay, show(row["stress"]) + unit)


def sureness_in(answers: Answers, quantity: str, model: Model, unit: str) -> Sureness:
    """With times in that unit."""
    words = f" {unit}s" * (quantity != "availability")
    return sureness(answers, quantity, model, in_unit(1, answers.unit, unit), words)


def how_sure(answers: Answers) -> str:
    """For the leading model's figures."""
    rows = matching(answers.tables["intervals"], model=answers.leading and answers.leading.name)
    covered = {each for covers in rows["covers"].fillna("log") for each in covers.split(", ")}
    given = ["the failure rates"] * ("rates" not in covered and "some rates" not in covered)
    given += ["the other rates"] * ("some rates" in covered)
    if not answers.assumes_no_repair and "repair times" not in covered:
        given.append("the other repair times" if "some repair times" in covered else "the repair times")
    remedy = " To allow for the doubt in such a figure, `learn` it or give it an `error_factor`." * bool(
        given
    )
    unmoved = answers.one_state or "no_known_error" in set(answers.tables["findings"]["code"])
    given = ["the pattern of operation"] * ("log" not in covered and not unmoved) + given
    if not covered:
        return f"No intervals are given. The figures take {_joined(given) or 'the study'} as exact.{remedy}"
    sample = "log" if answers.headline["sojourns"] else "given counts"
    errors = [f"the {sample} being only a sample"] * ("log" in covered)
    errors += [words for each, words in _COVERED.items() if each in covered]
    text = f"The intervals allow for {_joined(errors)}."
    text += f" They take {_joined(given)} as exact.{remedy}" * bool(given)
    if rows["stress"].count():
        text += (
            " A figure that rests on a little-seen state is also given for a long but believable stay there."
        )
    sources = leading_sources(answers.tables["uncertainty_sources"])
    return text + (f" To narrow the intervals, {next_step(sources)}." if sources["model"].count() else "")


def _joined(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
