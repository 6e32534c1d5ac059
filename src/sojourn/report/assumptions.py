"""What was assumed of maintenance and of the start, in words."""

from collections.abc import Iterator

from sojourn.findings import listing
from sojourn.models.registry import HOW_TO_ADD_REPAIR
from sojourn.report.answers import Answers
from sojourn.report.quantities import short_span
from sojourn.report.rows import Row, matching, records
from sojourn.study.upkeep import POOL

_MOST_POLICIES, _MOST_NAMES = 6, 4


def assumed(answers: Answers) -> list[str]:
    """A sentence for each group of blocks that are maintained alike, and a remedy where none is repaired."""
    if not answers.maintained:
        if answers.study.upkeep is None:
            return [f"No part is repaired until the whole plant stops. {HOW_TO_ADD_REPAIR}"]
        return [
            "No part is repaired here: the plant as maintained could not be solved. The findings say why."
        ]
    plan, alike = records(answers.tables["maintenance_plan"]), dict[str, list[str]]()
    for row in plan:
        alike.setdefault("; ".join(_clauses(row, answers.unit)), []).append(row["block"])
    sentences = [
        f"{'Every block' if len(blocks) == len(plan) > 1 else listing(blocks, _MOST_NAMES)}: {policy}."
        for policy, blocks in list(alike.items())[:_MOST_POLICIES]
    ]
    if rest := sum(map(len, list(alike.values())[_MOST_POLICIES:])):
        sentences.append(f"And {rest:,} more, in the `maintenance_plan` table.")
    if answers.tables["maintenance_plan"]["crew"].dropna().duplicated().any():
        sentences.append("A crew serves its blocks in the order in which the study lists them.")
    if answers.assumes_no_repair:
        sentences.append(HOW_TO_ADD_REPAIR)
    return sentences


def assumed_start(answers: Answers) -> str:
    """Which state the plant starts in, and why. Empty where it never changes state."""
    return " ".join(matching(answers.tables["findings"], code="starting_state")["message"])


def _clauses(row: Row, unit: str) -> Iterator[str]:
    def time(column: str) -> str:
        return short_span(row[column], unit)

    if row["repair_mean"] is None:
        yield "never repaired"
    elif not row["repair_mean"]:
        yield "repaired at once"
    else:
        yield f"repaired in {time('repair_mean')}" + " on average" * (row["repair_family"] != "fixed")
        if row["crew"] is None:
            yield "no wait for a crew"
        else:
            crew = "the common crew" if row["crew"] == POOL else f"crew '{row['crew']}'"
            yield f"{crew} does {row['crew_size']:,} at a time"
    if row["repair_mean"] is not None and row["repair_in"]:
        yield f"repair goes on only in {row['repair_in']}"
    if standby := 0 < row["most_running"] < row["copies"]:
        yield f"at most {row['most_running']:,} of {row['copies']:,} running"
    if standby or row["idle_wear"] < 1:
        yield f"{100 * row['idle_wear']:.3g}% wear while idle" if row["idle_wear"] else "no wear while idle"
    if row["common_cause"]:
        yield f"{100 * row['common_cause']:.3g}% of failures take all copies"
    if row["inspect_every"]:
        yield f"failures hidden until an inspection, every {time('inspect_every')}"
    if row["replace_age"]:
        takes = f", which takes {time('replace_takes')}" if row["replace_takes"] else ""
        yield f"replaced at an age of {time('replace_age')}{takes}"
