"""The stage that tests the model's assumptions against the log."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sojourn.operation.checks.differences import Difference
from sojourn.operation.checks.drift import History, drift, latest_first
from sojourn.operation.checks.markov_order import markov_order_test
from sojourn.operation.checks.shares import LEAST_SOJOURNS, jackknife_errors, shares_test
from sojourn.stages.operation.check_findings import check_findings
from sojourn.stages.operation.log_arrays import coded, realization_starts, unit_starts
from sojourn.stages.random_numbers import generator
from sojourn.stages.stage import stage
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.operation import STATES, TRANSITIONS
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import MODEL_CHECKS

_LONG_UNIT = 30  # sojourns


@stage(MODEL_CHECKS)
def model_checks(
    sojourns: Output,
    transition_probabilities: Output,
    limit_probabilities: Output,
    censoring: str,
    sojourn_unit: str,
    seed: int,
) -> Output:
    """Tests whether the log behaves as the model assumes: the next state depends only on the present one,
    the plant runs now as it did before, and the long-run shares of time match the observed ones."""
    log, states = sojourns[SOJOURNS], limit_probabilities[STATES]
    if log.empty:
        return Output()
    names, counts = states["state"].tolist(), states["sojourns"].to_numpy()
    transitions = transition_probabilities[TRANSITIONS]
    state, following, durations = columns = coded(log, names)
    new_unit, first = unit_starts(log), realization_starts(log)

    remembered = markov_order_test(state, following, first, len(names))
    rows = _rows("memory", [remembered], names)
    if remembered is None and len(log) >= LEAST_SOJOURNS and not _can_remember(transitions):
        rows[0]["verdict"] = "does not apply"

    times, ordering = _times(log, new_unit)
    used, weights = latest_first(times, state, counts, generator(seed))
    history = History(used, state[used], following[used], durations[used], first[used], weights)
    changes = drift(history, None if ordering else _unlogged(history, times, new_unit))
    rows += _rows("drift", changes, names, sampled=len(used) < len(log))

    if not states[["observed_share", "limit_probability"]].isna().any(axis=None):
        logged = (transitions["probability_source"] == "log").all()
        errors = jackknife_errors(columns, first, len(names), censoring == "adjust") if logged else None
        shares = states["observed_share"].to_numpy(), states["limit_probability"].to_numpy()
        rows += _rows("shares", [shares_test(*shares, counts, errors)], names)

    table, dropped = MODEL_CHECKS.frame(rows), censoring == "drop" and states["censored"].any()
    findings = check_findings(table, _remedy(log, changes, ordering), sojourn_unit, dropped)
    p_values = table.groupby("check")["p_value"].min().dropna().add_suffix("_p_value")
    return Output.of({MODEL_CHECKS: table}, findings, p_values.to_dict())


def _can_remember(transitions: pd.DataFrame) -> bool:
    """Whether some state has more than one way in and more than one way out."""
    forks, joins = (transitions[end][transitions[end].duplicated()] for end in ("from_state", "to_state"))
    return bool(forks.isin(joins).any())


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


def _unlogged(history: History, times: np.ndarray, new_unit: np.ndarray) -> np.ndarray | None:
    """Where units run side by side, how long each one's last state may have gone on after its only row."""
    starts = np.flatnonzero(new_unit)
    ends = np.append(starts[1:], len(times)) - 1
    if (times[ends] - times[starts]).sum() <= 1.5 * (times[ends].max() - times[starts].min()):
        return None
    still_open = np.isin(history.rows, ends) & (history.following < 0) & (history.durations == 0)
    return (times[ends].max() - times[history.rows]) * still_open


def _rows(
    check: str, differences: Sequence[Difference | None], names: Sequence[str], sampled: bool = False
) -> list[dict[str, Any]]:
    def row(found: Difference) -> dict[str, Any]:
        places = {key: getattr(found, key) for key in ("previous_state", "state", "to_state")}
        keys = ("verdict", "p_value", "quantity", "observed", "expected", "sojourns")
        named = {key: names[place] for key, place in places.items() if place is not None}
        return named | {key: getattr(found, key) for key in keys}

    rows = [row(found) for found in differences if found] or [{"verdict": "too few data"}]
    return [{"check": check, "sampled": sampled, **each} for each in rows]


def _remedy(log: pd.DataFrame, changes: Sequence[Difference], ordering: str) -> str:
    aim = "To describe the plant as it runs now,"
    if ordering or not changes:
        return f"The log has no times, so {ordering} count as recent. {aim} add times and set `window`."
    start, date = log[["start", "started_at"]].iloc[changes[0].since]
    when = f"{start:.10g}" if pd.isna(date) else f"{date:%Y-%m-%d %H:%M} UTC"
    return f"{aim} set `window.start` to when it changed, which was very roughly {when}."
