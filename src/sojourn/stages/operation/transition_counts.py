"""The stage that counts a log's transitions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sojourn.operation.estimation import CENSORED, StateSojourns, estimate_grouped, group
from sojourn.sorting import natural
from sojourn.stages.operation.suites import counts_suite
from sojourn.stages.stage import stage
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.operation import COUNTS, STATE_COUNTS
from sojourn.tables.output import Output


@stage(COUNTS, STATE_COUNTS, suite=counts_suite)
def transition_counts(sojourns: Output, state_names: tuple[str, ...]) -> Output:
    """Counts how often each state was followed by each other, and how long the sojourns lasted."""
    log = sojourns[SOJOURNS]
    names, stays = stays_in(log, state_names)
    dropped, adjusted = estimate_grouped(stays, adjust=False), estimate_grouped(stays, adjust=True)
    seen = np.nonzero(dropped.counts)
    counts = {
        "from_state": [names[state] for state in seen[0]],
        "to_state": [names[state] for state in seen[1]],
        "count": dropped.counts[seen],
        "mean_sojourn": dropped.means[seen],
        "adjusted_probability": adjusted.probabilities[seen],
        "adjusted_mean_sojourn": adjusted.means[seen],
    }
    censored = np.array([len(own.censored) for own in stays], int)
    states = {
        "state": names,
        "starts": np.bincount(state_codes(log["state"][_first_rows(log)], names), minlength=len(names)),
        "sojourns": dropped.counts.sum(axis=1) + censored,
        "censored": censored,
        "time": (dropped.counts * dropped.means).sum(axis=1) + [own.censored.sum() for own in stays],
        "mass_left": adjusted.mass_left,
    }
    figures = {"transitions": dropped.counts.sum(), "state_pairs": len(seen[0]), "censored": censored.sum()}
    return Output.of({COUNTS: pd.DataFrame(counts), STATE_COUNTS: pd.DataFrame(states)}, metrics=figures)


def stays_in(log: pd.DataFrame, declared: Sequence[str] = ()) -> tuple[list[str], list[StateSojourns]]:
    """The declared states, then the log's others in natural order, and the sojourns in each."""
    state, following = log["state"].astype("category"), log["next_state"].astype("category")
    named = {*declared, *state.cat.categories, *following.cat.categories}
    names = [*declared, *sorted(named.difference(declared), key=natural)]
    here, after = state_codes(state, names), state_codes(following, names)
    after[log["censored"].to_numpy(bool) | (after == here)] = CENSORED
    # A category that no row uses, say after a window was cut, is not a state of this log.
    used = np.zeros(len(names) + 1, bool)
    used[: len(declared)] = used[here] = used[after] = True
    if not used[:-1].all():
        renumbered = np.append(np.cumsum(used[:-1]) - 1, CENSORED).astype(here.dtype)
        here, after = renumbered[here], renumbered[after]
        names = [name for name, wanted in zip(names, used, strict=False) if wanted]
    return names, group(here, after, log["duration"].to_numpy(float), len(names))


def state_codes(column: pd.Series, names: Sequence[str]) -> np.ndarray:
    """Each row's place in `names`, or -1 where it has no state."""
    values = column.astype("category").cat
    places = np.append(pd.Index(names, dtype="str").get_indexer(values.categories), CENSORED)
    return places.astype(np.int16 if len(names) < 2**15 else np.int32)[values.codes.to_numpy()]


def _first_rows(log: pd.DataFrame) -> np.ndarray:
    first = np.zeros(len(log), bool)
    first[:1] = True
    for column in (log["unit"].astype("category").cat.codes, log["realization"].fillna(0)):
        values = column.to_numpy()
        first[1:] |= values[1:] != values[:-1]
    return first
