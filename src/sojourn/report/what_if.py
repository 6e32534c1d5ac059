"""What each `what_if` entry would buy, worded for the terminal and the report."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sojourn.models.registry import MAINTAINED
from sojourn.report.answers import Answers
from sojourn.report.noise import Shown, clearly_less
from sojourn.report.outages import Outages
from sojourn.report.quantities import easy_unit, in_unit, rounded
from sojourn.report.rows import Row, records

PRICE_NOT_COUNTED = "The price of making the change is not counted."


class Measure(NamedTuple):
    """A quantity of the `what_if` table, which is shown multiplied by the factor."""

    title: str
    factor: float
    unit: str = ""
    more_is_better: bool = False

    def shown(self, value: float | None, bound: bool = False) -> str:
        if value is None:
            return "not known"
        side = "at least " if self.more_is_better or self.title == _COST else "at most "
        return side * bound + rounded(value * self.factor) + self.unit * math.isfinite(value)


_COST = "cost a year"


@dataclass(frozen=True)
class Effect:
    """What one entry does to one measure."""

    measure: Measure
    row: Row

    @property
    def gain(self) -> float:
        """The change, positive where it is for the better, and 0 where it is not known."""
        return (self.row["change"] or 0) * (1 if self.measure.more_is_better else -1)

    @property
    def verdict(self) -> Literal["better", "worse", "within noise", "no change", ""]:
        now, change, error = self.row["current"], self.row["change"], self.row["standard_error"]
        if change is None:
            return ""
        if math.isinf(change) or clearly_less(*sorted([now, now + change]), error):
            return "better" if self.gain > 0 else "worse"
        return "within noise" if error else "no change"

    @property
    def value(self) -> Shown:
        """With its own error only where no change carries one."""
        bound = self.row["method"] == "bound"
        error = self.row["change"] is None and not bound and self.row["value_error"]
        text = self.measure.shown(self.row["value"], bound)
        return Shown(text, rounded(error * self.measure.factor, 2) if error else "")

    @property
    def change(self) -> Shown:
        """In percent of the figure as it is, unless that is 0."""
        now, change, error = self.row["current"], self.row["change"], self.row["standard_error"]
        if self.verdict in ("", "no change") or math.isinf(change):
            return Shown(self.verdict)
        factor, unit = (100 / now, "%") if now else (self.measure.factor, self.measure.unit)
        size = f"{'+' if change > 0 else '-' * (change < 0)}{rounded(abs(change) * factor, 2)}{unit}"
        words = self.verdict if self.verdict == "within noise" else size
        return Shown(words, f"{rounded(error * factor, 2)}{unit}" if error else "")

    @property
    def in_words(self) -> str:
        verb = "raises" if self.row["change"] > 0 else "cuts"
        before = self.measure.shown(self.row["current"])
        size = f": {self.change}" * math.isfinite(self.row["change"])
        return f"{verb} the {self.measure.title} from {before} to {self.value}{size}"


class WhatIfs:
    """`entries` has each entry's effects by quantity, and `measures` the quantities that any has."""

    def __init__(self, answers: Answers) -> None:
        rows, year = records(answers.tables["what_if"]), in_unit(1, "year", answers.unit)
        self._now = {row["quantity"]: row["current"] for row in rows if row["current"] is not None}
        self.maintained = any(row["model"] == MAINTAINED.name for row in rows)
        self._now_is_bound = bool(rows) and Outages(answers).method == "bound"

        def of_time(quantity: str, title: str) -> Measure:
            easy = easy_unit(self._now.get(quantity) or 0, answers.unit)
            return Measure(title, in_unit(1, answers.unit, easy), f" {easy}s", more_is_better=True)

        life = "mean time to the first outage" if self.maintained else "mean lifetime"
        measures = {
            "unavailability": Measure("downtime a year", in_unit(1, "year", "hour"), " hours"),
            "frequency": Measure("outages a year", year),
            "cost_rate": Measure(_COST, year),
            "mean_lifetime": of_time("mean_lifetime", life),
            "risk_time": of_time(
                "risk_time", f"time from new to a risk of {100 * answers.study.permitted:g}%"
            ),
        }
        known = {row["quantity"] for row in rows if (row["value"], row["current"]) != (None, None)}
        self.measures = {quantity: each for quantity, each in measures.items() if quantity in known}
        self.entries: dict[str, dict[str, Effect]] = {}
        for row in rows:
            self.entries.setdefault(row["name"], {})[row["quantity"]] = Effect(measures[row["quantity"]], row)

    def as_it_is(self, quantity: str) -> str:
        measure = self.measures[quantity]
        return measure.shown(self._now.get(quantity), self._now_is_bound and not measure.more_is_better)

    def gains(self, quantity: str) -> list[Effect]:
        """The effects that are for the better beyond noise, the greatest first."""
        effects = (each[quantity] for each in self.entries.values() if quantity in each)
        return sorted((each for each in effects if each.verdict == "better"), key=lambda each: -each.gain)
