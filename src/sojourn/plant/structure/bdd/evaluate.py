"""A decision diagram, for gates whose members share blocks.

Each node asks how many copies of one variable are up, and has an edge for each range of answers. Every
variable is asked at most once on a path, so the paths are disjoint events and their chances add up.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.plant.structure.counting import Chances, Floats, Integers, exactly, tails

DOWN, UP = 0, 1  # the nodes at which paths end


@dataclass(frozen=True, eq=False)
class Layer:
    """The edges of all nodes that ask about one variable, by node and then by range.

    An edge leads from `owners` to `children` when at least `low` copies are up and fewer than `high`.
    """

    variable: int
    owners: Integers
    low: Integers
    high: Integers
    children: Integers

    def weights(self, copies: int, chances: Chances) -> Floats:
        """Each edge's chance."""
        if copies == 1:
            return np.array(chances[::-1])[self.low]
        cuts, places = np.unique([self.low, self.high], return_inverse=True)
        low, high = places.reshape(2, -1)
        above, below = tails(copies, cuts, chances)
        return np.maximum(
            np.where(above[low] < below[high], above[low] - above[high], below[high] - below[low]), 0
        )


@dataclass(frozen=True, eq=False)
class Diagram:
    """Variables with so many `copies` each, and layers from the last asked to the first."""

    copies: tuple[int, ...]
    layers: tuple[Layer, ...]
    root: int  # the highest node

    @property
    def width(self) -> int:
        """About how many numbers it holds for each time."""
        return 2 * self.root + 6 * max(len(layer.low) + self.copies[layer.variable] for layer in self.layers)

    def chances(self, members: Sequence[Chances]) -> Chances:
        up, down = self._values(members)[self.root]
        return up, down

    def slopes(self, members: Sequence[Chances]) -> list[Floats]:
        """For each variable, the chance that one given copy of it decides the outcome."""
        values = self._values(members)
        visits = np.zeros_like(values[:, 0])
        visits[self.root] = 1
        slopes = [np.zeros_like(visits[0]) for _ in self.copies]
        for layer in reversed(self.layers):
            copies, chances = self.copies[layer.variable], members[layer.variable]
            np.add.at(visits, layer.children, visits[layer.owners] * layer.weights(copies, chances))
            steps = np.flatnonzero(layer.low)
            better, worse = values[layer.children[steps]], values[layer.children[steps - 1]]
            rise = np.where(
                better[:, 0] < worse[:, 1], better[:, 0] - worse[:, 0], worse[:, 1] - better[:, 1]
            )
            on_the_edge = exactly(copies - 1, layer.low[steps] - 1, chances)
            slopes[layer.variable] = (visits[layer.owners[steps]] * on_the_edge * rise.clip(0)).sum(axis=0)
        return slopes

    def _values(self, members: Sequence[Chances]) -> Floats:
        """Each node's chances of ending up, and of ending down."""
        values = np.zeros((self.root + 1, 2, len(members[0][0])))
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
