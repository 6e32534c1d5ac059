"""What the `exposure` stage had to assume or leave out."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import special

from sojourn.findings import Finding, listing
from sojourn.inputs.failure_records.remarks import about
from sojourn.learning.timeline import UNOBSERVED, overlaps
from sojourn.stages.equipment.block_history import BlockHistory
from sojourn.stages.equipment.observed_time import ObservedTime
from sojourn.study import STUDY_FILE
from sojourn.study.components import Learning
from sojourn.units import SECONDS

_SOURCES = {"log": "the log's", "period": "that of `failures.observed`", "rows": "the records' own"}
_UNLIKELY = 0.001
_MOST_OF_IT = 0.9
_LOG_LAG = SECONDS["week"]  # by which a log's exports may trail the work orders as a matter of course


def of_observed_time(
    observed: ObservedTime, orders: pd.DataFrame, histories: Sequence[BlockHistory], tick: float, unit: str
) -> Iterator[Finding]:
    starts, ends = observed.timeline.observed
    units = len(np.unique(np.searchsorted(observed.clock.last, starts)))
    if units and histories:
        copies = listing(f"{each.block}: {each.copies.size:,}" for each in histories).replace("'", "")
        message = (
            f"Observed time is {_SOURCES[observed.source]}: {(ends - starts).sum() * tick:,.5g} {unit}s in "
            f"{units:,} unit(s). Exposure counts all copies in each unit ({copies}), also those with no "
            "order."
        )
        if observed.source == "rows":
            watched = sum(each.watched for each in histories) * tick
            message += (
                " An item counts only for the time that its own rows span, so all copies together were "
                f"watched for {watched:,.5g} {unit}s."
            )
        yield Finding("info", "observed_time", message)
    if observed.unlogged:
        fate = (
            "Their failures count toward no rate"
            if observed.source == "log"
            else "Each adds a unit's exposure"
        )
        message = (
            f"The work orders name the unit(s) {listing(observed.unlogged)}, which the log does not have. "
            f"{fate}. If they are the log's, spell them as it does."
        )
        yield Finding("warning", "unknown_unit", message)
    if (observed.items.groupby("place")["unit"].nunique() > 1).any() and observed.source == "log":
        message = (
            f"The work orders name the units {listing(observed.items['unit'].dropna().unique())}, but the "
            "log is of one plant, so all their items are taken as its own. If they are separate plants, name "
            "a `unit` under `log.columns`."
        )
        yield Finding("warning", "units_taken_as_one", message, STUDY_FILE)
    outside = observed.timeline.codes[orders["cell"]] == UNOBSERVED
    what = (
        f"failure(s) fall outside the observed time, which is {_SOURCES[observed.source]}, and count toward "
        "no rate. If they should, check that the records agree with it in their units, dates and time zone."
    )
    ahead = outside & _just_after(observed, orders, _LOG_LAG / SECONDS[unit] / tick)
    yield from about(orders[outside & ~ahead], "warning", "failures_not_observed", what)
    what = "failure(s) came soon after the log's end. They count toward the rates once the log reaches them."
    yield from about(orders[ahead], "info", "failures_ahead_of_log", what)
    if observed.source != "rows":
        yield from _short_records(observed, int((~outside).sum()))
        yield from _silent_units(observed, int((~outside).sum()))
    elif len(orders):
        message = (
            "Neither a log with the orders' kind of time nor `failures.observed` says what time the "
            "records cover. So each item counts from its first row to its last, and a copy with no row for "
            "as long as its unit. That makes the rates too high, most where items have few rows. Give "
            "`failures.observed` a `start` and an `end`."
        )
        yield Finding("warning", "observed_time_assumed", message, STUDY_FILE)
    for each in histories:
        if each.copies.size > each.declared:
            message = (
                f"The records have {each.copies.size:,} items of '{each.block}' in one unit, and the study "
                f"{each.declared:,} copies. Each item was counted as at risk, which makes the rates too low "
                "if some are old tags of one copy. Correct `copies`, or name the `unit` under "
                "`failures.columns`."
            )
            yield Finding("warning", "more_items_than_copies", message, STUDY_FILE)


def _just_after(observed: ObservedTime, orders: pd.DataFrame, ticks: float) -> np.ndarray:
    """Whether each failure came within that time after its unit's log ends."""
    places = observed.items["place"].to_numpy()[orders["owner"]]
    late = orders["start"].to_numpy() - observed.spans()["last"].reindex(places).to_numpy()
    return (observed.source == "log") & (late > 0) & (late <= ticks)


