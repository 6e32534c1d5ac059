"""From the stages' tables to the sampling error of the operation process, and its rows of `intervals`."""

import numpy as np
import pandas as pd

from sojourn.distributions.families import law_from
from sojourn.distributions.survival import variation
from sojourn.operation.chain import without_dead_ends
from sojourn.operation.estimation import CENSORED
from sojourn.stages.operation.transition_counts import state_codes
from sojourn.stages.operation.transition_rows import matrices
from sojourn.study.operation import Operation
from sojourn.uncertainty.analytic_intervals import StateErrors, probability_intervals, transition_errors
from sojourn.uncertainty.transition_statistics import TransitionStatistics, telling_rows


def generator(seed: int) -> np.random.Generator:
    """A stream apart from the seed's plain one, which a made-up log may well have been drawn from."""
    return np.random.default_rng(seed).spawn(1)[0]


def coded(log: pd.DataFrame, names: list[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each sojourn's state, its next state or `CENSORED`, and its duration."""
    state, following = state_codes(log["state"], names), state_codes(log["next_state"], names)
    following[log["censored"].to_numpy(bool) | (following == state)] = CENSORED
    return state, following, log["duration"].to_numpy(float)


def evidence_in(
    log: pd.DataFrame,
    transitions: pd.DataFrame,
    states: pd.DataFrame,
    operation: Operation,
    adjust: bool,
    rng: np.random.Generator,
) -> tuple[TransitionStatistics, bool]:
    """The evidence, and whether the spread of the sojourns was taken from a sample of the log.

    Sojourns behind a given count have the spread of their given law, or else an exponential law's.
    """
    names = states["state"].tolist()
    probabilities, means = matrices(transitions, names)
    counts, _ = matrices(transitions.assign(probability=transitions["count"].fillna(0)), names)
    variations = np.ones_like(means)
    for source, row in operation.transitions.items():
        for target, given in row.items():
            if given.law and given.count:
                variations[names.index(source), names.index(target)] = variation(law_from(given.law))
    evidence = TransitionStatistics.assumed(
        probabilities, means, counts, variations, without_dead_ends(probabilities)[0]
    )
    if log.empty:
        return evidence, False
    censored = states["censored"].to_numpy(float) * adjust
    rows = telling_rows(evidence, coded(log, names), censored, rng)
    evidence.measure(rows)
    return evidence, len(rows.kinds) < len(log) - states["censored"].sum() + censored.sum()


def operation_rows(evidence: TransitionStatistics, states: pd.DataFrame) -> list[pd.DataFrame]:
    """p_bl, M_bl and M_b, where they rest on counts. A mean of 0 has no scale to be unsure by."""
    names, counted = states["state"].to_numpy(object), evidence.seen > 0
    pairs = pd.DataFrame({"state": names[evidence.sources], "to_state": names[evidence.targets]})
    means = states["mean_sojourn"].to_numpy()
    whole = (evidence.by_state(~counted * evidence.lasting * 1.0) == 0) & (means > 0)
    return [
        with_ends(pairs, "probability", evidence.probabilities, probability_intervals(evidence))[counted],
        with_ends(
            pairs, "mean_sojourn", evidence.means, evidence.means * transition_errors(evidence).factors()
        )[counted & (evidence.means > 0)],
        with_ends(states[["state"]], "mean_sojourn", means, means * StateErrors.of(evidence).error.factors())[
            whole
        ],
    ]


def with_ends(keys: pd.DataFrame, quantity: str, estimates: np.ndarray, ends: np.ndarray) -> pd.DataFrame:
    return keys.assign(quantity=quantity, estimate=estimates, low=ends[0], high=ends[1])
