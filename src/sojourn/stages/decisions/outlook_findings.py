"""What the outlook warns of, and what it assumes."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from sojourn import limits
from sojourn.distributions.likelihood import Exponential
from sojourn.distributions.residual import Residual, reach
from sojourn.findings import Finding, listing
from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.outlook.present import (
    ACCURACY,
    Chance,
    has_age,
    is_renewed,
    meets_aim,
    outlasts,
    work_done,
)
from sojourn.stages.decisions.units_now import UnitNow
from sojourn.stages.operation.log_arrays import unit_starts
from sojourn.study import STUDY_FILE
from sojourn.study.outlook import Outlook
from sojourn.study.settings import TimeUnits
from sojourn.units import SECONDS

Solved = Sequence[tuple[UnitNow, Equipment]]
_OVERDUE = 0.01  # of repairs take longer than one that is called overdue
_TIME_LEFT = "the time left to be about as long as the overrun, and at most the usual length"


def no_process(asked: bool) -> Finding:
    message = "There is no outlook, as the operation process has no single long run: see the other findings."
    return Finding("error" if asked else "info", "no_outlook", message)


def of_figures(rows: pd.DataFrame, actions: pd.DataFrame, time_units: TimeUnits) -> Iterator[Finding]:
    for row in rows[rows["down_now"]].drop_duplicates("unit").itertuples():
        where = f" in '{row.state}'" if pd.notna(row.state) else ""
        message = f"{_subject(row.unit)} is down now{where}, with these copies down: {row.down}."
        yield Finding("warning", "down_now", message)
    for row in rows[rows["over_limit"]].drop_duplicates("unit").itertuples():
        yield Finding(
            "warning",
            "outlook_past_limit",
            f"{_subject(row.unit)} has a probability of {row.outage_probability:.3g} of an outage within "
            f"{_length(row.period, time_units.lifetime)}, over the {row.permitted:g} that "
            "`outlook.permitted` allows. The `outlook_actions` table shows what a repair would gain.",
        )
    for name, table in (("outlook", rows), ("outlook_actions", actions)):
        figures = table[["outage_probability", "expected_downtime", "method", "standard_error"]].dropna(
            subset="method"
        )
        if missing := len(table) - len(figures):
            message = (
                f"{missing} row(s) of `{name}` have no figures, as their period holds too many events to "
                "simulate. Shorten `outlook.periods`."
            )
            yield Finding("error", "outlook_too_long", message, STUDY_FILE)
        if rough := sum(not meets_aim(Chance(*each)) for each in figures.itertuples(index=False)):
            message = (
                f"{rough} probabilities in `{name}` have a standard error over {ACCURACY:.0%} of them, or "
                "are loose bounds: the simulation reached its cap. Fewer periods or units leave each more."
            )
            yield Finding("warning" if name == "outlook" else "info", "outlook_rough", message)


def of_overrides(recorded: Sequence[UnitNow], settings: Outlook) -> Iterator[Finding]:
    if len(recorded) > limits.OUTLOOK_UNITS:
        message = (
            f"The outlook is only for the {limits.OUTLOOK_UNITS} units with open orders or the latest "
            "records. For the others, divide them among several studies with `log.where`."
        )
        yield Finding("warning", "outlook_units_left_out", message)
    if given := [f"`{key}`" for key in ("state", "down") if getattr(settings, key) is not None]:
        message = f"The outlook takes {' and '.join(given)} as given, whatever the records say now or later."
        ordered = [unit.described(unit.down) for unit in recorded if unit.down and settings.down is not None]
        aside = f" That sets aside the open orders of {listing(ordered)}." if ordered else ""
        yield Finding("warning" if ordered else "info", "outlook_overridden", message + aside)


def of_states(solved: Solved, log: pd.DataFrame, time_units: TimeUnits) -> Iterator[Finding]:
    unit = time_units.sojourn
    if stateless := [now for now, equipment in solved if now.state is None and not equipment.one_state]:
        message = (
            f"No log says which state {_names(stateless)} is in now, so the outlook is the mean over the "
            "states, by their shares of time. Deliver a log that does, within any `window`, or give "
            "`outlook.state`."
        )
        matters = any(now.down or now.unlogged for now in stateless)
        yield Finding("warning" if matters else "info", "state_not_known", message)
    dates = [now.as_of for now, _ in solved if now.as_of]
    if silent := [now for now, _ in solved if now.as_of and now.as_of < max(dates)]:
        message = (
            f"The records of {_names(silent)} end long before the others. Their outlook is as of their own "
            "latest record, and not of today."
        )
        yield Finding("info", "unit_silent", message)
    longest = _longest_sojourns(log)
    behind = []
    for now, equipment in solved:
        if now.state is None:
            continue
        transitions, lasted = equipment.transitions, now.elapsed * time_units.sojourn_in_lifetime
        subject, usual = _subject(now.name), transitions.state_means[equipment.states.index(now.state)]
        if equipment.one_state:
            if len(equipment.plant.needs) > 1:
                message = f"{subject} is in '{now.state}', which it has never been seen to leave. "
                yield Finding("warning", "state_never_left", message + "The outlook keeps it there.")
            continue
        if now.unlogged * time_units.sojourn_in_lifetime > usual:
            behind.append(now)
        anew = outlasts(transitions, now.state, lasted)
        if anew or now.elapsed > longest.get(now.state, np.inf):
            taken = f"takes {_TIME_LEFT}" if anew else "rests on the far tail of its fitted laws"
            message = (
                f"{subject} has been in '{now.state}' for {_length(now.elapsed, unit)}, which is longer than "
                f"{'its laws allow' if anew else 'any sojourn on record'}. The outlook {taken}."
            )
            yield Finding("warning", "long_sojourn", message)
    if behind:
        message = (
            f"The log ends {_length(behind[0].unlogged, unit)} before the latest record, and "
            f"{_names(behind)} is taken to be in its last logged state still. Deliver the log, or check that "
            "record's date."
        )
        yield Finding("warning", "log_behind", message)


def _longest_sojourns(log: pd.DataFrame) -> dict[str, float]:
    """By state, without those that are under way. NaN where there is none."""
    states, durations = log["state"].astype("category").cat, log["duration"].to_numpy(float)
    under_way = np.roll(unit_starts(log), -1) & log["censored"].to_numpy(bool)
    longest = np.full(len(states.categories) + 1, np.nan)  # the last takes what is left out
    np.fmax.at(longest, np.where(under_way, -1, states.codes), durations)
    return dict(zip(states.categories, longest[:-1].tolist(), strict=True))


def of_repairs(solved: Solved) -> Iterator[Finding]:
    overdue, waited = dict[str | None, bool](), []
    for now, equipment in solved:
        for copy, done in work_done(equipment, now.copies).items():
            policy = equipment.policies[equipment.arrays.blocks.index(copy.block)]
            if policy.repair and copy.down_for:
                if Residual(policy.repair, done).reached < _OVERDUE and done:
                    overdue[now.described((copy,))] = done > reach(policy.repair)
                if (policy.crew or policy.repair_in) and not isinstance(policy.repair, Exponential):
                    waited.append(now.described((copy,)))
    if overdue:
        beyond = f" Past its law's end, it takes {_TIME_LEFT}." * any(overdue.values())
        message = (
            f"{listing(overdue)} has been down for longer than {1 - _OVERDUE:.0%} of repairs take, so the "
            f"outlook may count on it too soon.{beyond} If it is back, close its order."
        )
        yield Finding("warning", "repair_overdue", message)
    if waited:
        message = (
            f"The orders do not say how long {listing(waited)} has waited. The outlook takes a crew to have "
            "been on the copies that it serves first ever since they failed, for the usual share of time in "
            "any `repair_in`."
        )
        yield Finding("info", "repair_progress_assumed", message)


def of_copies(solved: Solved, items: pd.DataFrame, settings: Outlook) -> Iterator[Finding]:
    """`items` is `items_now`."""
    unknown, as_new, covered = dict[str, None](), dict[str, None](), set(items["block"])
    for now, equipment in solved:
        blocks, renewed = equipment.arrays.blocks, is_renewed(equipment)
        for number in np.flatnonzero(has_age(equipment)):
            told = sum(copy.block == blocks[number] and (copy.known or copy.down) for copy in now.copies)
            if told < equipment.arrays.copies[number]:
                (unknown if renewed[number] else as_new)[blocks[number]] = None
    equipment = solved[0][1]
    policies = dict(zip(equipment.arrays.blocks, equipment.policies, strict=True))
    origins = equipment.plant.origins
    copied = items["block"].isin([origin for name, origin in origins.items() if origin != name])
    if len(unsure := items[copied & items["down_since"].notna() & items["placed"].eq(False)]):
        message = (
            f"It is not known which copy of a structure holds {listing(unsure['item'].fillna('an item'))}, "
            "so the outlook may be far out, and may miss that the plant is down. List every tag under "
            "`failures.items`, unit by unit and structure by structure."
        )
        yield Finding("warning", "copy_not_placed", message, STUDY_FILE)
    if unknown:
        message = (
            f"Some ages in {listing(unknown)} are not on record. The outlook takes them to be as ages are in "
            "the long run of this maintenance."
        )
        yield Finding("info", "ages_assumed", message)
    if as_new:
        message = (
            f"The outlook takes {listing(as_new)} to have been new when work orders began to cover it, or to "
            "be new now if none do. It wears, so if it is older the risk differs. Give it a `repair` time."
        )
        yield Finding("warning", "taken_as_new", message)
    if inspected := [name for name, policy in policies.items() if policy.inspect_every]:
        message = (
            f"The date of the last inspection of {listing(inspected)} is not known, so the outlook is the "
            "mean over the interval. It counts an outage that may have begun unseen since then."
        )
        yield Finding("info", "inspection_date_assumed", message)
    if unrepaired := [name for name, policy in policies.items() if policy.repair is None]:
        message = (
            f"The outlook repairs no copy of {listing(unrepaired)}, as the study gives no `repair` time."
        )
        yield Finding("info", "outlook_without_repair", message)
    if settings.down is None and (
        unseen := dict.fromkeys(each for each in origins.values() if each not in covered)
    ):
        message = (
            f"No work orders cover {listing(unseen)}, so the outlook takes all their copies to work now."
        )
        yield Finding("info", "taken_as_working", message)


def _subject(unit: object) -> str:
    return f"Unit '{unit}'" if isinstance(unit, str) else "The plant"


def _names(units: Iterable[UnitNow]) -> str:
    return listing(unit.name for unit in units if unit.name) or "the plant"


def _length(time: float, unit: str) -> str:
    hours = time * SECONDS[unit] / SECONDS["hour"]
    return f"{hours:.3g} hours" if hours < 48 else f"{round(hours / 24, 1):,g} days"
