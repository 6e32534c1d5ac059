"""The outlook and its actions, for the terminal."""

from collections.abc import Iterator

import pandas as pd

from sojourn.report.actions import Action, Actions, actions_of
from sojourn.report.outlook import Outlook, caveats, outlooks
from sojourn.report.rows import records
from sojourn.study.settings import TimeUnits
from sojourn_pipelines.terminal import filled, grid


def outlook_lines(outlook: pd.DataFrame, actions: pd.DataFrame, time_units: TimeUnits) -> list[str]:
    """Every unit's outlook with all its actions, the unit at most risk first."""
    units = actions_of(outlooks(records(outlook), time_units), actions)
    if not units:
        return []
    paragraphs = [text for each in units for text in (today(each.outlook), *_actions(each))]
    risks = [risk for each in units for risk in each.risks]
    return "\n\n".join([*paragraphs, filled(caveats(risks))]).split("\n")


def today(outlook: Outlook, one_state: bool = False) -> str:
    title = ", ".join(
        filter(
            None,
            ["Outlook", outlook.unit and f"unit {outlook.unit}", outlook.when and f"as of {outlook.when}"],
        )
    )
    condition = ["The plant is DOWN NOW."] * outlook.down_now + [outlook.in_state] * (not one_state)
    columns = {
        "Within": [risk.within for risk in outlook.risks],
        "chance of an outage": [str(risk.chance) for risk in outlook.risks],
        "with nothing down": [str(risk.chance) for risk in outlook.with_nothing_down],
        "expected downtime": [str(risk.hours_down) for risk in outlook.risks],
    }
    columns = {name: cells for name, cells in columns.items() if cells}
    table = grid(list(columns), zip(*columns.values(), strict=True), [False] * len(columns))
    lines = [filled(title, " ".join([*condition, outlook.what_is_down])), table, outlook.against_limit]
    return "\n".join(filter(None, lines))


def _actions(actions: Actions) -> Iterator[str]:
    if actions.repairs:
        yield f"{_table('If repaired now', actions.repairs)}\n{filled(actions.how_ordered)}"
    if actions.take_outs:
        yield f"{_table('If taken out now', actions.take_outs)}\n{filled(actions.how_taken_out)}"


def _table(title: str, actions: list[Action]) -> str:
    risks = actions[0].risks
    header = [title, *(f"outage in {risk.within}" for risk in risks), f"downtime in {risks[0].within}", ""]
    rows = [
        [
            f"{action.place}. " * bool(action.place and len(actions) > 1) + action.name,
            *(str(risk.chance) for risk in action.risks),
            str(action.risks[0].hours_down),
            action.remark,
        ]
        for action in actions
    ]
    return grid(header, rows, [False] * len(header))
