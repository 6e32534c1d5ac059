"""Rebuilds the operation process from the stages' tables."""

import json
from enum import Enum
from functools import lru_cache

import numpy as np
import pandas as pd

from sojourn.distributions.families import law_from, with_mean
from sojourn.operation.chain import without_dead_ends
from sojourn.operation.process import Process
from sojourn.stages.operation.transition_rows import matrices, transitions_in
from sojourn.tables.operation import SOJOURN_FITS, STARTS, STATES, TRANSITIONS
from sojourn.tables.output import Output

LEAST_REALIZATIONS = 10  # with fewer, p_b(0) says little more than where the export happens to begin


class Start(Enum):
    """What the first state is drawn from: the log's p_b(0), `operation.initial`, or the mix's own p_b."""

    LOG = "logged"
    GIVEN = "given"
    LONG_RUN = "limit_probability"


def start_from(transition_probabilities: Output, limit_probabilities: Output) -> Start:
    """The start that `process_from` gives its process."""
    return chosen_start(start_weights(transition_probabilities[STARTS], limit_probabilities[STATES]))


def start_weights(starts: pd.DataFrame, states: pd.DataFrame) -> pd.DataFrame:
    """A column for each `Start`, by its value, and a row for each state that the process can go on from."""
    weights = starts.assign(limit_probability=states["limit_probability"])
    return weights[states["role"].isin(["recurrent", "transient"])].set_index("state")


def chosen_start(weights: pd.DataFrame) -> Start:
    if weights[Start.LOG.value].sum() >= LEAST_REALIZATIONS:
        return Start.LOG
    return Start.GIVEN if weights[Start.GIVEN.value].any() else Start.LONG_RUN


@lru_cache(maxsize=1)  # so that the stages of one run build the laws once
def process_from(
    transition_probabilities: Output, limit_probabilities: Output, fit_tests: Output
) -> Process | None:
    """The process in the sojourn unit, or None where it has no single limit or never changes state.

    Each law is the chosen one stretched to the mean M_bl, so the process has the published time shares.
    """
    states = limit_probabilities[STATES]
    if len(states) < 2 or states["limit_probability"].hasnans:
        return None
    probabilities, means = matrices(transition_probabilities[TRANSITIONS], states["state"].tolist())
    kept, probabilities = without_dead_ends(probabilities)
    probabilities, means = probabilities[np.ix_(kept, kept)], means[np.ix_(kept, kept)]
    names = tuple(states["state"][kept])
    weights = start_weights(transition_probabilities[STARTS], states)
    initial = weights[chosen_start(weights).value].to_numpy(float)
    chosen = fit_tests[SOJOURN_FITS].loc[lambda fits: fits["chosen"]]
    specs = dict(zip(transitions_in(chosen), chosen["parameters"], strict=True))
    laws = {
        (source, to): with_mean(
            law_from(json.loads(specs[names[source], names[to]])), float(means[source, to])
        )
        for source, to in np.argwhere(probabilities).tolist()
    }
    return Process(names, initial / initial.sum(), probabilities, laws)
