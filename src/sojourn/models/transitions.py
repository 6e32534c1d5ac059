"""The semi-Markov kernel Q_bl(t) = p_bl H_bl(t) as a list of transitions b -> l, in the lifetime unit."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from sojourn.distributions.batched_quadrature import MixtureRule
from sojourn.distributions.quadrature import ORDER, Panels
from sojourn.operation.chain import closed_classes, stationary
from sojourn.operation.process import Process


@dataclass(frozen=True, eq=False)
class Transitions:
    """A process with one closed class. `initial` is by state; the other arrays are by transition.

    `dataclasses.replace` with other `probabilities`, `factors` or `initial` reuses the laws' panels.
    """

    states: tuple[str, ...]
    initial: np.ndarray
    sources: np.ndarray  # in rising order
    targets: np.ndarray
    probabilities: np.ndarray
    laws: tuple[Panels, ...]
    factors: np.ndarray  # a sojourn is a draw from its law, times this

    @classmethod
    def of(cls, process: Process, unit: float = 1.0) -> "Transitions":
        """`unit` is the length of the laws' unit of time in the lifetime unit."""
        sources, targets = map(np.ascontiguousarray, np.nonzero(process.probabilities))
        laws = tuple(Panels.of(process.laws[key]) for key in zip(sources, targets, strict=True))
        probabilities, factors = process.probabilities[sources, targets], np.full(len(laws), unit)
        return cls(process.states, process.initial, sources, targets, probabilities, laws, factors)

    def scaled(self, by_state: np.ndarray) -> "Transitions":
        """With each state's sojourns multiplied by its factor, which may be 0."""
        return replace(self, factors=self.factors * by_state[self.sources])

    def matrix(self, by_transition: np.ndarray) -> np.ndarray:
        matrix = np.zeros((len(self.states),) * 2)
        matrix[self.sources, self.targets] = by_transition
        return matrix

    def leaving(self, state: int) -> range:
        return range(self.offsets[state], self.offsets[state + 1])

    @cached_property
    def offsets(self) -> np.ndarray:
        """Where each state's transitions begin, and where the last state's end."""
        return np.searchsorted(self.sources, np.arange(len(self.states) + 1))

    @cached_property
    def means(self) -> np.ndarray:
        return self.factors * [panels.law.mean for panels in self.laws]

    @cached_property
    def state_means(self) -> np.ndarray:
        return np.bincount(self.sources, self.probabilities * self.means)

    @cached_property
    def longest(self) -> float:
        return float((self.factors * [panels.longest for panels in self.laws]).max())

    @cached_property
    def recurrent(self) -> np.ndarray:
        """Whether each state is in the closed class."""
        (closed,) = closed_classes(self.matrix(self.probabilities))
        return np.isin(np.arange(len(self.states)), closed)

    @cached_property
    def frequencies(self) -> np.ndarray:
        """The long-run share of each transition among all that are made."""
        visits, recurrent = np.zeros(len(self.states)), self.recurrent
        visits[recurrent] = stationary(self.matrix(self.probabilities)[np.ix_(recurrent, recurrent)])
        return visits[self.sources] * self.probabilities

    @cached_property
    def visits(self) -> np.ndarray:
        """Each state's share of all sojourns, pi_b."""
        return np.bincount(self.sources, self.frequencies)

    @cached_property
    def change_rates(self) -> np.ndarray:
        """How often each transition is made in the long run."""
        return self.frequencies / (self.frequencies @ self.means)

    @cached_property
    def shares(self) -> np.ndarray:
        """Each state's share of time."""
        return np.bincount(self.sources, self.change_rates * self.means)

    @cached_property
    def quadrature(self) -> list[MixtureRule]:
        """For each state b, the rule against each dQ_bl(t) in turn and then against (1 - H_b(t)) dt."""
        by_state = (slice(*ends) for ends in pairwise(self.offsets))
        return [MixtureRule(self.laws[own], self.probabilities[own], self.factors[own]) for own in by_state]

    @property
    def node_count(self) -> int:
        """About how many quadrature nodes the laws need: 400 for a smooth law, and 1 for an atom."""
        return sum(ORDER * len(panels.curved) + len(panels.uniform) for panels in self.laws)
