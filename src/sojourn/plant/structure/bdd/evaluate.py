"""Evaluates a decision diagram, for gates whose members share blocks.

    R(node) = sum over its edges of P(low <= N < high) R(child),    R(UP) = 1,    R(DOWN) = 0

N is the number of copies that are up of the node's variable. No variable occurs twice on a path, so the paths
are disjoint events. With single copies this is the Shannon decomposition of a binary decision diagram.
See Rauzy, "New algorithms for fault trees analysis", 1993.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.plant.structure.binomial import UpDown, exactly, tails

DOWN, UP = 0, 1  # the nodes at which paths end


@dataclass(frozen=True, eq=False)
class Layer:
    """The edges of all nodes of one variable, by node and then by range.

    An edge leads from `owners` to `children` when at least `low` copies are up and fewer than `high`.
    """

    variable: int
    owners: np.ndarray
    low: np.ndarray
    high: np.ndarray
    children: np.ndarray

    def weights(self, copies: int, each: UpDown) -> np.ndarray:
        """Each edge's probability."""
        if copies == 1:
            return np.array(each.swapped())[self.low]
        cuts, places = np.unique([self.low, self.high], return_inverse=True)
        low, high = places.reshape(2, -1)
        above, below = tails(copies, cuts, each)
        return np.maximum(
            np.where(above[low] < below[high], above[low] - above[high], below[high] - below[low]), 0
        )


@dataclass(frozen=True, eq=False)
class Diagram:
    """Variables with so many `copies` each, and layers from the bottom up."""

    copies: tuple[int, ...]
    layers: tuple[Layer, ...]
    root: int  # the highest node

    @property
    def width(self) -> int:
        """About how many numbers it holds for each time."""
        return 2 * self.root + 6 * max(len(layer.low) + self.copies[layer.variable] for layer in self.layers)

    def probabilities(self, members: Sequence[UpDown]) -> UpDown:
        return UpDown(*self._values(members)[self.root])

    def birnbaum(self, members: Sequence[UpDown]) -> list[np.ndarray]:
        """For each variable, the probability that one given copy of it is critical.

        This takes differences of the smaller tails, so a copy's share of the risk is exact to about 1e-15 of
        that risk, however small the risk is. A share smaller still may come out as 0.
        """
        values = self._values(members)
        visits = np.zeros_like(values[:, 0])
        visits[self.root] = 1
        critical = [np.zeros_like(visits[0]) for _ in self.copies]
        for layer in reversed(self.layers):
            copies, each = self.copies[layer.variable], members[layer.variable]
            np.add.at(visits, layer.children, visits[layer.owners] * layer.weights(copies, each))
            steps = np.flatnonzero(layer.low)
            better, worse = values[layer.children[steps]], values[layer.children[steps - 1]]
            rise = np.where(
                better[:, 0] < worse[:, 1], better[:, 0] - worse[:, 0], worse[:, 1] - better[:, 1]
            )
            others_up = exactly(copies - 1, layer.low[steps] - 1, each)
            critical[layer.variable] = (visits[layer.owners[steps]] * others_up * rise.clip(0)).sum(axis=0)
        return critical

    def _values(self, members: Sequence[UpDown]) -> np.ndarray:
        """Each node's probabilities of ending up, and of ending down."""
        values = np.zeros((self.root + 1, 2, len(members[0].up)))
        values[UP, 0] = values[DOWN, 1] = 1
        for layer in self.layers:
            terms = values[layer.children]
            terms *= layer.weights(self.copies[layer.variable], members[layer.variable])[:, None]
            firsts = np.flatnonzero(layer.low == 0)
            two_way = 2 * len(firsts) == len(terms)  # the usual case, for which `reduceat` is slow
            values[layer.owners[firsts]] = (
                terms[::2] + terms[1::2] if two_way else np.add.reduceat(terms, firsts)
            )
        return values
