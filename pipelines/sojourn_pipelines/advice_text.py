"""The summary's paragraphs on what to do: today's risk, the best action, the what-ifs and the policies."""

from collections.abc import Iterator

from sojourn.report.answers import Answers
from sojourn.report.best_action import best_action
from sojourn.report.outlook import caveats
from sojourn.report.policies import policies
from sojourn.report.rows import matching
from sojourn.report.what_if import PRICE_NOT_COUNTED, WhatIfs
from sojourn_pipelines.outlook_text import today
from sojourn_pipelines.terminal import filled, grid

_MOST_UNITS, _MOST_MEASURES = 5, 3


def leading(answers: Answers) -> Iterator[str]:
    if answers.outlooks:
        worst = answers.outlooks[0]
        notes = [row["message"] for row in answers.outlook_findings.rows]
        accuracy = caveats(worst.risks + worst.with_nothing_down)
        yield f"{today(worst, answers.one_state)}\n{filled(*notes, accuracy, indent='  ')}"
    if others := answers.outlooks[1:]:
        rows = [[each.unit or "", str(each.risks[0].chance), each.remark] for each in others[:_MOST_UNITS]]
        text = grid(["Other units", f"outage in {others[0].risks[0].within}", ""], rows, [False] * 3)
        rest = len(others[_MOST_UNITS:])
        yield text + f"\n... and {rest:,} more, in the `outlook` table" * bool(rest)
    if best := best_action(answers):
        yield f"{filled(f'Best action: {best.title}')}\n{filled(best.reason, indent='  ')}"


def choices(answers: Answers) -> Iterator[str]:
    what_ifs = WhatIfs(answers)
    if what_ifs.entries:
        shown = list(what_ifs.measures)[:_MOST_MEASURES]
        rows = [["(as it is)", *map(what_ifs.as_it_is, shown)]]
        for name, effects in what_ifs.entries.items():
            rows.append([name, *(str(effects[each].value) if each in effects else "" for each in shown)])
            rows.append(["", *(str(effects[each].change) if each in effects else "" for each in shown)])
        header = ["What if", *(what_ifs.measures[each].title for each in shown)]
        waits = matching(answers.tables["findings"], code="what_if_wait_was_learnt")["message"]
        assumed = filled(f"{PRICE_NOT_COUNTED} The failure and repair laws are taken as exact.", *waits)
        yield f"{grid(header, filter(any, rows), [False] * len(header))}\n{assumed}"
    if found := policies(answers):
        lines = (f"{each.where}{': ' * bool(each.where)}{each.title}. {each.reason}" for each in found)
        yield f"Best policies\n{filled(*lines, indent='  ')}"
