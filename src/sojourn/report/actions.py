"""What to repair first, and what may be taken out."""

from dataclasses import dataclass, replace

import pandas as pd

from sojourn.report.outlook import AGAINST_LIMIT, Outlook, Risk, Standing, worst_standing
from sojourn.report.rows import Row, records

REPAIR_MEANS = "Each row has one copy of a block back now, as new: the one that failed first."
ORDER = "The order is by the chance in the shortest period, and then by the downtime expected in it."
SHARED_PLACE = "Those that share a place cannot be told apart."
TAKE_OUT_MEANS = "Each row has one more copy of a block down, from now until an ordinary repair ends."
NO_LIMIT = "Set `outlook.permitted` to see which of these stay within your limit."


@dataclass(frozen=True)
class Action:
    """A repair or a taking out, and the unit's risks after it. Those that tie have the same `place`."""

    block: str
    item: str | None
    down_now: bool
    risks: list[Risk]
    standing: Standing | None
    remark: str
    place: int = 0

    @property
    def name(self) -> str:
        return f"{self.block} {self.item}" if self.item and self.item != self.block else self.block


@dataclass(frozen=True)
class Actions:
    """Those of one unit, each list from the least risk on."""

    outlook: Outlook
    repairs: list[Action]
    take_outs: list[Action]

    @property
    def risks(self) -> list[Risk]:
        return self.outlook.risks + [risk for each in self.repairs + self.take_outs for risk in each.risks]

    @property
    def how_ordered(self) -> str:
        places = [action.place for action in self.repairs]
        sentences = [REPAIR_MEANS, *[ORDER] * (len(places) > 1)]
        return " ".join(sentences + [SHARED_PLACE] * (len(set(places)) < len(places)))

    @property
    def how_taken_out(self) -> str:
        return f"{TAKE_OUT_MEANS} {NO_LIMIT}" if self.outlook.permitted is None else TAKE_OUT_MEANS


def actions_of(outlooks: list[Outlook], rows: pd.DataFrame) -> list[Actions]:
    """From the `outlook_actions` table, for each unit in turn."""
    grouped: dict[tuple[str | None, str], dict[tuple[str, str | None], list[Row]]] = {}
    for row in records(rows.sort_values("period", kind="stable")):
        own = grouped.setdefault((row["unit"], row["action"]), {})
        own.setdefault((row["block"], row["item"]), []).append(row)

    def listed(outlook: Outlook, kind: str) -> list[Action]:
        found = []
        for (block, item), own in grouped.get((outlook.unit, kind), {}).items():
            risks = [Risk.of(row, outlook.risks[0].unit) for row in own]
            standing = worst_standing(risks, outlook.permitted)
            down = bool(own[0]["down_now"])
            stopped = "still down" if outlook.down_now else "stops the plant"
            found.append(
                Action(block, item, down, risks, standing, stopped if down else AGAINST_LIMIT[standing])
            )
        return sorted(found, key=lambda each: (each.risks[0].probability, each.risks[0].downtime or 0))

    return [Actions(each, placed(listed(each, "repair")), listed(each, "take_out")) for each in outlooks]


def placed(actions: list[Action]) -> list[Action]:
    """Each place is for those that no other beats in probability, and none of those in downtime."""
    done: list[Action] = []
    while actions:
        safest = [a for a in actions if not any(b.risks[0].less_likely_than(a.risks[0]) for b in actions)]
        best = [a for a in safest if not any(b.risks[0].less_down_than(a.risks[0]) for b in safest)]
        done += [replace(action, place=len(done) + 1) for action in best]
        actions = [action for action in actions if action not in best]
    return done
