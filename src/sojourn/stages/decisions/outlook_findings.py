"""What the outlook warns of, and what it assumes."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from sojourn import limits
from sojourn.distributions.residual import Residual
from sojourn.findings import Finding, listing
from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.outlook.outset import has_age, is_renewed, work_left
from sojourn.models.maintained.outlook.present import Chance, still_to_come
from sojourn.models.maintained.outlook.simulated import ACCURACY, meets_aim
from sojourn.stages.decisions.units_now import UnitNow
from sojourn.study import STUDY_FILE
from sojourn.study.outlook import Outlook
from sojourn.study.settings import TimeUnits
from sojourn.units import SECONDS

Solved = Sequence[tuple[UnitNow, Equipment]]
_OVERDUE = 0.01  # of repairs take longer than one that is called overdue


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
            f"The outlook is only for the {limits.OUTLOOK_UNITS} units with the latest records. For the "
            "others, divide them among several studies with `log.where`."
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
            f"No log says which state {_names(stateless)} is in, so the outlook is the mean over the states, "
            "by their shares of time. Give `outlook.state`."
        )
        yield Finding("warning" if any(now.down for now in stateless) else "info", "state_not_known", message)
    dates = [now.as_of for now, _ in solved if now.as_of]
    if silent := [now for now, _ in solved if now.as_of and now.as_of < max(dates)]:
        message = (
            f"The records of {_names(silent)} end long before the others. Their outlook is as of their own "
            "latest record, and not of today."
        )
        yield Finding("info", "unit_silent", message)
    longest = log.groupby("state", observed=True)["duration"].max() if len(log) else {}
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
            message = (
                f"{subject} has no log for the last {_length(now.unlogged, unit)} before the latest record, "
                f"and is taken to be in '{now.state}' still. Deliver the log, or check that record's date."
            )
            yield Finding("warning", "log_behind", message)
        anew = lasted > 0 and not still_to_come(transitions, now.state, lasted)
        if anew or now.elapsed > longest.get(now.state, np.inf):
            taken = "takes the sojourn to begin anew" if anew else "rests on the far tail of its fitted laws"
            message = (
                f"{subject} has been in '{now.state}' for {_length(now.elapsed, unit)}, which is longer than "
                f"{'its laws allow' if anew else 'any sojourn on record'}. The outlook {taken}."
            )
            yield Finding("warning", "long_sojourn", message)


def of_copies(solved: Solved, covered: set[str], settings: Outlook) -> Iterator[Finding]:
    """`covered` are the study's blocks that the work orders speak of."""
    unknown, as_new, overdue = dict[str, None](), dict[str, None](), []
    for now, equipment in solved:
        blocks, renewed = equipment.arrays.blocks, is_renewed(equipment)
        for number in np.flatnonzero(has_age(equipment)):
            told = sum(copy.block == blocks[number] and (copy.known or copy.down) for copy in now.copies)
            if told < equipment.arrays.copies[number]:
                (unknown if renewed[number] else as_new)[blocks[number]] = None
        for copy, left in work_left(equipment, now.copies).items():
            law = equipment.policies[blocks.index(copy.block)].repair
            if law and copy.down_for and Residual(law, copy.down_for).reached < _OVERDUE:
                overdue += [(now.described((copy,)), left is law)]
    equipment = solved[0][1]
    policies = dict(zip(equipment.arrays.blocks, equipment.policies, strict=True))
    origins = {name: equipment.plant.blocks[name].origin or name for name in policies}
    if overdue:
        anew = " Where its law allows no longer time, the repair is taken to begin anew."
        message = (
            f"{listing(name for name, _ in overdue)} has been down for longer than {1 - _OVERDUE:.0%} of "
            f"repairs take, so the outlook may count on it too soon."
            f"{anew * any(each for _, each in overdue)} If it is back, close its order."
        )
        yield Finding("warning", "repair_overdue", message)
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
