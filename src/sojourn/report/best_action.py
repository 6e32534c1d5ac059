"""The one action that the terminal and the report put first."""

import math
from typing import NamedTuple

from sojourn.findings import listing
from sojourn.models.registry import MAINTAINED
from sojourn.report.actions import Action, Actions
from sojourn.report.answers import Answers
from sojourn.report.noise import clearly_less
from sojourn.report.outages import Outages
from sojourn.report.policies import policies
from sojourn.report.quantities import portion, signed
from sojourn.report.what_if import PRICE_NOT_COUNTED, WhatIfs

_MOST_NAMES = 3
_TRY = "Add a `what_if` to see what a change would buy."


class Advice(NamedTuple):
    """What to do, why and on what assumption, and the id of the report's section that has the rest."""

    title: str
    reason: str
    section: str


def best_action(answers: Answers) -> Advice | None:
    """A repair if anything is down; else the change that buys most; else where the downtime comes from."""
    return _repair(answers) or _change(answers) or _worst_block(answers) or _weakest_part(answers)


def _repair(answers: Answers) -> Advice | None:
    units = [each for each in answers.actions if each.repairs]
    if not units:
        return None
    actions = max(units, key=_urgency)
    first = [action for action in actions.repairs if action.place == 1]
    names = " or ".join(action.name for action in first[:_MOST_NAMES])
    names += f" or {len(first) - _MOST_NAMES} more" * (len(first) > _MOST_NAMES)
    title = f"Repair {names}" + " first" * (len(first) < len(actions.repairs))
    title += f", on unit {actions.outlook.unit}" * (len(answers.outlooks) > 1)
    reason = [_what_it_buys(actions, first[0])]
    if len(first) > 1:
        reason.append(f"That is for {first[0].name}; the figures cannot tell which of these is best.")
    least = min(actions.repairs, key=lambda each: each.risks[0].downtime or math.inf)
    if least.risks[0].less_down_than(first[0].risks[0]):
        reason.append(
            f"But repairing {least.name} instead leaves less downtime: {least.risks[0].hours_down.value} "
            f"against {first[0].risks[0].hours_down.value}."
        )
    if len(units) > 1:
        reason.append(f"{len(units)} units have something down.")
    return Advice(title, " ".join(reason), "actions")


def _urgency(actions: Actions) -> tuple[bool, float, float]:
    now, then = actions.outlook.risks[0], actions.repairs[0].risks[0]
    lowered = 0 if now.bound else now.probability - then.probability
    return actions.outlook.down_now, lowered, (now.downtime or 0) - (then.downtime or 0)


def _what_it_buys(actions: Actions, repair: Action) -> str:
    now, then = actions.outlook.risks[0], repair.risks[0]
    if then.less_likely_than(now):
        likely = f"The chance of an outage within {now.within}"
        if actions.outlook.down_now and not repair.down_now:
            return f"If it is back now, the plant is up. {likely} is then {then.chance.value}."
        return f"{likely} falls from {now.chance.value} to {then.chance.value} if it is back now."
    still = "No one repair brings the plant back. " * all(each.down_now for each in actions.repairs)
    if then.less_down_than(now):
        return (
            f"{still}The downtime expected within {now.within} falls from {now.hours_down.value} to "
            f"{then.hours_down.value} if it is back now."
        )
    return f"{still}The figures show no clear fall in the risk within {now.within} from any one repair."


def _change(answers: Answers) -> Advice | None:
    """By the first measure in which anything gains. Cost comes first only if it counts the outages."""
    what_ifs = WhatIfs(answers)
    priced = any(state.outage_cost or state.shortfall_cost for state in answers.study.states.values())
    long_run = (
        ["cost_rate", "unavailability", "frequency"]
        if priced
        else ["unavailability", "frequency", "cost_rate"]
    )
    own = [policy for policy in policies(answers) if not policy.where and not policy.row["at_edge"]]
    saving = max((each for each in own if each.saves), key=lambda each: each.row["saving"], default=None)
    for quantity in [*long_run, "mean_lifetime", "risk_time"]:
        gains = what_ifs.gains(quantity)
        if quantity == "cost_rate" and saving and not (gains and gains[0].gain > saving.row["saving"]):
            break
        if gains:
            return _what_if(answers, what_ifs, quantity)
    if policy := saving or next((each for each in own if not each.replaces), None):
        assumed = "The other figures already assume this policy."
        return Advice(
            policy.title,
            f"It costs least in the long run. {policy.reason} {assumed} {PRICE_NOT_COUNTED}",
            "choices",
        )
    return None


def _what_if(answers: Answers, what_ifs: WhatIfs, quantity: str) -> Advice:
    best, *others = what_ifs.gains(quantity)
    name, error = best.row["name"], best.row["standard_error"]
    reason = [f"It {best.in_words}."] + ["No other what-if buys more by that measure."] * (
        len(what_ifs.entries) > 1
    )
    tied = [
        each for each in others if not clearly_less(each.gain, best.gain, error, each.row["standard_error"])
    ]
    if tied:
        reason.append(f"It cannot be told from {listing((each.row['name'] for each in tied), _MOST_NAMES)}.")
    if worse := next((each for each in what_ifs.entries[name].values() if each.verdict == "worse"), None):
        reason.append(f"But it {worse.in_words}.")
    reason += [f"{each.title}." for each in policies(answers) if each.row["what_if"] == name]
    reason += ["This assumes no repair."] * (best.row["model"] != MAINTAINED.name)
    return Advice(f"Consider '{name}'", " ".join([*reason, PRICE_NOT_COUNTED]), "choices")


def _worst_block(answers: Answers) -> Advice | None:
    outages = Outages(answers)
    blocks = [row for row in outages.causes("block", 2).rows if row["downtime_share"]]
    if not blocks:
        return None
    reason = f"It causes {portion(blocks[0]['downtime_share'])} of the downtime"
    reason += "".join(f", and '{row['block']}' {portion(row['downtime_share'])}" for row in blocks[1:])
    reason += ", by simulation" * (outages.method != "exact")
    return Advice(f"Look at '{blocks[0]['block']}' first", f"{reason}. {_untried(answers)}", "downtime")


def _weakest_part(answers: Answers) -> Advice | None:
    parts, models = answers.parts()
    if not models or not (gain := parts.rows[0][f"{models[0].name}_relative_gain"]) > 0:
        return None
    reason = (
        f"If nothing is repaired and it failed 10% less often, the mean lifetime {models[0].attribution} "
        f"would gain most: {signed(100 * gain)}%. {_untried(answers)}"
    )
    return Advice(f"Look at the part '{parts.rows[0]['component']}' first", reason, "advice")


def _untried(answers: Answers) -> str:
    return _TRY if answers.tables["what_if"].empty else "No what-if shows a clear gain."
