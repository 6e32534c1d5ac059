"""The log's sampling error in any figure, by the delta method.

The influence value U_i of a sojourn is the figure's derivative in that sojourn's weight. Then

    interval = figure +- t sqrt(sum of U_i^2),

where Student's t has 2 (sum of U^2)^2 / (sum of U^4 - (sum of U^2)^2 / n) degrees of freedom, which are few
where a few sojourns carry the variance. They are at most Welch's, which a normal law in each state would
give.

A state seen once, or whose sojourns are all equal, shows no spread. Its mean is moved to the ends of its own
interval instead.

Davison and Hinkley, "Bootstrap Methods and their Application", 1997, section 2.7.
F. E. Satterthwaite, "An approximate distribution of estimates of variance components", 1946.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.distributions.samples import spread_out
from sojourn.models.gradient import Gradient
from sojourn.models.transitions import Transitions
from sojourn.uncertainty import TAIL
from sojourn.uncertainty.analytic_intervals import state_errors
from sojourn.uncertainty.product_limit import ProductLimit
from sojourn.uncertainty.transition_statistics import Rows, TransitionStatistics

_CENSORED, _SET_ASIDE = -1, -2  # in place of a transition
_NUDGE = 1.05  # of a duration, for the slope of its worth


class Influence(NamedTuple):
    """On some figures, a row each."""

    sojourns: np.ndarray  # (figures, sojourns): U
    starts: np.ndarray  # (figures, states): U of a realization that begins there
    stretches: np.ndarray  # (figures, states): the slope in the logarithm of the state's mean sojourn

    def plus(self, other: "Influence") -> "Influence":
        return Influence(*map(np.add, self, other))

    def first(self, factor: float) -> "Influence":
        """On the first figure alone, times a factor."""
        return Influence(*(factor * each[:1] for each in self))


@dataclass(frozen=True, eq=False)
class Observations:
    """What an operation process was estimated from. Sojourns are in order of state, and then of duration.

    A count given without a log stands for sojourns spread over its law, which are not `measured`.
    """

    process: Transitions
    states: np.ndarray  # by sojourn, as are the next four
    transitions: np.ndarray
    durations: np.ndarray
    weights: np.ndarray
    measured: np.ndarray
    counts: np.ndarray  # (transitions,): effective ones, and 0 for a figure that is taken as exact
    mean_ends: np.ndarray  # (2, states): the ends of each mean sojourn's interval, over that mean
    starts: np.ndarray  # (states,): the realizations behind p_b(0), if it is the log's

    @classmethod
    def of(
        cls,
        process: Transitions,
        statistics: TransitionStatistics,
        rows: Rows,
        kept: np.ndarray,
        unit: float,
        starts: np.ndarray,
    ) -> "Observations":
        """`kept` marks the states that the process has, and `unit` is that of the rows in the process's."""
        inside = kept[statistics.sources] & kept[statistics.targets]
        numbers = np.append(np.where(inside, inside.cumsum() - 1, _SET_ASIDE), np.full(len(kept), _CENSORED))
        states = np.append(statistics.sources, np.arange(len(kept)))[rows.kinds]
        logged = (kept.cumsum() - 1)[states], numbers[rows.kinds], rows.durations * unit, rows.weights
        parts = [np.array([*logged, np.ones(len(states))])[:, kept[states]]]
        counts = statistics.seen[inside]
        for number in np.flatnonzero(counts * ~statistics.measured[inside]):
            masses, lows, highs = process.laws[number].as_uniforms.T
            durations = (lows + np.outer(0.5 + np.array([-1, 1]) / 12**0.5, highs - lows)).ravel()
            columns = durations * process.factors[number], np.tile(masses, 2) * counts[number] / 2
            parts.append(np.array(np.broadcast_arrays(process.sources[number], number, *columns, 0)))
        table = np.hstack(parts)
        table = table[:, np.lexsort((table[1] == _CENSORED, table[2], table[0]))]
        states, transitions, durations, weights, measured = table[:, table[3] > 0]
        ends = state_errors(statistics).factors()
        states = states.astype(int)
        transitions = transitions.astype(int)
        return cls(
            process, states, transitions, durations, weights, measured > 0, counts, ends[:, kept], starts
        )

    @cached_property
    def seen(self) -> np.ndarray:
        """Each state's effective count."""
        return np.bincount(self.process.sources, self.counts)

    def influence(self, gradient: Gradient, factors: np.ndarray | float = 1.0) -> Influence:
        """`factors` are those by which each transition's sojourns were multiplied for the gradient."""
        figures, process = len(gradient.worths), self.process
        factors = np.broadcast_to(factors, len(process.sources))
        sojourns, stretches = np.zeros((figures, len(self.states))), np.zeros((figures, len(self.seen)))
        for state, (own, law) in self._laws.items():
            transitions, durations = self.transitions[own], self.durations[own]
            lasting, transitions = transitions >= 0, transitions.clip(0)
            shares = law.masses * lasting / (law.masses @ lasting)
            worths, longer, shorter, at_end = (
                gradient.at(transitions, times * factors[transitions])
                for times in (durations, durations * _NUDGE, durations / _NUDGE, durations[-1])
            )
            # The mass that is left ends at the last time, by the exits in their shares.
            end = at_end @ shares[:, None]
            worths += law.left / (1 - law.left) * (at_end - end)
            mean = (1 - law.left) * worths @ shares[:, None] + law.left * end
            found = law.influence(
                (worths - mean) * lasting, (end - mean) * (law.masses @ lasting) / (1 - law.left)
            )
            counted = process.probabilities @ ((process.sources == state) & (self.counts > 0))
            sojourns[:, own] = found * counted * (1 - law.left) / (law.masses @ lasting)
            stretches[:, state] = counted * (longer - shorter) @ shares / (_NUDGE - 1 / _NUDGE)
        starts = gradient.starts - gradient.starts @ process.initial[:, None]
        return Influence(sojourns, starts / max(self.starts.sum(), 1), stretches)

    def moves(self, influence: Influence) -> np.ndarray:
        """(transitions + 1, 2, figures): how far down and up each transition's error moves the figures, and
        then the start's. Their squares add up to that of the interval's half width."""
        logged = np.bincount(self.states, self.weights * self.measured, len(self.seen))
        sizes = np.append(logged, self.starts.sum())
        groups = np.append(self.states, [len(logged)] * len(logged))
        weights = np.append(self.weights, self.starts)
        measured = np.append(self.measured, self.starts > 0)
        # As a sample's variance is divided by n - 1.
        unbiased = np.where(measured, (sizes / (sizes - 1).clip(1))[groups], 1)
        squares = np.hstack([influence.sojourns, influence.starts]) ** 2 * unbiased
        variances = _summed(self._owners, weights * squares, len(self.counts) + 1)
        by_group = _summed(groups, weights * measured * squares, len(sizes))
        fourths = squares**2 @ (weights * measured) - by_group.sum(axis=1) ** 2 / max(sizes.sum(), 1)
        noise = np.maximum(fourths / 2, by_group**2 @ (1 / (sizes - 1).clip(1)))
        freedom = np.divide(variances.sum(axis=1) ** 2, noise, out=np.full(len(noise), 1e9), where=noise > 0)
        halves = special.stdtrit(freedom.clip(1, 1e9), 1 - TAIL) * np.sqrt(variances.T)
        moves = np.stack([-halves, halves], axis=1)
        for state in self._without_spread:
            own = np.outer(np.log(self.mean_ends[:, state]), influence.stretches[:, state])
            busiest = self._busiest[state]
            moves[busiest] = np.hypot(moves[busiest], np.sort(own, axis=0)) * [[-1], [1]]
        return moves

    @cached_property
    def _laws(self) -> dict[int, tuple[slice, ProductLimit]]:
        """Of the states that were seen to lead on."""
        edges = np.searchsorted(self.states, np.arange(len(self.seen) + 1))
        ended = self.transitions != _CENSORED
        own = {int(state): slice(*edges[state : state + 2]) for state in np.flatnonzero(self.seen)}
        return {state: (rows, ProductLimit(self.weights[rows], ended[rows])) for state, rows in own.items()}

    @cached_property
    def _without_spread(self) -> Sequence[int]:
        led_on = {
            state: self.durations[own][self.transitions[own] >= 0] for state, (own, _) in self._laws.items()
        }
        return [state for state, durations in led_on.items() if not spread_out(durations[0], durations[-1])]

    @cached_property
    def _busiest(self) -> np.ndarray:
        """Each state's most frequent transition."""
        return np.lexsort((-self.counts, self.process.sources))[self.process.offsets[:-1]]

    @cached_property
    def _owners(self) -> np.ndarray:
        """The transition whose variance each sojourn counts in, and then one more for the starts."""
        owners = np.where(self.transitions >= 0, self.transitions, self._busiest[self.states])
        return np.append(owners, [len(self.counts)] * len(self.seen))


def _summed(groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    return np.array([np.bincount(groups, row, size) for row in values])
