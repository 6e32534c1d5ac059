"""Settles the keys that follow from a choice of columns, by trying the draft and answering its findings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sojourn.findings import Finding, InputError, listing, refuse
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.onboarding.draft import AHEAD, Draft, Guess, Reading
from sojourn.inputs.onboarding.words import WORKING
from sojourn.inputs.operation_log.history import History
from sojourn.inputs.operation_log.shaping.plausibility import means_no_data
from sojourn.inputs.tabular.values.names import fold
from sojourn.inputs.tabular.vocabulary import UNIT_SECONDS, unit_in
from sojourn.study.log import Log
from sojourn.units import SECONDS

_FEW_SKIPPED = 0.05  # of the rows; more must be confirmed
_MOST_SKIPPED = 0.3
FEW_OVERLAPS = 0.02  # of the intervals: too few for their order to matter
_FAR_WIDER = 5  # times the span of the dates, from which an order of day and month is unlikely
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_TRIES = 8
_WAITS = 1_000_000


def settle(draft: Draft) -> Reading:
    """Adds to the draft. Raises `InputError` if it cannot be made to run."""
    if word := _header_unit(draft):
        draft.time_unit = min(SECONDS, key=lambda unit: abs(SECONDS[unit] - UNIT_SECONDS[word]))
    else:
        _fit_duration_unit(draft)
    signs: list[Finding] = []
    for _ in range(_TRIES):
        delivery, history = draft.tried()
        signs += [finding for finding in history.findings if finding.code == "intervals_outlast"]
        if not _improve(draft, delivery, history):
            break
    if errors := [finding for finding in history.findings if finding.severity == "error"]:
        raise InputError(*errors)
    if history.sojourns.empty or delivery.records is None:
        raise refuse("cannot_guess", f"read with `columns: {draft.keys['columns']}`, the log has no sojourn.")
    # `priority` hides that intervals outlast the log, but does not mend it.
    findings = tuple(dict.fromkeys([*history.findings, *signs[:1]]))
    reading = Reading(draft, history.sojourns, findings, _waits(delivery.records, draft))
    overlaps = reading.found("overlaps_settled")
    if overlaps and overlaps.data["count"] > FEW_OVERLAPS * len(delivery.records):
        doubt = f"{overlaps.data['count']:,} interval(s) overlap, and the `priority` among them is a guess."
        draft.guesses += (Guess({}, "the rarest state wins an overlap", -AHEAD, doubt),)
    if reading.sojourns["started_at"].notna().any() and "duration" not in draft.keys["columns"]:
        return _in_handy_unit(reading)
    if not word:
        draft.comments["time_units"] = (
            f"Bare numbers are taken as {draft.time_unit}s. Correct `sojourn` if they are not."
        )
    return reading


def _waits(records: pd.DataFrame, draft: Draft) -> np.ndarray:
    if "time" not in records:
        return np.empty(0)
    head = records.head(_WAITS)
    waits = (head.groupby("unit", observed=True)["time"] if "unit" in head else head["time"]).diff().dropna()
    if waits.dtype.kind == "m":
        waits = waits.dt.total_seconds() / SECONDS[draft.time_unit]
    return waits[waits > 0].to_numpy(float)


def _header_unit(draft: Draft) -> str | None:
    columns = draft.keys["columns"]
    return unit_in(next(columns[role] for role in ("duration", "time", "start") if columns.get(role))[-1])


def _fit_duration_unit(draft: Draft) -> None:
    """Beside dates, bare durations are in the unit that takes most rows to the next one's start."""
    if not {"start", "duration"} <= draft.keys["columns"].keys():
        return
    merits = {}
    for unit in ("hour", "minute", "second", "day"):
        records = _likeliest_records(replace(draft, time_unit=unit))
        if records is None or records["start"].dtype.kind != "M":
            return
        starts = records.groupby("unit", observed=True)["start"] if "unit" in records else records["start"]
        filled = ((records["end"] - records["start"]) / (starts.shift(-1) - records["start"])).dropna()
        merits[unit] = (filled.between(0.9, 1.1).mean() > 0.5, (filled > 1.1).mean() < 0.2)
    draft.time_unit = max(merits, key=merits.__getitem__)


def _likeliest_records(draft: Draft) -> pd.DataFrame | None:
    """Whatever can be read before the other keys are settled."""
    loose = replace(draft, keys=draft.keys | {"skip_bad_rows": _MOST_SKIPPED})
    records = loose.tried()[0].records
    if records is None:
        order = min(("dmy", "mdy"), key=lambda order: _span(_times(loose, order)))
        records = loose.tried(date_order=order)[0].records
    return records if records is not None and len(records) else None


