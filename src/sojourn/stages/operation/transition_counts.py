"""The stage that counts a log's transitions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sojourn.operation.estimation import StateSojourns, estimate_grouped, group
from sojourn.sorting import natural
from sojourn.stages.operation.log_arrays import coded, realization_starts, state_codes
from sojourn.stages.operation.suites import counts_suite
from sojourn.stages.operation.transition_rows import matrix
from sojourn.stages.stage import stage
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.operation import COUNTS, GROUPED_DURATIONS, STATE_COUNTS
from sojourn.tables.output import Output


@stage(COUNTS, STATE_COUNTS, GROUPED_DURATIONS, suite=counts_suite)
def transition_counts(sojourns: Output, state_names: tuple[str, ...]) -> Output:
    """Counts how often each state was followed by each other, and how long the sojourns lasted."""
    log = sojourns[SOJOURNS]
    names = _state_names(log, state_names)
    grouped = group(*coded(log, names), len(names))
    dropped, adjusted = estimate_grouped(grouped, adjust=False), estimate_grouped(grouped, adjust=True)
    seen = np.nonzero(dropped.counts)
    counts = {
        "from_state": [names[state] for state in seen[0]],
        "to_state": [names[state] for state in seen[1]],
        "count": dropped.counts[seen],
        "mean_sojourn": dropped.means[seen],
        "adjusted_probability": adjusted.probabilities[seen],
        "adjusted_mean_sojourn": adjusted.means[seen],
    }
    censored = np.array([len(own.censored) for own in grouped], int)
    states = {
        "state": names,
        "starts": np.bincount(
            state_codes(log["state"].take(np.flatnonzero(realization_starts(log))), names),
            minlength=len(names),
        ),
        "sojourns": dropped.counts.sum(axis=1) + censored,
        "censored": censored,
        "time": (dropped.counts * dropped.means).sum(axis=1) + [own.censored.sum() for own in grouped],
        "mass_left": adjusted.mass_left,
    }
    metrics = {"transitions": dropped.counts.sum(), "state_pairs": len(seen[0]), "censored": censored.sum()}
    durations = np.concatenate(
        [[], *(part for own in grouped for part in (own.censored, *own.completed.values()))]
    )
    tables = {COUNTS: counts, STATE_COUNTS: states, GROUPED_DURATIONS: {"duration": durations}}
    return Output.of(
        {table: pd.DataFrame(columns, copy=False) for table, columns in tables.items()}, metrics=metrics
    )


def grouped_in(counted: Output) -> tuple[list[str], list[StateSojourns]]:
    """The states and the sojourns in each, as `transition_counts` grouped and sorted them."""
    names, durations = (
        counted[STATE_COUNTS]["state"].tolist(),
        counted[GROUPED_DURATIONS]["duration"].to_numpy(),
    )
    counts = matrix(counted[COUNTS], names, "count").astype(int)
    sizes = np.column_stack([counted[STATE_COUNTS]["censored"], counts])
    ends = sizes.cumsum().reshape(sizes.shape)
    grouped = []
    for size, end in zip(sizes, ends, strict=True):
        completed = {to: durations[end[to] : end[to + 1]] for to in np.flatnonzero(size[1:]).tolist()}
        grouped.append(StateSojourns(completed, durations[end[0] - size[0] : end[0]]))
    return names, grouped


def _state_names(log: pd.DataFrame, declared: Sequence[str]) -> list[str]:
    """The declared states, then the log's others in natural order."""
    entered = log["next_state"].array[~log["censored"].to_numpy(bool)]
    logged = {*log["state"].unique(), *entered.unique().dropna()}
    return [*declared, *sorted(logged.difference(declared), key=natural)]
