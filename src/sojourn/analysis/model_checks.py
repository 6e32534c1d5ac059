"""The stage that tests the model's assumptions against the log."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sojourn.analysis.sampling_error import coded
from sojourn.analysis.stage import Output, stage
from sojourn.findings import Finding
from sojourn.operation.balance import balance, gap_errors
from sojourn.operation.differences import Difference
from sojourn.operation.drift import History, drift, latest_first
from sojourn.operation.memory import memory
from sojourn.store.tables.logs import SOJOURNS
from sojourn.store.tables.operation import STATES, TRANSITIONS
from sojourn.store.tables.uncertainty import MODEL_CHECKS

_LONG_UNIT = 30  # sojourns
_NAMED = 3
_QUESTIONS = {
    "memory": "whether the next state depends on the previous one",
    "drift": "whether the plant has changed lately",
    "shares": "whether the long-run shares match the observed ones",
}


@stage(MODEL_CHECKS)
def model_checks(
    sojourns: Output, transition_probabilities: Output, limit_probabilities: Output, censoring: str, seed: int
) -> Output:
    """Tests whether the log behaves as the model assumes: the next state depends only on the present one,
    the plant runs now as it did before, and the long-run shares of time match the observed ones."""
    log, states = sojourns[SOJOURNS], limit_probabilities[STATES]
    if log.empty:
        return Output()
    names, counts = states["state"].tolist(), states["sojourns"].to_numpy()
    state, following, durations = columns = coded(log, names)
    new_unit = _changes(log["unit"].astype("category").cat.codes.to_numpy())
    first = new_unit | _changes(log["realization"].fillna(0).to_numpy())
    times, ordering = _times(log, new_unit)
    rows, weights = latest_first(times, state, counts, np.random.default_rng(seed))
    found = {
        "memory": [memory(_triples(state, following, first, len(names)))],
        "drift": drift(History(rows, state[rows], following[rows], durations[rows], first[rows], weights)),
    }
    if not states[["observed_share", "limit_probability"]].isna().any(axis=None):
        logged = (transition_probabilities[TRANSITIONS]["probability_source"] == "log").all()
        errors = gap_errors(columns, first, len(names), censoring == "adjust") if logged else None
        shares = states["observed_share"].to_numpy(), states["limit_probability"].to_numpy()
        found["shares"] = [balance(*shares, counts, errors)]
    checks = {check: [each for each in own if each is not None] for check, own in found.items()}
    table = [
        {"check": check, "sampled": check == "drift" and len(rows) < len(log), **row}
        for check, own in checks.items()
        for row in [_row(each, names) for each in own] or [{"verdict": "too few data"}]
    ]
    findings = _findings(checks, names, log, ordering, censoring == "drop" and states["censored"].any())
    figures = {
        f"{check}_p_value": own[0].p_value for check, own in checks.items() if own and own[0].p_value >= 0
    }
    return Output.of({MODEL_CHECKS: table}, findings, figures)


def _changes(values: np.ndarray) -> np.ndarray:
    return np.append(True, values[1:] != values[:-1])


def _times(log: pd.DataFrame, new_unit: np.ndarray) -> tuple[np.ndarray, str]:
    """What puts the sojourns in order of time, and what that assumes."""
    if not log["start"].hasnans:
        return log["start"].to_numpy(float), ""
    starts = np.flatnonzero(new_unit)
    sizes = np.diff(starts, append=len(log))
    if np.median(sizes) >= _LONG_UNIT or len(sizes) == 1:
        progress = np.repeat(1 / sizes, sizes)
        progress[starts[1:]] -= 1
        return np.cumsum(progress, out=progress), "each unit's last rows"
    files = log["file"].astype("category").cat
    ranks = np.append(np.argsort(files.categories.argsort()), 0)
    return ranks[files.codes.to_numpy()] * 2.0**32 + log["row"].fillna(0).to_numpy(float), "the last rows"


def _triples(state: np.ndarray, following: np.ndarray, first: np.ndarray, size: int) -> np.ndarray:
    """The counts by state, previous state and next state."""
    keys = (state[1:].astype(np.int32) * size + state[:-1]) * size + following[1:]
    linked = ~first[1:] & (following[1:] >= 0) & (following[:-1] == state[1:])
    return np.bincount(keys[linked], minlength=size**3).reshape(size, size, size)


def _row(found: Difference, names: Sequence[str]) -> dict[str, Any]:
    places = {key: getattr(found, key) for key in ("previous_state", "state", "to_state")}
    keys = ("verdict", "p_value", "quantity", "observed", "expected", "sojourns")
    named = {key: None if place is None else names[place] for key, place in places.items()}
    return named | {key: getattr(found, key) for key in keys}


def _findings(
    checks: Mapping[str, list[Difference]],
    names: Sequence[str],
    log: pd.DataFrame,
    ordering: str,
    dropped: bool,
) -> Iterator[Finding]:
    failed = {check: [each for each in own if each.verdict == "differs"] for check, own in checks.items()}
    for found in failed["memory"]:
        row = _row(found, names)
        yield Finding(
            "warning",
            "next_state_has_memory",
            f"The next state depends on the previous one too, which the model leaves out ({_chance(found)}). "
            f"After '{row['previous_state']}', '{row['state']}' leads to '{row['to_state']}' "
            f"{found.observed:.0%} of the time, against {found.expected:.0%} overall. The shares of time "
            "hold, but the forecast and the `ageing` and `restart` lifetimes may be off. Log that state under "
            "a name for each way into it, or give units that are run differently a study each.",
        )
    if changes := failed["drift"]:
        rest = f"; and {len(changes) - _NAMED} more in the table `model_checks`" * (len(changes) > _NAMED)
        remedy = (
            f"The log has no times, so {ordering} count as recent. To describe the plant as it runs now, "
            "analyse only those, or add times and set `window`."
            if ordering
            else "To describe the plant as it runs now, set `window.start` to when it changed, which was "
            f"very roughly {_when(log, changes[0])}."
        )
        yield Finding(
            "warning",
            "recent_records_differ",
            f"Recent records differ from earlier ones ({_chance(changes[0])}): "
            f"{'; '.join(_change(each, names) for each in changes[:_NAMED])}{rest}. The results average over "
            f"both. {remedy}",
        )
    for found in failed.get("shares", ()):
        remedy = "Try `censoring: adjust`, or log" if dropped else "Log"
        yield Finding(
            "warning",
            "shares_miss_observed",
            f"The model gives '{names[found.state]}' {found.expected:.1%} of the time in the long run, but the "
            f"log has {found.observed:.1%}. That happens where records are short and tend to start or end in "
            f"certain states, or where given figures disagree with the log. {remedy} longer unbroken periods.",
        )
    if untested := [_QUESTIONS[check] for check, own in checks.items() if not own]:
        message = f"The log has too few data to test {', or '.join(untested)}. The model assumes all is well."
        yield Finding("info", "too_few_data_to_check", message)


def _chance(found: Difference) -> str:
    return "p < 0.001" if found.p_value < 0.001 else f"p = {found.p_value:.2g}"


def _when(log: pd.DataFrame, found: Difference) -> str:
    date = log["started_at"].iloc[found.since]
    return f"{log['start'].iloc[found.since]:.10g}" if pd.isna(date) else f"{date:%Y-%m-%d %H:%M} UTC"


def _change(found: Difference, names: Sequence[str]) -> str:
    last = f"the last {found.sojourns:,} sojourns in '{names[found.state]}'"
    if found.to_state is not None:
        return f"{found.observed:.0%} of {last} led to '{names[found.to_state]}', against {found.expected:.0%} before"
    size = f" ({found.observed / found.expected - 1:+.0%})" if found.expected > 0 else ""
    return f"{last} lasted {found.observed:.4g} on average, against {found.expected:.4g} before{size}"
