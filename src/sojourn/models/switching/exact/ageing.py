"""The `ageing` model with exponential parts: within a sojourn, damage is a Markov chain.

Its transition matrix is a Poisson mixture of powers of one matrix (uniformization). That adds only positive
terms, so tiny chances keep their digits. Where a sojourn is long enough for many failures, the matrix is
interpolated instead, on panels that double in length, each the square of the one before.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse, special

from sojourn.models.switching.exact.sojourn_kernel import Effects
from sojourn.models.switching.exact.state_space import StateSpace, TooLarge
from sojourn.models.switching.plant_arrays import PlantArrays

_POISSON_REACH = 16.0  # the expected number of steps up to which the Poisson mixture is used
_MOST_ENTRIES = 2e7
_MOST_PRODUCTS = 4e9


class Ageing:
    """The effects of sojourns up to `longest`; a longer one has the effect of that. Raises `TooLarge`."""

    def __init__(self, equipment: PlantArrays, damage: StateSpace, longest: float) -> None:
        size, self._depth = len(damage.live), damage.depth
        distinct, kinds = np.unique(np.hstack([equipment.speeds, damage.up.T]), axis=0, return_inverse=True)
        self._kinds = kinds.ravel()
        chains = [_rates(damage, *np.split(row, [len(equipment.blocks)])) for row in distinct]
        leaving = np.concatenate([rates.sum(axis=1) for _, rates in chains])
        leaving = leaving[leaving > 0] if leaving.any() else np.ones(1)
        self._pace = 1.01 * leaving.max()
        self._settled = (45 + 2 * self._depth) / leaving.min()  # by then no condition changes any more
        self._longest = min(longest, 2 * self._settled)
        # A chain of many failures has a sharp time to failure, which takes more nodes to follow.
        self._order = 10 + math.ceil(2 * math.sqrt(self._depth))
        self._angles = np.pi * (np.arange(self._order) + 0.5) / self._order
        self._rows, self._successors = (
            np.ascontiguousarray(part) for part in np.nonzero(np.column_stack([damage.leads, np.ones(size)]))
        )
        self._firsts = np.searchsorted(self._rows, np.arange(size + 1))
        terms, panels = self._extent(self._longest)
        width = terms + panels * self._order
        self.products = sum(
            len(up) * (rates.nnz + 4 * len(up)) * terms * (1 + bool(panels) * self._order / 4)
            + len(up) ** 3 * panels * self._order / 10
            for up, rates in chains
        )
        if len(chains) * len(self._rows) * width > _MOST_ENTRIES or self.products > _MOST_PRODUCTS:
            raise TooLarge(f"its {size:,} conditions wear in {len(chains)} different way(s)")
        self._entries = np.zeros((len(chains), len(self._rows), width))
        for entries, (up, rates) in zip(self._entries, chains, strict=True):
            places = np.full(size + 1, -1)
            places[np.append(up, size)] = np.arange(len(up) + 1)
            starts, ends = places[self._rows], places[self._successors]
            inside = np.flatnonzero((starts >= 0) & (ends >= 0))
            cells = starts[inside] * (len(up) + 1) + ends[inside]
            entries[(starts < 0) & (self._successors == size)] = 1  # down on entry
            entries[inside] = np.array([each.take(cells) for each in self._matrices(rates, terms, panels)]).T

    def effects(self, until: float) -> Effects:
        longest = min(until, self._longest)
        terms, panels = self._extent(longest)
        per_doubling = math.ceil(math.sqrt(self._depth + 1) / 3)
        doublings = math.log2(max(self._pace * longest, 1))
        cuts = 2 ** np.arange(0, doublings + 1, 1 / per_doubling) / self._pace

        def basis(_: int, times: np.ndarray) -> np.ndarray:
            return self._basis(self._pace * np.minimum(times, longest), terms, panels)

        entries = np.ascontiguousarray(self._entries[:, :, : terms + panels * self._order])
        return Effects(
            self._kinds, entries, self._firsts, self._successors, basis, lambda _: cuts, lambda _: 1e-25
        )

    def _extent(self, time: float) -> tuple[int, int]:
        """The Poisson terms and the panels that cover sojourns up to this time."""
        steps = self._pace * time
        panels = math.ceil(math.log2(steps / _POISSON_REACH)) if steps > _POISSON_REACH else 0
        return _terms(min(steps, _POISSON_REACH)) + min(self._depth, 30), panels

    def _matrices(self, rates: sparse.csr_array, terms: int, panels: int) -> Iterator[np.ndarray]:
        """The matrix that goes with each basis function, over the conditions that are up and then failure."""
        leaving = rates.sum(axis=1)
        step = (rates + sparse.diags_array(self._pace - leaving)).tocsr() / self._pace
        steps = _POISSON_REACH * (1.5 + np.cos(self._angles) / 2)
        weights = _poisson(steps, max(terms, _terms(2 * _POISSON_REACH)) if panels else terms)
        power = np.eye(len(leaving))
        at_nodes = np.zeros((self._order if panels else 0, *power.shape))
        for number, weight in enumerate(weights.T):
            if number < terms:
                yield power
            if panels:
                at_nodes += weight[:, None, None] * power
            power = step @ power
        diagonal = np.arange(len(leaving))
        for panel in range(panels):
            at_nodes = at_nodes @ at_nodes if panel else at_nodes
            at_nodes[:, diagonal, diagonal] = np.exp(-np.outer(steps * 2.0**panel, leaving / self._pace))
            if _POISSON_REACH * 2.0**panel >= self._pace * self._settled:
                at_nodes[:, :, leaving > 0] = 0  # or the last trace would be held for a whole long sojourn
            yield from at_nodes

    def _basis(self, steps: np.ndarray, terms: int, panels: int) -> np.ndarray:
        if not panels:
            return _poisson(steps, terms)
        values = np.zeros((len(steps), terms + panels * self._order))
        near, far = steps <= _POISSON_REACH, np.flatnonzero(steps > _POISSON_REACH)
        values[near, :terms] = _poisson(steps[near], terms)
        panel = np.minimum(np.log2(steps[far] / _POISSON_REACH).astype(int), panels - 1)
        gaps = (2 * steps[far] / _POISSON_REACH / 2.0**panel - 3)[:, None] - np.cos(self._angles)
        pulls = (-1.0) ** np.arange(self._order) * np.sin(self._angles) / np.where(gaps == 0, 1e-30, gaps)
        columns = terms + panel[:, None] * self._order + np.arange(self._order)
        values[far[:, None], columns] = pulls / pulls.sum(axis=1, keepdims=True)  # barycentric interpolation
        return values


def _rates(damage: StateSpace, speeds: np.ndarray, is_up: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
    """The conditions in which a state is up, and the rates between them and to failure, which comes last."""
    up = np.flatnonzero(is_up)
    places = np.full(len(is_up), len(up))
    places[up] = np.arange(len(up))
    before, blocks, after = damage.steps[is_up[damage.steps[:, 0]] > 0].T
    rates = damage.live[before, blocks] * speeds[blocks]
    return up, sparse.csr_array((rates, (places[before], places[after])), (len(up) + 1,) * 2)


def _terms(mean: float) -> int:
    """How many terms hold all but 1e-16 of a Poisson law."""
    return int(np.argmax(special.pdtrc(np.arange(150), mean) < 1e-16)) + 2


def _poisson(means: np.ndarray, terms: int) -> np.ndarray:
    chances = np.empty((terms, len(means)))
    chances[0] = np.exp(-means)
    for number in range(1, terms):
        np.multiply(chances[number - 1], means / number, out=chances[number])
    return chances.T
