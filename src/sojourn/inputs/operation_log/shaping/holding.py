"""Events that give only some of the signals: each value holds until its next, from file to file."""

from dataclasses import replace

import numpy as np

from sojourn.findings import Finding, InputError, listing, suggestion
from sojourn.inputs.matching import TALLY
from sojourn.inputs.operation_log.reader import log_reader
from sojourn.inputs.operation_log.shaping.combined import GAP, UNSTATED, CombinedLog
from sojourn.inputs.operation_log.shaping.events import events_in_order
from sojourn.inputs.operation_log.shaping.exports import Rows, pick
from sojourn.inputs.operation_log.shaping.overlaps import Clash
from sojourn.inputs.operation_log.shaping.segments import same_as_next
from sojourn.inputs.operation_log.signals import Coded, name_states
from sojourn.inputs.operation_log.states import TOO_MANY_STATES, UNOBSERVED
from sojourn.inputs.summary import summarize
from sojourn.inputs.tabular.ordering import by_time
from sojourn.sorting import natural


def hold_values(combined: CombinedLog) -> None:
    """Leaves plain events, one for each unit and time. Raises `Clash` for states that are not allowed."""
    rows = dict(combined.rows)
    signals = {name: rows.pop(name) for name in combined.signals}
    combined.rows = rows
    if not any((values == UNSTATED).any() for values in signals.values()):
        return
    _notice_empty_cells(signals, combined)
    rows = {name: rows[name] for name in ("unit", "start", "source", "row")}
    rows["stamp"], firsts = _stamps(rows)
    events = pick({name: column for name, column in rows.items() if name != "stamp"}, firsts)
    opens = np.append(True, ~same_as_next(events["unit"])[:-1])
    by_clock = replace(combined, log=combined.log.model_copy(update={"order": "time"}), findings=[])
    held = [
        Coded(_held(replace(by_clock, rows={**rows, "state": values}), opens), combined.signals[name])
        for name, values in signals.items()
    ]
    _notice_missing(held, events["unit"], combined)
    combined.findings += summarize(by_clock.findings)
    combined.rows = events
    _name(held, combined)


def _stamps(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """For each row the rank of its unit and time among the distinct ones, and the first row of each."""
    order = by_time(rows["start"], rows["unit"])
    times = rows["start"] if order is None else rows["start"][order]
    new = np.append(True, ~(same_as_next(times) & same_as_next(rows["unit"]))[:-1])
    ranks = np.cumsum(new, dtype=np.int32)
    ranks -= 1
    if order is None:
        return ranks, new
    stamps = np.empty_like(ranks)
    stamps[order] = ranks
    return stamps, order[new]


def _held(signal: CombinedLog, opens: np.ndarray) -> np.ndarray:
    """One signal's value at each stamp. `opens` marks each unit's first, into which nothing is carried."""
    given = np.flatnonzero(signal.rows["state"] != UNSTATED)
    stamps, codes = signal.rows["stamp"][given], signal.rows["state"][given]
    if (stamps[1:] <= stamps[:-1]).any():  # files overlap, or the signal changes twice at one time
        rows = events_in_order(replace(signal, rows=pick(signal.rows, given)))
        last = ~same_as_next(rows["stamp"])
        stamps, codes = rows["stamp"][last], rows["state"][last]
    values = np.full(len(opens), UNSTATED, codes.dtype)
    values[stamps] = codes
    changes = np.flatnonzero(opens | (values != UNSTATED))
    # A running sum of the steps between values is quicker than repeating each.
    steps = np.zeros(len(values), np.int16)
    steps[changes] = np.diff(values[changes], prepend=np.zeros(1, np.int16))
    return np.cumsum(steps, dtype=np.int16)


def _name(signals: list[Coded], combined: CombinedLog) -> None:
    rows, declared = combined.rows, combined.declared
    reader = log_reader(combined.log, combined.sojourn_unit, declared)
    try:
        states, rows["unfit"] = name_states(signals, len(rows["row"]), "", reader)
    except InputError:
        latest = max(combined.exports, key=lambda export: export.position)
        message = f"the file is held back: with it the log has {TOO_MANY_STATES}"
        raise Clash({latest.position: [Finding("error", "too_many_states", message, latest.name)]}) from None
    combined.findings += [finding for finding in reader.findings if finding.code == TALLY]
    others = {*states.categories, *combined.log.spelt_states} - {*declared, UNOBSERVED}
    combined.states = [*declared, *sorted(others, key=natural)]
    codes = [GAP if name == UNOBSERVED else combined.states.index(name) for name in states.categories]
    rows["state"] = np.array([*codes, GAP], np.int16)[states.codes]
    if declared and (unknown := np.flatnonzero(rows["state"] >= len(declared))).size:
        raise _undeclared(unknown, combined)


def _undeclared(unknown: np.ndarray, combined: CombinedLog) -> Clash:
    rows, reasons = combined.rows, {}
    for index in unknown[np.unique(rows["source"][unknown], return_index=True)[1]]:
        name = combined.states[rows["state"][index]]
        message = (
            f"the file is held back: the values here make '{name}', which is not under `states`. "
            f"{suggestion(name, combined.declared)} Otherwise declare it, or list it under `log.rename`."
        )
        position = combined.exports[rows["source"][index]].position
        reasons[position] = [Finding("error", "unknown_state", message, *combined.place(rows, index))]
    return Clash(reasons)


def _notice_missing(signals: list[Coded], units: np.ndarray, combined: CombinedLog) -> None:
    lasts = np.flatnonzero(~same_as_next(units))
    for name, signal in zip(combined.log.signals, signals, strict=True):
        lacking = units[lasts[signal.codes[lasts] == UNSTATED]]
        # A tag that no unit has is an entry that matches nothing, and is reported as one.
        if lacking.size and (len(lacking) < len(lasts) or not combined.log.tagged):
            whose = f" for {listing(combined.units[unit] for unit in lacking)}" if combined.units else ""
            message = (
                f"'{name}' never has a value{whose}, so all of that log is unobserved. Add an export "
                "with it, or make the state without it."
            )
            combined.warn("signal_missing", message)


def _notice_empty_cells(signals: Rows, combined: CombinedLog) -> None:
    """Beside a column that is always filled, like a status, an empty one may well mean "no reason"."""
    if combined.log.tagged:
        return
    empty = [values == UNSTATED for values in signals.values()]
    message = (
        "row(s) have an empty cell, in which the value before it holds. Under `log`, set `hold: false` if "
        'empty is a value of its own, `unobserved: [""]` if it means no data, or `hold: true` to confirm.'
    )
    doubtful = combined.log.hold is None and (len(empty) == 1 or not all(own.any() for own in empty))
    sparse = np.logical_or.reduce(empty)
    combined.note("warning" if doubtful else "info", "values_held", sparse, combined.rows, message)
