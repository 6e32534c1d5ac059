"""What in the finished sojourns suggests that the log was misread."""

import re

import numpy as np

from sojourn.findings import listing
from sojourn.inputs.operation_log.shaping.combined import GAP, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows
from sojourn.inputs.tabular.values.names import skeleton

_NO_DATA = (
    "unavailable nodata unknown bad badinput badquality iotimeout commfail commloss commsloss nocomm nocomms "
    "nocommunication communicationloss communicationlost notconnected disconnected nan null "
    "ptcreated intfshut cens censored"
)
_FEWEST = 5  # among fewer sojourns, one is bound to be most of the time


def means_no_data(value: str) -> bool:
    return skeleton(value) in _NO_DATA.split() or value.casefold() == "#n/a"


def check_plausibility(sojourns: Rows, states: list[str], combined: CombinedLog) -> None:
    """`states` are those that occur."""
    instant = (sojourns["duration"] == 0) & (sojourns["next_state"] != GAP)
    cause = " Rows with equal times keep their order." if combined.kind.clock else ""
    combined.note(
        "info", "zero_durations", instant, sojourns, f"sojourn(s) last no time, and are kept.{cause}"
    )
    if len(sojourns["row"]) > 1:
        _dominant_sojourn(sojourns, combined)
        if combined.kind.clock:
            _dominant_gap(sojourns, combined)
    if not combined.declared:
        _doubtful_states(states, combined)
    _idle_keys(combined)


def _dominant_sojourn(sojourns: Rows, combined: CombinedLog) -> None:
    durations = sojourns["duration"]
    longest, total = int(np.argmax(durations)), durations.sum(dtype=float)
    share = durations[longest] / total if total else 0.0
    second = max(durations[:longest].max(initial=0), durations[longest + 1 :].max(initial=0))
    if (share > 0.5 and len(durations) >= _FEWEST) or (share > 0.1 and durations[longest] > 20 * second > 0):
        state = combined.states[sojourns["state"][longest]]
        or_else = ", or set `max_gap`" if combined.kind.shape == "events" else ""
        message = (
            f"one sojourn in '{state}' lasts {combined.length(durations[longest])} and dominates the log, "
            f"with {share:.0%} of all its time. If the row is wrong or stale, correct it; "
            f"if nothing was recorded then, list its value under `log.unobserved`{or_else}."
        )
        combined.warn("dominant_sojourn", message, sojourns, longest)


def _dominant_gap(sojourns: Rows, combined: CombinedLog) -> None:
    after = np.flatnonzero(sojourns["begins"][1:] & (sojourns["unit"][1:] == sojourns["unit"][:-1]))
    if not after.size:
        return
    gaps = sojourns["start"][after + 1] - sojourns["start"][after] - sojourns["duration"][after]
    if gaps.max() > sojourns["duration"].sum(dtype=float) + gaps.sum(dtype=float) - gaps.max():
        message = (
            f"a silence of {combined.length(gaps.max())} before this row dominates the log. "
            "It counts for nothing, but check for a wrong date or a missing file."
        )
        combined.warn("dominant_silence", message, sojourns, int(after[np.argmax(gaps)]) + 1)


def _doubtful_states(states: list[str], combined: CombinedLog) -> None:
    renamed = combined.log.rename.values()
    if empty := [state for state in states if means_no_data(state) and state not in renamed]:
        message = (
            f"{listing(empty)} counted as a state, but may mean 'no data'. If so, "
            "list it under `log.unobserved`; if not, declare the `states`."
        )
        combined.warn("no_data_state", message)
    if sums := [state for state in states if re.match(r"(?i)((grand|sub) ?)?totals?\b", state)]:
        message = (
            f"{listing(sums)} counted as a state, but may be a sum of other rows. If so, remove those rows, "
            "or keep the others with `log.where`; if not, declare the `states`."
        )
        combined.warn("total_as_state", message)
    alike: dict[str, list[str]] = {}
    for state in states:
        if any(map(str.isalpha, state)):
            alike.setdefault(skeleton(state), []).append(state)
    if twins := [state for group in alike.values() if len(group) > 1 for state in group]:
        message = (
            f"{listing(twins)} differ only in punctuation, and count as different states. "
            "Join them with `log.rename`."
        )
        combined.warn("similar_states", message)


def _idle_keys(combined: CombinedLog) -> None:
    log, shape = combined.log, combined.kind.shape
    idle = [key for key in ("fill", "priority") if getattr(log, key) and shape != "intervals"]
    if log.max_gap is not None and shape == "durations":
        idle.append("max_gap")
    if idle:
        message = (
            f"{listing(idle)} under `log` has no effect on a log of {shape}. Remove it, or check `columns`."
        )
        combined.warn("idle_key", message)
