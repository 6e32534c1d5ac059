"""What in the finished sojourns suggests that the log was misread."""

import re

import numpy as np

from sojourn.findings import Finding, listing
from sojourn.inputs.operation_log.shaping.ledger import GAP, Ledger
from sojourn.inputs.operation_log.shaping.parts import Rows
from sojourn.inputs.tabular.values.names import skeleton

_NO_DATA = (
    "unavailable nodata unknown bad badinput badquality iotimeout commfail commloss commsloss nocomm nocomms "
    "nocommunication communicationloss communicationlost notconnected disconnected nan null "
    "ptcreated intfshut cens censored"
)
_FEWEST = 5  # among fewer sojourns, one is bound to be most of the time


def means_no_data(value: str) -> bool:
    return skeleton(value) in _NO_DATA.split() or value.casefold() == "#n/a"


def remark(spells: Rows, states: list[str], declared: bool, ledger: Ledger) -> None:
    """`states` are those that occur."""
    instant = (spells["duration"] == 0) & (spells["next_state"] != GAP)
    cause = "Rows with equal times keep their order." if ledger.kind.clock else ""
    ledger.note(
        "info", "zero_durations", instant, spells, f"sojourn(s) last no time, and are kept. {cause}".strip()
    )
    if len(spells["row"]) > 1:
        _dominant_sojourn(spells, ledger)
        if ledger.kind.clock:
            _dominant_gap(spells, ledger)
    if not declared:
        _doubtful_states(states, ledger)
    _idle_keys(ledger)


def _length(ticks: float, ledger: Ledger) -> str:
    return f"{ticks / ledger.ticks:,.6g} {ledger.sojourn_unit}s"


def _dominant_sojourn(spells: Rows, ledger: Ledger) -> None:
    durations = spells["duration"]
    longest, total = int(np.argmax(durations)), durations.sum(dtype=float)
    share = durations[longest] / total if total else 0.0
    second = max(durations[:longest].max(initial=0), durations[longest + 1 :].max(initial=0))
    if (share > 0.5 and len(durations) >= _FEWEST) or (share > 0.1 and durations[longest] > 20 * second > 0):
        remedy = "list its value under `log.unobserved`" + (
            ", or set `max_gap`" if ledger.kind.shape == "events" else ""
        )
        message = (
            f"one sojourn in '{ledger.states[spells['state'][longest]]}' lasts "
            f"{_length(durations[longest], ledger)} "
            f"and dominates the log, with {share:.0%} of all its time. If the row is wrong or stale, "
            "correct it; "
            f"if nothing was recorded then, {remedy}."
        )
        ledger.findings.append(
            Finding("warning", "dominant_sojourn", message, *ledger.place(spells, longest))
        )


def _dominant_gap(spells: Rows, ledger: Ledger) -> None:
    after = np.flatnonzero(spells["begins"][1:] & (spells["unit"][1:] == spells["unit"][:-1]))
    if not after.size:
        return
    gaps = spells["start"][after + 1] - spells["start"][after] - spells["duration"][after]
    if gaps.max() > spells["duration"].sum(dtype=float) + gaps.sum(dtype=float) - gaps.max():
        message = (
            f"a silence of {_length(gaps.max(), ledger)} before this row dominates the log. "
            "It counts for nothing, "
            "but check for a wrong date or a missing file."
        )
        place = ledger.place(spells, int(after[np.argmax(gaps)]) + 1)
        ledger.findings.append(Finding("warning", "dominant_silence", message, *place))


def _doubtful_states(states: list[str], ledger: Ledger) -> None:
    if empty := [
        state for state in states if means_no_data(state) and state not in ledger.log.rename.values()
    ]:
        message = (
            f"{listing(empty)} counted as a state, but may mean 'no data'. If so, "
            "list it under `log.unobserved`; "
            "if not, declare the `states`."
        )
        ledger.findings.append(Finding("warning", "no_data_state", message))
    if sums := [state for state in states if re.match(r"(?i)((grand|sub) ?)?totals?\b", state)]:
        message = (
            f"{listing(sums)} counted as a state, but may be a sum of other rows. If so, remove those rows, "
            "or keep the others with `log.where`; if not, declare the `states`."
        )
        ledger.findings.append(Finding("warning", "total_as_state", message))
    alike: dict[str, list[str]] = {}
    for state in states:
        if any(map(str.isalpha, state)):
            alike.setdefault(skeleton(state), []).append(state)
    if twins := [state for group in alike.values() if len(group) > 1 for state in group]:
        message = (
            f"{listing(twins)} differ only in punctuation, and count as different states. "
            "Join them with `log.rename`."
        )
        ledger.findings.append(Finding("warning", "similar_states", message))


def _idle_keys(ledger: Ledger) -> None:
    log, shape = ledger.log, ledger.kind.shape
    idle = [key for key in ("fill", "priority") if getattr(log, key) and shape != "intervals"]
    if log.max_gap is not None and shape == "durations":
        idle.append("max_gap")
    if idle:
        message = (
            f"{listing(idle)} under `log` has no effect on a log of {shape}. Remove it, or check `columns`."
        )
        ledger.findings.append(Finding("warning", "idle_key", message))
