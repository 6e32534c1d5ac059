"""An operation process as the switching models use it: a list of transitions, in the lifetime unit."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sojourn.distributions.batched_quadrature import Bends
from sojourn.distributions.quadrature import ORDER, Pieces, gauss, split
from sojourn.operation.process import Process

_NARROW = 0.01


class Nodes(NamedTuple):
    """A quadrature rule for the sojourns in one state, with the transitions' probabilities in its weights.

    A node's column is the place of its transition among the state's, for an integral against p_bl dH_bl(t).
    It is one past the last transition for an integral against the state's survival, (1 - H_b(t)) dt.
    """

    columns: np.ndarray
    times: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Transitions:
    """The transitions in order of `sources`. Each sojourn is its law's times the transition's factor.

    `dataclasses.replace` with other `probabilities`, `factors` or `initial` reuses the work done on the laws.
    The process has one closed class.
    """

    states: tuple[str, ...]
    initial: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    probabilities: np.ndarray
    laws: tuple[Pieces, ...]
    factors: np.ndarray

    @classmethod
    def of(cls, process: Process, unit: float = 1.0) -> "Transitions":
        """`unit` is the length of the laws' unit of time in the lifetime unit."""
        sources, targets = (np.ascontiguousarray(part) for part in np.nonzero(process.probabilities))
        laws = tuple(Pieces.of(process.laws[pair]) for pair in zip(sources, targets, strict=True))
        chances = process.probabilities[sources, targets]
        return cls(process.states, process.initial, sources, targets, chances, laws, np.full(len(laws), unit))

    def scaled(self, by_state: np.ndarray) -> "Transitions":
        """With each state's sojourns multiplied by its factor, which may be 0."""
        return replace(self, factors=self.factors * by_state[self.sources])

    @cached_property
    def firsts(self) -> np.ndarray:
        """Where each state's transitions begin, and where the last state's end."""
        return np.searchsorted(self.sources, np.arange(len(self.states) + 1))

    @cached_property
    def means(self) -> np.ndarray:
        return self.factors * [pieces.law.mean for pieces in self.laws]

    @cached_property
    def state_means(self) -> np.ndarray:
        return np.bincount(self.sources, self.probabilities * self.means)

    @cached_property
    def longest(self) -> float:
        return float((self.factors * [pieces.longest for pieces in self.laws]).max())

    @cached_property
    def recurrent(self) -> np.ndarray:
        """Whether each state is in the closed class, which every state leads to."""
        leads = (self.matrix(self.probabilities) > 0) | np.eye(len(self.states), dtype=bool)
        for _ in range(len(self.states).bit_length()):
            leads = leads.astype(np.float32) @ leads > 0
        return np.asarray(leads.all(axis=0))

    def matrix(self, by_transition: np.ndarray) -> np.ndarray:
        matrix = np.zeros((len(self.states),) * 2)
        matrix[self.sources, self.targets] = by_transition
        return matrix

    def leaving(self, state: int) -> range:
        return range(self.firsts[state], self.firsts[state + 1])

    def nodes(self, state: int, cuts: np.ndarray, until: float = np.inf, negligible: float = 0) -> Nodes:
        """A rule for functions that are smooth between sorted cuts. Times from `until` on are left out.

        So is a far tail whose chance and whose shares of the first two moments are all `negligible`.
        """
        cuts = np.append(cuts[cuts < until], until) if until < np.inf else cuts
        straight, spans = self._straight[state]
        stay = len(self.leaving(state))
        parts = _against_uniforms(straight, cuts) + _against_spans(spans, cuts, stay)
        chances = self.probabilities[self.leaving(state)]
        exits, stays = self._bends[state].rules(cuts, until, negligible)
        for (laws, times, weights), columns in ((exits, exits[0]), (stays, np.full(len(stays[0]), stay))):
            parts.append(Nodes(columns.repeat(ORDER), times.ravel(), (weights * chances[laws, None]).ravel()))
        columns, times, weights = map(np.concatenate, zip(*parts, strict=True))
        kept = (weights > 0) & (times < until)
        return Nodes(columns[kept], times[kept], weights[kept])

    @cached_property
    def _bends(self) -> list[Bends]:
        return [
            Bends(self.laws[first:last], self.factors[first:last]) for first, last in pairwise(self.firsts)
        ]

    @cached_property
    def _straight(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each state, its laws' straight pieces with their columns, and their spans."""
        found = []
        for state in range(len(self.states)):
            straight, spans = [], []
            for column, route in enumerate(self.leaving(state)):
                pieces, factor, chance = self.laws[route], self.factors[route], self.probabilities[route]
                rows = (
                    pieces.straight * (chance, factor, factor) if factor > 0 else np.array([[chance, 0, 0]])
                )
                straight.append(np.column_stack([rows, np.full(len(rows), column)]))
                spans.append(pieces.spans * (factor, factor, chance, chance))
            found.append((np.concatenate(straight), _summed(np.concatenate(spans))))
        return found


def _summed(spans: np.ndarray) -> np.ndarray:
    """Spans of some length. The level ones, which an empirical law has by the thousand, no longer overlap."""
    spans = spans[spans[:, 1] > spans[:, 0]]
    level = spans[:, 2] == spans[:, 3]
    edges = np.unique(spans[level, :2])
    owners, starts, _ = split(spans[level, 0], spans[level, 1], edges)
    heights = np.bincount(np.searchsorted(edges, starts), spans[level, 2][owners], len(edges))[:-1]
    return np.concatenate([spans[~level], np.column_stack([edges[:-1], edges[1:], heights, heights])])


def _against_uniforms(straight: np.ndarray, cuts: np.ndarray) -> list[Nodes]:
    masses, lows, highs, columns = straight.T
    columns, atoms = columns.astype(np.intp), highs == lows
    owners, starts, ends = split(lows[~atoms], highs[~atoms], cuts)
    owners = np.flatnonzero(~atoms)[owners]
    shares = masses[owners] * (ends - starts) / (highs - lows)[owners]
    nodes, weights = gauss(ORDER)
    times = starts[:, None] + (ends - starts)[:, None] * nodes
    return [
        Nodes(columns[atoms], lows[atoms], masses[atoms]),
        Nodes(np.repeat(columns[owners], ORDER), times.ravel(), np.outer(shares, weights).ravel()),
    ]


def _against_spans(spans: np.ndarray, cuts: np.ndarray, column: int) -> list[Nodes]:
    owners, starts, ends = split(spans[:, 0], spans[:, 1], cuts)
    around = np.diff(cuts, prepend=0, append=np.inf)[np.searchsorted(cuts, starts, "right")]
    narrow = ends - starts < _NARROW * np.minimum(starts, around)
    parts = []
    for chosen, order in ((narrow, 2), (~narrow, ORDER)):
        nodes, weights = gauss(order)
        low, high, first, last = spans[owners[chosen]].T[:, :, None]
        widths = (ends - starts)[chosen, None]
        times = starts[chosen, None] + widths * nodes
        heights = last + (first - last) * (high - times) / (high - low)
        parts.append(Nodes(np.full(times.size, column), times.ravel(), (heights * widths * weights).ravel()))
    return parts
