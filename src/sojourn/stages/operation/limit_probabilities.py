"""The stage that finds each state's long-run share of time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.operation.chain import LongRun, long_run
from sojourn.stages.operation.start_findings import start_findings
from sojourn.stages.operation.transition_rows import matrices
from sojourn.stages.stage import stage
from sojourn.tables.operation import STARTS, STATE_INPUTS, STATES, TRANSITIONS
from sojourn.tables.output import Output

MUCH_TIME = 0.05
_MISSING = "Long-run time shares, and all that rests on them, are missing."


@stage(STATES)
def limit_probabilities(
    transition_probabilities: Output, state_names: tuple[str, ...], horizon_length: float
) -> Output:
    """Finds each state's long-run share of time, and the time to expect in it over the planning horizon."""
    states = transition_probabilities[STATE_INPUTS].copy()
    if len(state_names) == len(states) == 1:
        return _sole_state(states, horizon_length)
    probabilities, means = matrices(transition_probabilities[TRANSITIONS], states["state"].tolist())
    run = long_run(probabilities, means)
    met = probabilities.any(axis=0) | probabilities.any(axis=1) | (states["sojourns"] > 0)
    roles = np.full(len(states), "never seen", object)
    roles[met | (states["initial_probability"] > 0)] = "set aside"
    roles[run.kept] = "transient"
    for members in run.classes:
        roles[members] = "recurrent"
    states = states.assign(
        role=roles,
        mean_sojourn=run.mean_sojourns,
        embedded_probability=np.nan if run.embedded is None else run.embedded,
        limit_probability=np.nan if run.limit is None else run.limit,
        total_time=np.nan if run.limit is None else run.limit * horizon_length,
    )
    if run.limit is None:
        return Output.of({STATES: states}, [_no_limit(states, run, bool(probabilities.any()))])
    metrics = {
        "recurrent_states": len(run.classes[0]),
        "largest_share": run.limit.max(),
        "mean_time_per_transition": (states["embedded_probability"] * states["mean_sojourn"]).sum(),
    }
    findings = [*_states_left_out(states), *start_findings(transition_probabilities[STARTS], states)]
    return Output.of({STATES: states}, findings, metrics)


def _sole_state(states: pd.DataFrame, horizon: float) -> Output:
    states = states.assign(
        role="recurrent", embedded_probability=1.0, limit_probability=1.0, total_time=horizon
    )
    message = (
        f"The study declares only the state {listing(states['state'])}, so the plant spends all its time "
        "there. It has no mean sojourn, and the lifetime models agree."
    )
    return Output.of({STATES: states}, [Finding("info", "one_state", message)], {"largest_share": 1.0})


def _no_limit(states: pd.DataFrame, run: LongRun, any_transition: bool) -> Finding:
    if len(run.classes) > 1:
        groups = [f"({listing(states['state'].iloc[members], most=6)})" for members in run.classes]
        rest = f" and {len(groups) - 5} more" if len(groups) > 5 else ""
        code, cause = (
            "several_closed_classes",
            f"The states fall into {len(groups)} closed classes, groups that are never left once entered: "
            f"{', '.join(groups[:5])}{rest}. The long run depends on the start. Give each group a study of "
            "its own, or add the transitions between them under `operation`.",
        )
    elif run.classes:
        code, cause = (
            "no_time_passes",
            f"Every completed sojourn in {listing(states['state'].iloc[run.classes[0]])} lasts 0. Check the "
            "log's time or duration column, and the means under `operation`.",
        )
    elif any_transition:
        code, cause = (
            "no_return",
            "The process never comes back to a state that it has left: it runs through "
            f"{listing(states['state'][states['role'] == 'set aside'])} and stops. Log a longer period, or "
            "add the ways back under `operation`.",
        )
    elif states["sojourns"].any():
        code, cause = (
            "no_transitions",
            "The log shows no change of state. Check the state column and `log.max_gap`, log a longer "
            "period, or give the transitions under `operation`.",
        )
    else:
        code, cause = (
            "no_operation_data",
            "There is no logged sojourn and no given transition. Put a log in logs/, or give experts' "
            "figures under `operation`.",
        )
    return Finding("error", code, f"{cause} {_MISSING}")


def _states_left_out(states: pd.DataFrame) -> Iterator[Finding]:
    by_role = {role: rows["state"] for role, rows in states.groupby("role")}
    if "never seen" in by_role:
        yield Finding(
            "warning" if states["sojourns"].any() else "info",
            "state_never_seen",
            f"No sojourn or transition involves {listing(by_role['never seen'])}, so the long-run share "
            "there is 0. If the plant does get there, check the spelling or add the transitions under "
            "`operation`.",
        )
    if "set aside" in by_role:
        # A log has to end somewhere, but experts' figures that do so have probably lost a row.
        aside = states[states["role"] == "set aside"]
        yield Finding(
            "info" if aside["sojourns"].all() else "warning",
            "state_set_aside",
            f"No way back from {listing(aside['state'])} is logged or given. Such a state is set aside: its "
            "long-run share is 0, and the transitions into it are left out of the long run. To count it, add "
            "its exits under `operation`.",
        )
    if "transient" in by_role:
        yield Finding(
            "info",
            "transient_states",
            f"The process leaves {listing(by_role['transient'])} for good (transient), so the long-run share "
            "there is 0. If the plant does return, add the way back under `operation`.",
        )
    passing = states[(states["role"] != "recurrent") & (states["observed_share"] > 0)]
    if (share := passing["observed_share"].sum()) > MUCH_TIME:
        names = passing.sort_values("observed_share", ascending=False, kind="stable")["state"]
        yield Finding(
            "warning",
            "time_left_out",
            f"{share:.0%} of the logged time is in {listing(names)}, whose long-run share is 0, so the "
            "results describe only the rest. Log a longer period, or add the missing transitions under "
            "`operation`.",
        )
