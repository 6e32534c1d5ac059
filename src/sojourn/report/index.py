"""The index of a folder of studies: one page that ranks its plants by today's risk."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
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
        return "" if down is None else "at least " * bound + share_up(down, bound)


def over_period(risks: list[Risk], like: Risk) -> tuple[Risk, Risk | None]:
    """The risk within the period of `like`, and the risk that it was scaled from if there is none such.

    Scaling takes outages to come at a constant rate: 1 - p is raised to the ratio of the periods.
    """
    nearest = min(risks, key=lambda risk: abs(math.log(risk.seconds / like.seconds)))
    if nearest.seconds == like.seconds:
        return nearest, None
    probability = 1 - (1 - nearest.probability) ** (like.seconds / nearest.seconds)
    return replace(like, probability=probability, error=None, method=nearest.method), nearest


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
