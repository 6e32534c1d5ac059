"""Rebuilds the operation process from the stages' tables."""

import json
from functools import lru_cache

import numpy as np

from sojourn.distributions.families import law_from, with_mean
from sojourn.operation.chain import without_dead_ends
from sojourn.operation.process import Process
from sojourn.stages.operation.transition_rows import matrices, transitions_in
from sojourn.tables.operation import SOJOURN_FITS, STATES, TRANSITIONS
from sojourn.tables.output import Output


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
    initial = states["initial_probability"].fillna(0).to_numpy()[kept]
    if not initial.any():
        initial = states["limit_probability"].to_numpy()[kept]
    chosen = fit_tests[SOJOURN_FITS].loc[lambda fits: fits["chosen"]]
    specs = dict(zip(transitions_in(chosen), chosen["parameters"], strict=True))
    laws = {
        (source, to): with_mean(
            law_from(json.loads(specs[names[source], names[to]])), float(means[source, to])
        )
        for source, to in np.argwhere(probabilities).tolist()
    }
    return Process(names, initial / initial.sum(), probabilities, laws)
