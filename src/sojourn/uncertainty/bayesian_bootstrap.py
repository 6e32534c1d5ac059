"""Bayesian bootstrap of the operation process, and each transition's share of the variance.

    p*_bl = G_bl / (sum over l of G_bl),  with G_bl ~ Gamma(n_bl)

n_bl is the transition's count (Rubin, "The Bayesian bootstrap", 1981). No weight is ever 0, so every resample
has the log's own transitions and closed class. Each state's sojourns are stretched by a factor drawn from the
error of its mean. The shares of the variance come from the delta method.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sojourn.uncertainty.analytic_intervals import TAIL, StateErrors, transition_errors
from sojourn.uncertainty.transition_statistics import TransitionStatistics

_SKEWED_STATES = 3
# The unseen sojourn's mean weight, its standard deviations above the mean, and the count that halves the
# weight. They were set by simulation, for coverage on plants with and without a rare long sojourn.
_UNSEEN_WEIGHT, _UNSEEN_LENGTH, _THIN = 0.8, 18, 15
_UNSEEN_STATES = 7  # more share their weight, or together they would shift an interval and not widen it
_NUMBERS_AT_ONCE = 2_000_000


class Resamples(NamedTuple):
    """A row for each: p_bl by transition, and the rest by state.

    `stretches` multiply a state's sojourns, and `shapes` their mean square over their squared mean.
    """

    probabilities: np.ndarray
    stretches: np.ndarray
    shapes: np.ndarray
    visits: np.ndarray
    shares: np.ndarray


def tail_rank(count: int) -> int:
    """How many of so many resamples lie beyond each end of a 95% interval."""
    return max(int(TAIL * (count + 1)) - 1, 0)


def percentiles(values: np.ndarray) -> np.ndarray:
    """The two ends along the first axis. Being order statistics, they may be infinite."""
    rank = tail_rank(len(values))
    return np.sort(values, axis=0)[[rank, -1 - rank]]


@dataclass(frozen=True, eq=False)
class Resampler:
    """For a process with one closed class, which `visits` (pi_b) is above 0 on."""

    statistics: TransitionStatistics
    visits: np.ndarray

    @cached_property
    def errors(self) -> StateErrors:
        return StateErrors.of(self.statistics)

    @property
    def uncounted_share(self) -> float:
        """The greater of the long run's shares of transitions and of time that no count stands behind."""
        flows, uncounted = self._flows, self.statistics.seen == 0
        return max(float(each @ uncounted / each.sum()) for each in (flows, flows * self.statistics.means))

    @property
    def uncounted_visits(self) -> np.ndarray:
        """How much of each state's pi_b enters or leaves it by transitions without a count."""
        flows = self._flows * (self.statistics.seen == 0)
        return np.maximum(
            self.statistics.by_state(flows), np.bincount(self.statistics.targets, flows, len(self.visits))
        )

    @property
    def _flows(self) -> np.ndarray:
        return self.visits[self.statistics.sources] * self.errors.probabilities

    def draw(self, count: int, rng: np.random.Generator) -> Resamples:
        return Resamples(*map(np.concatenate, zip(*self._batches(count, rng), strict=True)))

    def shares(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Only p_b, which takes far less memory."""
        return np.concatenate([batch.shares for batch in self._batches(count, rng)])

    def variances(self, by_probability: np.ndarray, by_mean: np.ndarray) -> np.ndarray:
        """Each transition's part in a figure's variance, from its slopes in p_bl and log M_bl (last axis)."""
        statistics, errors = self.statistics, self.errors
        counted = errors.probabilities * (statistics.seen > 0)
        centres = statistics.by_state(counted * by_probability) / statistics.by_state(counted).clip(1e-300)
        spread = transition_errors(statistics).relative * (counted > 0)
        return (
            errors.variances * (by_probability - centres[..., statistics.sources]) ** 2
            + (spread * by_mean) ** 2
        )

    def share_variances(self, values: np.ndarray) -> np.ndarray:
        """`variances` of the sum of p_b times a value by state, added up over the rows of `values`."""
        statistics, errors, inside = self.statistics, self.errors, self.visits > 0
        times = self.visits * errors.means
        gaps = (values - (values @ times / times.sum())[:, None]) * inside
        matrix = np.zeros((statistics.states,) * 2)
        matrix[statistics.sources, statistics.targets] = errors.probabilities * inside[statistics.sources]
        # What entering each state adds, over all later time, beyond the long-run rate.
        worth = np.linalg.solve(np.eye(statistics.states) - matrix + self.visits, (gaps * errors.means).T).T
        rates = self.visits[statistics.sources] / times.sum()
        direct = gaps[:, statistics.sources] * statistics.means * rates
        return self.variances(
            direct + worth[:, statistics.targets] * rates, direct * errors.probabilities
        ).sum(axis=0)

    def _batches(self, count: int, rng: np.random.Generator) -> Iterator[Resamples]:
        size = _NUMBERS_AT_ONCE // self.statistics.states**2 + 1
        return (self._batch(min(size, count - done), rng) for done in range(0, count, size))

    def _batch(self, count: int, rng: np.random.Generator) -> Resamples:
        statistics, estimated = self.statistics, self.errors.probabilities
        counted, shapes = estimated * (statistics.seen > 0), statistics.seen.clip(1)
        weights = rng.standard_gamma(shapes, (count, len(shapes))) * (counted / shapes)
        scales = statistics.by_state(counted) / statistics.by_state(weights).clip(1e-300)
        probabilities = np.where(counted > 0, weights * scales[:, statistics.sources], estimated)
        stretches, forms = self._sojourns(count, rng)
        visits = self._visits(probabilities)
        times = visits * stretches * statistics.by_state(probabilities * statistics.means)
        return Resamples(probabilities, stretches, forms, visits, times / times.sum(axis=1, keepdims=True))

    def _sojourns(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Stretches and shapes, allowing for a long sojourn of a kind that the log happens to lack.

        A few dozen skewed sojourns usually miss their tail, and then their spread is as short as their mean.
        """
        statistics, errors = self.statistics, self.errors
        stretches, shapes = self._as_seen(count, rng)
        seen = statistics.by_state(statistics.seen * statistics.measured).clip(1)
        allowance = _UNSEEN_WEIGHT * min(_UNSEEN_STATES / max(int((seen > 1).sum()), 1), 1)
        weights = rng.standard_gamma(allowance * (1 - 1 / seen) / (1 + seen / _THIN), stretches.shape)
        share = weights / (seen + weights)
        length = 1 + _UNSEEN_LENGTH * np.minimum(errors.error.relative * np.sqrt(seen), 1)
        growth = 1 - share + share * length
        shapes = (1 - share) * shapes + share * length**2 * errors.means**2 / self._squares
        return stretches * growth, shapes / growth**2

    @cached_property
    def _squares(self) -> np.ndarray:
        """Each state's mean square sojourn."""
        statistics = self.statistics
        return statistics.by_state(
            self.errors.probabilities * statistics.means**2 * (1 + statistics.moments[0])
        ).clip(1e-150)

    def _as_seen(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        statistics, errors = self.statistics, self.errors
        relative = np.sqrt(np.maximum(errors.error.relative**2 - errors.between, 0))
        # One thin state's mean may well be far above its sample's, but not those of many at once.
        alike = ((relative >= relative[:, None] / 2) & (self.visits > 0)).sum(axis=1)
        alone = np.minimum(_SKEWED_STATES / alike.clip(1), 1)
        skew = errors.error.skew * alone
        noise = -np.log(rng.standard_gamma(skew**-2, (count, statistics.states)) * skew**2) / skew
        stretches = np.exp(relative * noise - (1 - alone) * relative**2 / 2)

        # By the delta method, the variances of the mean and of the shape, and their covariance.
        (second, third, fourth), means = statistics.moments, statistics.means
        terms = [
            means**2 * second,
            means**4 * (fourth - second**2 - 4 * second * third + 4 * second**3).clip(0),
            means**3 * (third - 2 * second**2),
        ]
        of_mean, of_shape, shared = statistics.by_state(
            errors.variances * statistics.measured * np.array(terms)
        )
        link = np.clip(shared / np.sqrt(of_mean * of_shape).clip(1e-150), -1, 1)
        own = link * noise + np.sqrt(1 - link**2) * rng.standard_normal(noise.shape)
        return stretches, np.exp(np.sqrt(of_shape) / self._squares * own)

    def _visits(self, probabilities: np.ndarray) -> np.ndarray:
        statistics, inside = self.statistics, self.visits > 0
        places, transitions = (
            np.cumsum(inside) - 1,
            np.flatnonzero(inside[statistics.sources] & statistics.lasting),
        )
        matrix = np.tile(np.eye(inside.sum()), (len(probabilities), 1, 1))
        matrix[
            :, places[statistics.targets[transitions]], places[statistics.sources[transitions]]
        ] = -probabilities[:, transitions]
        busiest = places[self.visits.argmax()]
        matrix[:, busiest] = 1  # the one equation too many gives way to the sum
        visits = np.zeros((len(probabilities), statistics.states))
        visits[:, inside] = np.linalg.solve(matrix, np.eye(inside.sum())[busiest]).clip(1e-300)
        return visits
