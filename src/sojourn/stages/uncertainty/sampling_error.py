"""From the stages' tables to the sampling error of the operation process, and its rows of `intervals`."""

import numpy as np
import pandas as pd

from sojourn.distributions.families import law_from
from sojourn.distributions.survival import variation
from sojourn.operation.chain import without_dead_ends
from sojourn.stages.operation.log_arrays import coded
from sojourn.stages.operation.transition_rows import matrices, matrix
from sojourn.study.operation import Operation
from sojourn.uncertainty.analytic_intervals import StateErrors, probability_intervals, transition_errors
from sojourn.uncertainty.transition_statistics import TransitionStatistics, weighted_sample


def statistics_in(
    log: pd.DataFrame,
    transitions: pd.DataFrame,
    states: pd.DataFrame,
    operation: Operation,
    adjust: bool,
    rng: np.random.Generator,
) -> tuple[TransitionStatistics, bool]:
    """The statistics, and whether the spread of the sojourns was taken from a sample of the log.

    Sojourns behind a given count have the spread of their given law, or else an exponential law's.
    """
    names = states["state"].tolist()
    probabilities, means = matrices(transitions, names)
    counts = matrix(transitions, names, "count")
    variations = np.ones_like(means)
    for source, row in operation.transitions.items():
        for target, given in row.items():
            if given.law and given.count:
                variations[names.index(source), names.index(target)] = variation(law_from(given.law))
    statistics = TransitionStatistics.assumed(
        probabilities, means, counts, variations, without_dead_ends(probabilities)[0]
    )
    if log.empty:
        return statistics, False
    censored = states["censored"].to_numpy(float) * adjust
    rows = weighted_sample(statistics, coded(log, names), censored, rng)
    statistics.measure(rows)
    return statistics, len(rows.kinds) < len(log) - states["censored"].sum() + censored.sum()


def operation_rows(statistics: TransitionStatistics, states: pd.DataFrame) -> list[pd.DataFrame]:
    """p_bl, M_bl and M_b, where they rest on counts. A mean of 0 has no scale to be unsure by."""
    names, counted = states["state"].to_numpy(object), statistics.seen > 0
    keys = pd.DataFrame({"state": names[statistics.sources], "to_state": names[statistics.targets]})
    means = states["mean_sojourn"].to_numpy()
    whole = (statistics.by_state(~counted * statistics.lasting * 1.0) == 0) & (means > 0)
    return [
        with_ends(keys, "probability", statistics.probabilities, probability_intervals(statistics))[counted],
        with_ends(
            keys,
            "mean_sojourn",
            statistics.means,
            statistics.means * transition_errors(statistics).factors(),
        )[counted & (statistics.means > 0)],
        with_ends(
            states[["state"]], "mean_sojourn", means, means * StateErrors.of(statistics).error.factors()
        )[whole],
    ]


def with_ends(keys: pd.DataFrame, quantity: str, estimates: np.ndarray, ends: np.ndarray) -> pd.DataFrame:
    return keys.assign(quantity=quantity, estimate=estimates, low=ends[0], high=ends[1])