def _short_records(observed: ObservedTime, failures: int) -> Iterator[Finding]:
    """An export that covers only a part of the observed time would make the rates too low."""
    if failures < 2:
        return
    starts, ends = observed.timeline.observed
    units = np.arange(len(observed.clock.first))
    first, last = (
        observed.clock.at(units, observed.items["start"].min()),
        observed.clock.at(units, observed.items["end"].max()),
    )
    inside = overlaps(first, last, starts, ends)
    share = (inside.end - inside.start).sum() / (ends - starts).sum()
    # The range of n uniform times has the beta law with parameters n - 1 and 2.
    if share < _MOST_OF_IT and special.betainc(failures - 1, 2, share) < _UNLIKELY:
        message = (
            f"The work orders span only {share:.0%} of the observed time, and the rest counts as free of "
            "failures. If the records do not cover it, the rates are too low: give the time that they do "
            "cover as `failures.observed`."
        )
        yield Finding("warning", "records_cover_less", message, STUDY_FILE)


def _silent_units(observed: ObservedTime, failures: int) -> Iterator[Finding]:
    """So would an export that covers only some of the log's units."""
    if not failures:
        return
    starts, ends = observed.timeline.observed
    times = np.bincount(np.searchsorted(observed.clock.last, starts), ends - starts)
    silent = np.setdiff1d(np.flatnonzero(times), observed.items["place"])
    share = 1 - times[silent].sum() / times.sum()
    # A bound on the probability that all failures miss some such set of units.
    sets = math.comb(np.count_nonzero(times), len(silent))
    if share < _MOST_OF_IT and math.log(sets) + failures * math.log(share) < math.log(_UNLIKELY):
        message = (
            f"{len(silent):,} of the log's units, with {1 - share:.0%} of the observed time, have no work "
            "order and count as free of failures. If the records do not cover them, the rates are too low: "
            "deliver their orders, or leave them out with `log.where`."
        )
        yield Finding("warning", "units_without_orders", message, STUDY_FILE)


def one_zone(orders_have_it: bool) -> Finding:
    zoned, bare, section = (
        ("work orders", "log", "log") if orders_have_it else ("log", "work orders", "failures")
    )
    message = (
        f"The times of the {zoned} are in a known zone, and those of the {bare} were taken as UTC. If they "
        f"are local times, failures fall in the wrong states. Set `timezone` under `{section}`."
    )
    return Finding("warning", "zone_assumed", message, STUDY_FILE)


def of_states(
    orders: pd.DataFrame, at_rest: Sequence[int], learning: Mapping[str, Learning], observed: ObservedTime
) -> Iterator[Finding]:
    what = (
        "failure(s) fall in a state in which the study lets the part wear at no rate, and count for the last "
        "state before in which it did. If parts do fail at rest, raise `idle_wear`."
    )
    yield from about(orders.loc[sorted(at_rest)], "warning", "failures_at_rest", what)
    if observed.source == "log":
        by_state = [name for name, each in learning.items() if each.method == "rate_by_state"]
        what = (
            "failure(s) have a date but no time, and were given the state at noon. If the state changes "
            "within a day, the rates by state are not to be trusted: export the times, or use `learn: "
            "rate`."
        )
        undated = orders[orders["date_only"] & orders["component"].isin(by_state)]
        yield from about(undated, "warning", "state_at_noon", what)
