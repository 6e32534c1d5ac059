"""How a figure depends on the semi-Markov kernel Q_bl(t) = p_bl H_bl(t), to first order.

    change in the figure = sum over b, l of the integral of g_bl(t) d(change in Q_bl(t))

So g_bl(t) is the worth of a sojourn in b that lasts t and leads to l. A state's probabilities sum to 1, so
only the differences between the sojourns of one state mean anything.

For a long-run mean r, earned at the rate w_b in state b and as a lump c_bl at each change,

    g_bl(t) = pi_b ((w_b - r) t + c_bl + W_l) / sum of pi_b M_b,

where W_l is what entering l earns beyond r over all later time, the solution of Poisson's equation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sojourn.models.transitions import Transitions


class Gradient(NamedTuple):
    """Of some figures. g is straight between the knots, and goes on so past the last."""

    knots: np.ndarray  # (knots,): rising times from 0
    worths: np.ndarray  # (figures, transitions, knots): g
    starts: np.ndarray  # (figures, states): the slopes in p_b(0)

    @classmethod
    def straight(cls, at_zero: np.ndarray, slopes: np.ndarray, transitions: Transitions) -> "Gradient":
        """From (figures, transitions) arrays, for figures that do not depend on the start."""
        knots = np.array([0, transitions.means.max()])
        worths = at_zero[..., None] + slopes[..., None] * knots
        return cls(knots, worths, np.zeros((len(worths), len(transitions.states))))

    @classmethod
    def stacked(cls, gradients: Sequence["Gradient"]) -> "Gradient":
        """With the figures of all."""
        knots = np.unique(np.concatenate([each.knots for each in gradients]))
        transitions = np.arange(gradients[0].worths.shape[1])[:, None]
        worths = np.concatenate([each.at(transitions, knots) for each in gradients])
        return cls(knots, worths, np.concatenate([each.starts for each in gradients]))

    def at(self, transitions: np.ndarray, durations: np.ndarray) -> np.ndarray:
        """(figures, sojourns)."""
        before = np.searchsorted(self.knots[1:-1], durations)
        way = (durations - self.knots[before]) / np.diff(self.knots)[before]
        worths, places = self.worths.reshape(len(self.worths), -1), transitions * len(self.knots) + before
        first = worths.take(places, axis=1)
        return first + way * (worths.take(places + 1, axis=1) - first)

    def scaled(self, factors: np.ndarray) -> "Gradient":
        """That of each figure times its factor."""
        return Gradient(self.knots, factors[:, None, None] * self.worths, factors[:, None] * self.starts)

    def mapped(self, matrix: np.ndarray) -> "Gradient":
        """That of the matrix times the figures."""
        return Gradient(self.knots, np.tensordot(matrix, self.worths, 1), matrix @ self.starts)


def long_run_gradient(
    transitions: Transitions, rates: np.ndarray, lumps: np.ndarray | float = 0.0
) -> Gradient:
    """`rates` is w as (figures, states), and `lumps` is c as (figures, transitions)."""
    sources, states = transitions.sources, len(transitions.states)
    visits, changes = transitions.visits, transitions.change_rates
    means = (changes * (rates[:, sources] * transitions.means + lumps)).sum(axis=1)
    excess = rates[:, sources] - means[:, None]
    earned = transitions.probabilities * (excess * transitions.means + lumps)
    by_state = np.add.reduceat(earned, transitions.offsets[:-1], axis=1)
    later = np.linalg.solve(
        np.eye(states) - transitions.matrix(transitions.probabilities) + visits, by_state.T
    )
    entries = np.bincount(sources, changes)[sources]
    return Gradient.straight(
        entries * (lumps + later.T[:, transitions.targets]), entries * excess, transitions
    )
