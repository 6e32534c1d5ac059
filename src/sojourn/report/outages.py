"""The figures of the plant as it is maintained, worded for the terminal's summary and the report."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from sojourn.models.registry import MAINTAINED
from sojourn.report.answers import Answers
from sojourn.report.quantities import easy_span, easy_unit, in_unit, percent, rounded, share_up, span
from sojourn.report.rows import Excerpt, Row, first, matching, records
from sojourn.report.sureness import Sureness, sureness

NOT_FOUND = "not found"


class Figure(NamedTuple):
    """`gloss` says the value in another way, and `accuracy` how it was found where it is not exact."""

    key: str
    title: str
    value: str
    gloss: str = ""
    accuracy: str = ""
    sure: Sureness = Sureness()


class Outages:
    """One scenario under the `maintained` model. The long run, the first outage or both may be missing."""

    def __init__(self, answers: Answers, scenario: str = "current") -> None:
        self.answers, self.scenario, self.unit = answers, scenario, answers.unit
        self._row = self._only("outages")
        self._life = self._only("lifetimes", model=MAINTAINED.name, level=answers.study.critical_level)
        self._year = in_unit(1, "year", self.unit)
        self.method: str | None = self._row.get("method")
        self.unavailability: float | None = self._row.get("unavailability")
        self.standard_error: float = self._row.get("standard_error") or 0.0

    @property
    def why_missing(self) -> str | None:
        if self.unavailability is not None:
            return None
        reason = (self._row.get("reason") or "the findings say why").rstrip(".")
        return f"No availability or other long-run figure is given: {reason[0].lower()}{reason[1:]}."

    @property
    def figures(self) -> list[Figure]:
        return [*self._long_run(), *self._first_outage(), *self._losses()]

    def beside_best_mix(self) -> list[tuple[Figure, Figure]]:
        """Each figure that was found for both mixes."""
        if not self.answers.maintained or self.answers.one_state:
            return []
        best = Outages(self.answers, self.answers.headline["best_scenario"]).figures
        pairs = ((now, other) for now in self.figures for other in best if now.key == other.key)
        return [pair for pair in pairs if NOT_FOUND not in (pair[0].value, pair[1].value)]

    def causes(self, by: str, most: int) -> Excerpt:
        """The rows of `downtime` for each `block` or `state` with any share, the worst first."""
        rows = matching(self.answers.tables["downtime"], scenario=self.scenario, by=by)
        shares = ["downtime_share", "outage_share", "cost_share"]
        rows = rows[(rows[shares] > 0).any(axis=1)].sort_values(shares, ascending=False, kind="stable")
        times = self.answers.tables["states"].set_index("state")["limit_probability"]
        return first(rows.assign(time_share=rows["state"].map(times)), most)

    @property
    def at_changes(self) -> str | None:
        """What the blocks' shares of outages leave out."""
        share = matching(self.answers.tables["downtime"], scenario=self.scenario)["change_share"].sum()
        if not share:
            return None
        return (
            f"{percent(min(share, 1))} of outages begin at a change to a state that needs what is already "
            "down. The blocks' shares of outages leave those out."
        )

    def _only(self, table: str, **keys: object) -> Row:
        return next(iter(records(matching(self.answers.tables[table], scenario=self.scenario, **keys))), {})

    def _accuracy(self, column: str, factor: float = 1.0, unit: str = "") -> str:
        if self.method == "bound":
            return "a bound: too few outages were simulated"
        return _simulated(self.method, self._row[column], factor, unit)

    def _sure(self, quantity: str, factor: float = 1.0, unit: str = "") -> Sureness:
        if self.scenario != "current":
            return Sureness()
        return sureness(self.answers, quantity, MAINTAINED, factor, unit)

    def _sure_time(self, quantity: str, time: float) -> Sureness:
        easy = easy_unit(time, self.unit)
        return self._sure(quantity, in_unit(1, self.unit, easy), f" {easy}s")

    def _long_run(self) -> Iterator[Figure]:
        if (down := self.unavailability) is None:
            return
        at_least, at_most = ("at least ", "at most ") if self.method == "bound" else ("", "")
        yield Figure(
            "availability",
            "Availability",
            at_least + share_up(down, rounding_down=self.method == "bound"),
            f"down {at_most}{easy_span(down * self._year, self.unit)} a year" if down else "",
            self._accuracy("standard_error", 100, " percentage points"),
            self._sure("availability"),
        )
        if (frequency := self._row["frequency"]) is not None:
            yield Figure(
                "frequency",
                "Outages a year",
                at_most + rounded(frequency * self._year),
                f"{at_most}one every {easy_span(1 / frequency, self.unit)}" if frequency else "",
                self._accuracy("frequency_error", self._year),
                self._sure("frequency", self._year),
            )
        if frequency and (length := self._row["mean_down_time"]) is not None and not at_most:
            accuracy = "" if self.method == "exact" else "the ratio of two simulated figures"
            sure = self._sure_time("mean_down_time", length)
            yield Figure(
                "length", "Mean length of an outage", easy_span(length, self.unit), "", accuracy, sure
            )

    def _first_outage(self) -> Iterator[Figure]:
        permitted = f"{self.answers.study.permitted * 100:g}%"
        for column, title, method, error in (
            ("mean", "Mean time to the first outage", "method", "standard_error"),
            (
                "risk_time",
                f"Risk of an outage passes {permitted} after",
                "risk_time_method",
                "risk_time_error",
            ),
        ):
            if (time := self._life.get(column)) is None:
                yield Figure(column, title, NOT_FOUND, "see the findings")
            elif math.isinf(time):
                yield Figure(column, title, "unlimited" if column == "mean" else "never")
            else:
                easy = easy_unit(time, self.unit)
                gloss = "" if easy == self.unit else span(time, self.unit, familiar=False)
                factor = in_unit(1, self.unit, easy)
                accuracy = _simulated(self._life[method], self._life[error], factor, f" {easy}s")
                sure = self._sure_time("mean_lifetime" if column == "mean" else column, time)
                yield Figure(column, title, easy_span(time, self.unit), gloss, accuracy, sure)

    def _losses(self) -> Iterator[Figure]:
        bound = self.method == "bound"
        if (shortfall := self._row.get("shortfall")) is not None:
            yield Figure(
                "shortfall",
                "Lost supply, on average",
                "at most " * bound + rounded(shortfall),
                f"{rounded(shortfall * in_unit(1, 'year', 'hour'))} capacity-hours a year",
                self._accuracy("shortfall_error"),
                self._sure("shortfall"),
            )
        if (cost := self._row.get("cost_rate")) is not None:
            yield Figure(
                "cost",
                "Cost a year",
                rounded(cost * self._year),
                "without the cost of outages" * bound,
                _simulated("simulated" if bound else self.method, self._row["cost_rate_error"], self._year),
                self._sure("cost_rate", self._year),
            )


def _simulated(method: str | None, error: float | None, factor: float, unit: str = "") -> str:
    if method in (None, "exact"):
        return ""
    return f"{method}" if error is None else f"{method}, standard error {rounded(error * factor, 2)}{unit}"
