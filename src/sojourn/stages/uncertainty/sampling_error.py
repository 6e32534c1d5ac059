"""From the stages' tables to the sampling error of the operation process, and its rows of `intervals`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from sojourn.distributions.families import law_from
from sojourn.distributions.survival import variation
from sojourn.models.gradient import long_run_gradient
from sojourn.models.transitions import Transitions
from sojourn.operation.chain import without_dead_ends
from sojourn.stages.operation.log_arrays import coded
from sojourn.stages.operation.transition_probabilities import MUCH_MASS_LEFT
from sojourn.stages.operation.transition_rows import matrices, matrix
from sojourn.stages.random_numbers import generator
from sojourn.study.operation import Operation
from sojourn.uncertainty.analytic_intervals import probability_intervals, state_errors, transition_errors
from sojourn.uncertainty.combination import combined
from sojourn.uncertainty.influence import Observations
from sojourn.uncertainty.transition_statistics import Rows, TransitionStatistics, weighted_sample

MOST_UNCOUNTED = 0.1  # of the long run's time or transitions, for an interval that takes them as exact
_NUMBERS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class SamplingError:
    """From the tables of those names. `counted` is `state_counts`, for the rows of `states`."""

    log: pd.DataFrame
    transitions: pd.DataFrame
    states: pd.DataFrame
    counted: pd.DataFrame
    operation: Operation | None
    censoring: str
    seed: int

    @cached_property
    def _evidence(self) -> tuple[TransitionStatistics, Rows]:
        """Sojourns behind a given count have the spread of their given law, or else an exponential law's."""
        names = self.states["state"].tolist()
        probabilities, means = matrices(self.transitions, names)
        counts, variations = matrix(self.transitions, names, "count"), np.ones_like(means)
        for source, row in (self.operation or Operation()).transitions.items():
            for target, given in row.items():
                if given.law and given.count:
                    variations[names.index(source), names.index(target)] = variation(law_from(given.law))
        statistics = TransitionStatistics.assumed(
            probabilities, means, counts, variations, without_dead_ends(probabilities)[0]
        )
        if self.log.empty:
            return statistics, Rows(np.empty(0, int), np.empty(0), np.empty(0))
        censored = self.states["censored"].to_numpy(float) * (self.censoring == "adjust")
        rows = weighted_sample(statistics, coded(self.log, names), censored, generator(self.seed))
        statistics.measure(rows)
        return statistics, rows

    @property
    def sampled(self) -> bool:
        """Whether the spread of the sojourns was taken from a sample of the log."""
        left_out = 0 if self.censoring == "adjust" else self.states["censored"].sum()
        return not self.transitions.empty and len(self._evidence[1].kinds) < len(self.log) - left_out

    @property
    def unbounded(self) -> pd.Series:
        """By state, whether so much outlasts its longest sojourn that its mean may be any length."""
        return (self.counted["mass_left"] > MUCH_MASS_LEFT) & (
            self.counted["sojourns"] > self.counted["censored"]
        )

    def operation_rows(self) -> pd.DataFrame:
        """p_bl, M_bl and M_b, where they rest on counts. A mean of 0 has no scale to be unsure by."""
        if self.transitions.empty:
            return pd.DataFrame()
        statistics, states, unbounded = self._evidence[0], self.states, self.unbounded.to_numpy()
        names, counted = states["state"].to_numpy(object), statistics.seen > 0
        keys = pd.DataFrame({"state": names[statistics.sources], "to_state": names[statistics.targets]})
        means = states["mean_sojourn"].to_numpy()
        whole = (statistics.by_state(~counted * statistics.lasting * 1.0) == 0) & (means > 0)
        by_transition = statistics.means * transition_errors(statistics).factors()
        by_state = means * state_errors(statistics).factors()
        by_transition[1, unbounded[statistics.sources]] = by_state[1, unbounded] = np.inf
        parts = [
            _rows(keys, "probability", statistics.probabilities, probability_intervals(statistics))[counted],
            _rows(keys, "mean_sojourn", statistics.means, by_transition)[counted & (statistics.means > 0)],
            _rows(states[["state"]], "mean_sojourn", means, by_state)[whole],
        ]
        return pd.concat(parts)

    def observations(self, process: Transitions, unit: float, logged_start: bool) -> Observations | None:
        """None where too much of the long run is given without a count."""
        kept = self.states["state"].isin(process.states).to_numpy()
        starts = self.counted["starts"].to_numpy(float)[kept] * logged_start
        observed = Observations.of(process, *self._evidence, kept, unit, starts)
        weights = process.frequencies, process.change_rates * process.means
        return observed if max(each @ (observed.counts == 0) for each in weights) <= MOST_UNCOUNTED else None


def share_rows(observed: Observations) -> tuple[pd.DataFrame, np.ndarray]:
    """p_b, on the scale of log odds; and each transition's share of the variances of them all."""
    process, shares = observed.process, observed.process.shares
    inside, size = np.flatnonzero((shares > 0) & (shares < 1)), len(shares)
    moves = np.zeros((len(observed.counts) + 1, 2, size))
    for own in np.array_split(inside, min(1 + size * len(observed.states) // _NUMBERS_AT_ONCE, size)):
        if len(own):
            moves[..., own] = observed.moves(
                observed.influence(long_run_gradient(process, np.eye(size)[own]))
            )
    uncounted = process.frequencies * (observed.counts == 0)
    unsure = np.maximum(*(np.bincount(ends, uncounted, size) for ends in (process.sources, process.targets)))
    known = inside[(unsure <= MOST_UNCOUNTED * process.visits)[inside]]
    steps = combined(moves[..., known] / (shares * (1 - shares))[known]).ends
    states = pd.DataFrame({"state": np.array(process.states, object)[known]})
    rows = _rows(
        states, "limit_probability", shares[known], special.expit(special.logit(shares[known]) + steps)
    )
    variances = (np.diff(moves, axis=1) ** 2).sum(axis=(1, 2))
    return rows, variances / max(variances.sum(), 1e-300)


def _rows(keys: pd.DataFrame, quantity: str, estimates: np.ndarray, ends: np.ndarray) -> pd.DataFrame:
    return keys.assign(quantity=quantity, estimate=estimates, low=ends[0], high=ends[1], covers="log")
