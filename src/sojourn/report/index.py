"""The index of a folder of studies: one page that ranks its plants by today's risk."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

from sojourn.report.outlook import AGAINST_LIMIT, Outlook, Risk, worst_standing
from sojourn.report.quantities import share_up
from sojourn.report.rows import Row
from sojourn.report.templating import compact, escaping_environment

SIGNATURE = '<meta name="generator" content="Sojourn\'s index of studies">'


@dataclass(frozen=True)
class Entry:
    """A study as results/latest shows it. `doubts` say why that may not be today's risk."""

    name: str
    link: str | None = None
    headline: Row = field(default_factory=dict)
    outlooks: list[Outlook] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    running: bool = False

    @property
    def down_now(self) -> bool:
        return bool(self.outlooks) and self.outlooks[0].down_now

    @property
    def standing(self) -> str | None:
        """Of all its units. Results that are doubtful or incomplete are never said to be within the limit."""
        risks = [risk for each in self.outlooks for risk in each.risks]
        found = worst_standing(risks, self.outlooks[0].permitted) if risks else None
        return None if found == "within" and (self.doubts or self.headline["errors"]) else found

    @property
    def availability(self) -> str:
        down, bound = self.headline.get("unavailability"), self.headline.get("outage_method") == "bound"
        if self.headline.get("assumes_no_repair"):
            return "no repair assumed"
        return "" if down is None else "at least " * bound + share_up(down, bound)


def over_period(risks: list[Risk], like: Risk) -> tuple[Risk, bool]:
    """The risk within the period of `like`, and whether it had to be estimated from other periods.

    Outages are taken to come at a constant rate from one period's end to the next, and past the last at the
    rate before it. So the logarithm of 1 - p is interpolated, from 0 at time 0.
    """
    place = next((n for n, risk in enumerate(risks) if risk.seconds >= like.seconds), len(risks) - 1)
    later, earlier = risks[place], risks[place - 1]
    if later.seconds == like.seconds:
        return later, False
    start, survival = (earlier.seconds, 1 - earlier.probability) if place and not earlier.bound else (0, 1)
    ratio = min(1, (1 - later.probability) / survival) if survival else 0
    probability = 1 - survival * ratio ** ((like.seconds - start) / (later.seconds - start))
    return Risk(like.period, like.unit, probability, None, later.method), True


def render_index(folder: str, entries: list[Entry], today: date) -> str:
    """The plants are compared over the period that most of them have, and the shortest of those."""
    ranked = [each for each in entries if each.down_now or (each.outlooks and not each.doubts)]
    risks = [risk for each in ranked for risk in each.outlooks[0].risks]
    counts = Counter(risk.seconds for risk in risks)
    common = min(risks, key=lambda risk: (-counts[risk.seconds], risk.seconds), default=None)
    rows = [(each, *over_period(each.outlooks[0].risks, common)) for each in ranked if common]
    rows.sort(key=lambda row: (not row[0].down_now, -row[1].probability))
    constants = {"signature": SIGNATURE, "AGAINST_LIMIT": AGAINST_LIMIT}
    template = escaping_environment().get_template("index.html", globals=constants)
    others = [each for each in entries if each not in ranked]
    return compact(template.render(folder=folder, today=today, common=common, rows=rows, others=others))