def _improve(draft: Draft, delivery: Delivery, history: History) -> bool:
    """Answers one of the things that the last try complained of."""
    found = {finding.code: finding for finding in history.findings}
    unset = Log.model_fields.keys() - draft.keys.keys()
    if "ambiguous_date" in found and "date_order" in unset:
        _order_dates(draft, found["ambiguous_date"].data["date_orders"])
    elif "ambiguous_number" in found and "decimal" in unset:
        comment = "Numbers like 1,234 or 1.234 are read with a decimal point. Check it."
        draft.set("decimal", "point", comment)
    elif "ambiguous_time" in found and "excel" in found["ambiguous_time"].data.get("time_formats", ()):
        comment = "The times look like Excel dates. Write `number` if they are not."
        draft.set("time_format", "excel", comment)
    elif "no_date" in found and draft.keys["columns"].get("start") and "duration" in draft.keys["columns"]:
        draft.keys["columns"]["start"] = []  # bare clocks wrap at midnight, and the durations need none
    elif "night_shift" in found and "day_starts" in unset:
        clock = found["night_shift"].data["day_starts"]
        comment = f"Clock times before {clock} are taken to be on the next day. Check it."
        draft.set("day_starts", clock, comment)
    elif "no_date" in found and "time_format" in unset:
        comment = "The times have no date, and are taken to count up from a start."
        draft.set("time_format", "elapsed", comment)
    elif "unobserved" in unset and _lacks_states(draft, history):
        comment = "A row without a state is taken to mean no data, and makes a gap."
        draft.set("unobserved", ["", "-"], comment)
    elif delivery.records is None:
        return "skip_bad_rows" in unset and allow_skipping(draft, found.get("file_held_back"))
    elif {"overlap", "time_steps_back"} & found.keys() and "unit_from" in unset and _sheet_per_unit(draft):
        comment = "The sheets cover the same times, so each is taken to be one machine's."
        draft.set("unit_from", "sheet", comment)
    elif "no_data_state" in found:
        states = history.sojourns["state"].cat.categories
        values = [
            *draft.keys.get("unobserved", ()),
            *{fold(state): state for state in states if means_no_data(state)}.values(),
        ]
        draft.set("unobserved", values, f"{listing(values)} is taken to mean no data, and makes a gap.")
    elif "overlap" in found and "priority" in unset:
        _rank_states(draft, delivery.records)
    else:
        return False
    return True


def _sheet_per_unit(draft: Draft) -> bool:
    if len(draft.keys.get("sheet", ())) < 2 or draft.keys["columns"].get("unit"):
        return False
    sojourns = draft.tried(unit_from="sheet")[1].sojourns
    spans = sojourns.groupby("unit", observed=True)["start"].agg(["min", "max"]).sort_values("min")
    return bool((spans["min"].shift(-1) < spans["max"]).any())


def _order_dates(draft: Draft, orders: Sequence[str]) -> None:
    """The wrong order spreads a few days over as many months. But a monthly log is rightly so spread."""
    times = {order: _times(draft, order) for order in orders}
    order, other = sorted(orders, key=lambda order: _span(times[order]))
    monthly = (
        len(times[other]) > 0 and times[other].dt.day.eq(1).all() and times[other].dt.time.nunique() == 1
    )
    if _span(times[other]) > _FAR_WIDER * _span(times[order]) and not monthly:
        comment = f"Dates could be read two ways; {order} puts them closest together. Check it."
        draft.set("date_order", order, comment)
        return
    doubt = "The dates do not show which number is the day."
    taken, draft.rival = (
        Guess({"date_order": own}, f"dates are {DATE_ORDERS[own]}", 0, doubt) for own in (order, other)
    )
    draft.keys |= taken.keys
    draft.guesses += (taken,)


def _times(draft: Draft, order: str) -> pd.Series:
    records = draft.tried(date_order=order, skip_bad_rows=_MOST_SKIPPED)[0].records
    return pd.Series() if records is None else records["time" if "time" in records else "start"]


def _span(times: pd.Series) -> float:
    return (times.max() - times.min()).total_seconds() if len(times) else np.inf


def _lacks_states(draft: Draft, history: History) -> bool:
    column = " + ".join(draft.keys["columns"].get("state", ()))
    return any(finding.code == "missing_value" and finding.column == column for finding in history.findings)


def allow_skipping(draft: Draft, held: Finding | None) -> bool:
    if held is None or "invalid" not in held.data:
        return False
    invalid, total = held.data["invalid"], held.data["total"]
    if invalid > _MOST_SKIPPED * total:
        return False
    if invalid > _FEW_SKIPPED * total:
        doubt = f"{invalid:,} of {total:,} rows are invalid when read this way."
        draft.guesses += (Guess({}, "invalid rows are skipped", -1, doubt),)
    share = float(np.ceil(100 * invalid / total)) / 100
    draft.set(
        "skip_bad_rows",
        share,
        f"{invalid:,} row(s) are invalid, and are skipped. `sojourn check` lists them.",
    )
    return True


def _rank_states(draft: Draft, records: pd.DataFrame) -> None:
    """A brief state would vanish under a lasting one, and an alarm says more than `ok` does."""
    lengths = (records["end"] - records["start"]).groupby(records["state"], observed=True).sum()
    states = sorted(
        filter(None, lengths.index), key=lambda state: (bool(WORKING.match(state)), lengths[state])
    )
    draft.set(
        "priority",
        states,
        "Intervals overlap, and the results depend heavily on which state wins. `priority` is only a guess, "
        "the rarest state first: put it in your plant's order before you trust any result.",
    )


def _in_handy_unit(reading: Reading) -> Reading:
    """The largest unit in which a typical sojourn is a few or more."""
    draft, sojourns = reading.draft, reading.sojourns
    seconds = sojourns["duration"][sojourns["duration"] > 0].median() * SECONDS[draft.time_unit]
    unit = next((unit for unit in ("day", "hour", "minute") if seconds >= 2 * SECONDS[unit]), "second")
    scale, draft.time_unit = SECONDS[draft.time_unit] / SECONDS[unit], unit
    scaled = sojourns.assign(start=sojourns["start"] * scale, duration=sojourns["duration"] * scale)
    return reading._replace(sojourns=scaled, waits=reading.waits * scale)
