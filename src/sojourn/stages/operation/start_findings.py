"""Says which state the plant is taken to start in, and what was passed over."""

from collections.abc import Iterator

import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.stages.operation.process import LEAST_REALIZATIONS, Start, chosen_start, start_weights
from sojourn.study import STUDY_FILE

_MOST_STATES = 4


def start_findings(starts: pd.DataFrame, states: pd.DataFrame) -> Iterator[Finding]:
    weights = start_weights(starts, states)
    start, logged = chosen_start(weights), weights["logged"].sum()
    where = _states(weights[start.value])
    lost = starts[~starts["state"].isin(weights.index)]
    if start is Start.LOG:
        message = f"The plant is taken to start as the log's {logged:,} unbroken stretches did: {where}."
    elif start is Start.GIVEN:
        message = f"The plant is taken to start as `operation.initial` says: {where}."
    else:
        message = f"The plant is taken to start in a state drawn by the long-run shares of time: {where}."
        if logged:
            message += (
                f" The log has {logged} unbroken stretch{'es' * int(logged > 1)}, and it takes "
                f"{LEAST_REALIZATIONS} to tell how the plant starts."
            )
        message += " If you know its first state, give it under `operation.initial`."
    if start is not Start.GIVEN and (uncounted := lost["logged"].sum()):
        message += f" Logged starts in a state with no known way on are not counted ({uncounted:,})."
    yield Finding("info", "starting_state", message)

    if start is Start.LOG and starts["given"].any():
        message = (
            f"The log has {logged:,} first states of its own, so `operation.initial` is not used. Remove it."
        )
        yield Finding("warning", "given_not_used", message, STUDY_FILE)
    elif lost["given"].any():
        instead = "its other states" if start is Start.GIVEN else "the long-run shares of time"
        message = (
            f"`operation.initial` names {listing(lost['state'][lost['given'] > 0])}, with no known way on, "
            f"so the start is drawn from {instead}. Add the exits under `operation.transitions`."
        )
        yield Finding("warning", "given_not_used", message, STUDY_FILE)


def _states(weights: pd.Series) -> str:
    shares = (weights[weights > 0] / weights.sum()).sort_values(ascending=False, kind="stable")
    if len(shares) == 1:
        return f"in {listing(shares.index)}"
    named = ", ".join(f"{100 * share:.3g}% in '{state}'" for state, share in shares[:_MOST_STATES].items())
    return named + f", and the rest in {len(shares) - _MOST_STATES} more" * (len(shares) > _MOST_STATES)
