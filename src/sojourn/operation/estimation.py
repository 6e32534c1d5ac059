"""Transition probabilities p_bl and mean sojourns M_bl from sojourns, as plain arrays.

    p_bl = n_bl / n_b,  and M_bl is the mean of the n_bl sojourns in b that ended by a transition to l

That leaves censored sojourns out. Adjusting for them weights the others by Aalen and Johansen's estimator
(1978) on the sojourn's own clock. States are numbered from 0, and a censored one's next state is `CENSORED`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sojourn.distributions.samples import Sample

CENSORED = -1


@dataclass(frozen=True, eq=False)
class Estimates:
    """Matrices n_bl, p_bl and M_bl, all 0 for an unseen transition, and each state's mass left at the end."""

    counts: np.ndarray
    probabilities: np.ndarray
    means: np.ndarray
    mass_left: np.ndarray


@dataclass(frozen=True, eq=False)
class Adjusted:
    """The Aalen-Johansen estimate for one state, with an entry for each of its exits.

    `eventual[exit, k]` is the probability that the kth censored sojourn went on to end by that exit.
    """

    probabilities: np.ndarray
    means: np.ndarray
    mass_left: float
    eventual: np.ndarray


@dataclass(frozen=True, eq=False)
class StateSojourns:
    """One state's sojourns, each array in rising order: completed ones by next state, and censored ones."""

    completed: Mapping[int, np.ndarray]
    censored: np.ndarray

    @cached_property
    def adjusted(self) -> Adjusted:
        """Each censored sojourn hands its weight on to the longer ones, which is Aalen-Johansen's estimate.

        The weights change only at censored times, so the completed sojourns need only sums between those.
        """
        censored = self.censored
        counts, times = np.zeros((2, len(self.completed), len(censored) + 1))
        for row, durations in enumerate(self.completed.values()):
            # On a tie the exit comes first: the censored sojourn was still at risk.
            cuts = np.concatenate([[0], np.searchsorted(durations, censored, side="right"), [len(durations)]])
            counts[row] = np.diff(cuts)
            filled = counts[row] > 0
            times[row, filled] = np.add.reduceat(durations, cuts[:-1][filled])
        total = counts.sum() + len(censored)
        heirs = sums_after(counts.sum(axis=0)) + np.arange(len(censored))[::-1]
        weights = np.cumprod(np.append(1 / total, 1 + 1 / np.maximum(heirs, 1)))
        left = float(weights[-2]) if len(censored) and heirs[-1] == 0 else 0.0
        masses = counts * weights
        probabilities = masses.sum(axis=1) / masses.sum()
        end = censored[-1] if left else 0.0
        means = (times * weights).sum(axis=1) / probabilities + left * end
        later = sums_after(masses) + left * probabilities[:, None]
        return Adjusted(probabilities, means, left, later / later.sum(axis=0))

    def sample(self, next_state: int, adjust: bool) -> Sample:
        """A transition's sojourns; with `adjust`, also the censored ones that may have ended that way."""
        if not adjust:
            return Sample(self.completed[next_state])
        weights = self.adjusted.eventual[list(self.completed).index(next_state)]
        telling = (weights > 0) & (self.censored > 0)
        return Sample(self.completed[next_state], self.censored[telling], weights[telling])


def sums_after(values: np.ndarray) -> np.ndarray:
    """Along the last axis, for each place but the last."""
    return np.cumsum(values[..., :0:-1], axis=-1)[..., ::-1]


def group(
    state: np.ndarray, next_state: np.ndarray, duration: np.ndarray, states: int
) -> list[StateSojourns]:
    """Each state's sojourns. Sorting them also makes all that follows independent of the rows' order."""
    width = states + 1
    # Keys of 16 bits or fewer are sorted by radix, in linear time.
    kind = np.min_scalar_type(states * width)
    keys = state.astype(kind) * kind.type(width) + (next_state + np.int16(1)).astype(kind)
    order = np.argsort(keys, kind="stable")
    bounds = np.append(np.searchsorted(keys, np.arange(states * width, dtype=kind), sorter=order), len(keys))
    durations = np.asarray(duration, float)[order]
    parts = {}
    for key in np.flatnonzero(np.diff(bounds)).tolist():
        parts[key] = durations[bounds[key] : bounds[key + 1]]
        parts[key].sort()
    return [
        StateSojourns(
            {to: parts[first + 1 + to] for to in range(states) if first + 1 + to in parts},
            parts.get(first, np.empty(0)),
        )
        for first in range(0, states * width, width)
    ]


def estimate_grouped(grouped: Sequence[StateSojourns], adjust: bool) -> Estimates:
    size = len(grouped)
    counts, left = np.zeros((size, size), int), np.zeros(size)
    probabilities, means = np.zeros((2, size, size))
    for state, own in enumerate(grouped):
        exits = list(own.completed)
        counts[state, exits] = [len(durations) for durations in own.completed.values()]
        if not exits:
            left[state] = len(own.censored) > 0
        elif adjust and len(own.censored):
            probabilities[state, exits], means[state, exits] = own.adjusted.probabilities, own.adjusted.means
            left[state] = own.adjusted.mass_left
        else:
            probabilities[state] = counts[state] / counts[state].sum()
            means[state, exits] = [durations.sum() / len(durations) for durations in own.completed.values()]
    return Estimates(counts, probabilities, means, left * adjust)


def estimate(
    state: np.ndarray, next_state: np.ndarray, duration: np.ndarray, states: int, adjust: bool = False
) -> Estimates:
    """Leave censored sojourns out, or `adjust` for them."""
    return estimate_grouped(group(state, next_state, duration, states), adjust)
