"""Today's risk, worded for the terminal, the report and the index."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, TypeAlias

from sojourn.report.noise import Shown, clearly_less
from sojourn.report.quantities import chance, in_unit, rounded, short_span
from sojourn.report.rows import Row
from sojourn.study.settings import TimeUnits

Standing: TypeAlias = Literal["over", "within", "too close to tell", "not known"]

AGAINST_LIMIT: dict[Standing | None, str] = {  # from the worst on
    "over": "over the limit",
    "not known": "not known to be within",
    "too close to tell": "too close to tell",
    "within": "within the limit",
    None: "",
}
HOW_TO_GET_ONE = "It needs equipment, and a log with dates or an `outlook` key."
LAWS_AS_EXACT = "The outlook takes the failure, repair and operation laws as exact."
ONLY_SIMULATION = "A standard error (s.e.) is the simulation's alone."
BOUND = '"At most" is an upper bound: too few outages were simulated.'


@dataclass(frozen=True)
class Risk:
    """The chance of an outage within a period, and the downtime expected in it. Times are in `unit`."""

    period: float
    unit: str
    probability: float
    error: float | None
    method: str
    downtime: float | None = None
    downtime_error: float | None = None

    @classmethod
    def of(cls, row: Row, unit: str) -> "Risk":
        """From a row of `outlook` or of `outlook_actions`."""
        if row["outage_probability"] is None:
            return cls.not_known(row["period"], unit)
        columns = ("outage_probability", "standard_error", "method", "expected_downtime", "downtime_error")
        return cls(row["period"], unit, *(row[column] for column in columns))

    @classmethod
    def not_known(cls, period: float, unit: str) -> "Risk":
        """All that can be said is that it is at most 1."""
        return cls(period, unit, 1.0, None, "bound")

    @property
    def bound(self) -> bool:
        return self.method == "bound"

    @property
    def seconds(self) -> float:
        """The period, rounded so that it is the same in any unit."""
        return float(f"{in_unit(self.period, self.unit, 'second'):.9g}")

    @property
    def within(self) -> str:
        return short_span(self.period, self.unit)

    @property
    def chance(self) -> Shown:
        if self.bound and self.probability == 1:
            return Shown("not known")
        error = f"{rounded(100 * self.error, 2)}%" if self.error and not self.bound else ""
        return Shown(chance(self.probability, self.method), error)

    @property
    def hours_down(self) -> Shown:
        if self.downtime is None:
            return Shown("not known")
        hours = in_unit(1, self.unit, "hour")
        error = rounded(self.downtime_error * hours, 2) if self.downtime_error else ""
        return Shown(f"{rounded(self.downtime * hours)} hours", error)

    def less_likely_than(self, other: "Risk") -> bool:
        """Beyond noise. Nothing is known to be under a bound."""
        return not other.bound and clearly_less(self.probability, other.probability, self.error, other.error)

    def less_down_than(self, other: "Risk") -> bool:
        if self.downtime is None or other.downtime is None:
            return False
        return clearly_less(self.downtime, other.downtime, self.downtime_error, other.downtime_error)

    def against(self, permitted: float) -> Standing:
        """Whatever the estimate puts over the limit is over it, as for the check. Within needs a margin."""
        if self.probability > permitted:
            return "not known" if self.bound else "over"
        near = self.error and not clearly_less(self.probability, permitted, self.error)
        return "too close to tell" if near else "within"


def worst_standing(risks: list[Risk], permitted: float | None) -> Standing | None:
    """The limit holds for every period."""
    found = [] if permitted is None else [risk.against(permitted) for risk in risks]
    return min(found, key=list(AGAINST_LIMIT).index, default=None)


@dataclass(frozen=True)
class Outlook:
    """One unit's condition now, and its risks from the shortest period on."""

    unit: str | None
    as_of: datetime | None
    state: str | None
    time_in_state: str
    down: str | None
    down_now: bool
    permitted: float | None
    risks: list[Risk]
    with_nothing_down: list[Risk]  # empty if nothing is down

    @property
    def standing(self) -> Standing | None:
        return worst_standing(self.risks, self.permitted)

    @property
    def remark(self) -> str:
        return "down now" if self.down_now else AGAINST_LIMIT[self.standing]

    @property
    def when(self) -> str:
        return f"{self.as_of.day} {self.as_of:%B %Y, %H:%M} UTC" if self.as_of else ""

    @property
    def in_state(self) -> str:
        if self.state is None:
            return "The operation state is not known."
        return f"In '{self.state}' {f'for {self.time_in_state}' if self.time_in_state else 'since just now'}."

    @property
    def what_is_down(self) -> str:
        return f"Down: {self.down}." if self.down else "No equipment is known to be down."

    @property
    def against_limit(self) -> str:
        """A sentence, which is empty where the study permits no level."""
        if self.permitted is None:
            return ""
        limit = f"the permitted {100 * self.permitted:g}%"
        risk = next(risk for risk in self.risks if risk.against(self.permitted) == self.standing)
        period = risk.within
        return {
            "over": f"Over {limit}: {risk.chance.value} within {period}.",
            "not known": f"Not known to be under {limit} within {period}.",
            "too close to tell": f"Too close to {limit} within {period} to tell.",
        }.get(str(self.standing), f"Under {limit}{' in every period' * (len(self.risks) > 1)}.")


def outlooks(rows: list[Row], units: TimeUnits) -> list[Outlook]:
    """From the `outlook` table: units that are down first, and then by their risk in the shortest period.

    As in `headline`, one whose records end before the others' does not speak for today, and comes last.
    """
    by_unit: dict[str | None, list[Row]] = {}
    for row in sorted(rows, key=lambda row: row["period"]):
        by_unit.setdefault(row["unit"], []).append(row)
    latest = max(filter(None, (row["as_of"] for row in rows)), default=None)

    def rank(each: Outlook) -> tuple[bool, bool, float, float]:
        silent = each.as_of != latest and not each.down
        return not each.down_now, silent, -each.risks[0].probability, -(each.risks[0].downtime or 0)

    return sorted((_outlook(own, units) for own in by_unit.values()), key=rank)


def caveats(risks: list[Risk]) -> str:
    """What the figures' accuracy does and does not cover."""
    simulated, bound = (
        any(risk.error or risk.downtime_error for risk in risks),
        any(risk.bound and risk.probability < 1 for risk in risks),
    )
    return " ".join([LAWS_AS_EXACT, *[ONLY_SIMULATION] * simulated, *[BOUND] * bound])


def _outlook(rows: list[Row], units: TimeUnits) -> Outlook:
    now = rows[0]
    columns = ("nothing_down_probability", "nothing_down_error", "nothing_down_method")
    compared = now["down"] and all(row[columns[0]] is not None for row in rows)
    return Outlook(
        now["unit"],
        now["as_of"],
        now["state"],
        short_span(now["time_in_state"], units.sojourn) if now["time_in_state"] else "",
        now["down"],
        bool(now["down_now"]),
        now["permitted"],
        [Risk.of(row, units.lifetime) for row in rows],
        [Risk(row["period"], units.lifetime, *(row[name] for name in columns)) for row in rows if compared],
    )
