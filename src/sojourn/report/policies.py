"""The best replacement ages and inspection intervals, worded for the terminal and the report."""

import math
from dataclasses import dataclass

from sojourn.report.answers import Answers
from sojourn.report.noise import Shown, clearly_less
from sojourn.report.quantities import in_unit, rounded, short_span
from sojourn.report.rows import Row, records


@dataclass(frozen=True)
class Policy:
    """A row of `best_policies`, whose times are in `unit`."""

    row: Row
    unit: str

    @property
    def replaces(self) -> bool:
        return self.row["key"] == "replace.age"

    @property
    def saves(self) -> bool:
        """Beyond noise, against running to failure."""
        return clearly_less(0, self.row["saving"] or 0, self.row["saving_error"])

    @property
    def title(self) -> str:
        block, value = f"'{self.row['block']}'", self.row["value"]
        if math.isinf(value):
            return f"Run {block} to failure" if self.replaces else f"Do not inspect {block}"
        time = short_span(value, self.unit)
        return f"Replace {block} at an age of {time}" if self.replaces else f"Inspect {block} every {time}"

    @property
    def where(self) -> str:
        return f"Under the what-if '{self.row['what_if']}'" if self.row["what_if"] else ""

    @property
    def reason(self) -> str:
        cost = f"The plant then costs {self._yearly('cost_rate', 'standard_error')} a year"
        if math.isinf(self.row["value"]):
            tried = "replacement age" if self.replaces else "interval"
            return f"Running to failure is best: no {tried} was found to cost less. {cost}."
        if self.row["saving"] is not None:
            cost += f", {self._yearly('saving', 'saving_error')} less than by running to failure"
            cost += ", which is within noise" * bool(self.row["saving_error"] and not self.saves)
        if self.row["at_edge"]:
            return f"This is no true optimum: the shortest or longest value tried does as well. {cost}."
        return f"{cost}.{self._leeway}"

    @property
    def _leeway(self) -> str:
        low, high = self.row["low"], self.row["high"]
        if low is None or high is None or low == high:
            return ""
        end = "on" if math.isinf(high) else f"to {short_span(high, self.unit)}"
        costs = "costs at most" if self.row["method"] == "exact" else "is not seen to cost over"
        return f" Anything from {short_span(low, self.unit)} {end} {costs} 1% more."

    def _yearly(self, column: str, error: str) -> Shown:
        year = in_unit(1, "year", self.unit)
        return Shown(
            rounded(self.row[column] * year), rounded(self.row[error] * year, 2) if self.row[error] else ""
        )


def policies(answers: Answers) -> list[Policy]:
    rows = answers.tables["best_policies"].dropna(subset=["value", "cost_rate"])
    return [Policy(row, answers.unit) for row in records(rows)]
