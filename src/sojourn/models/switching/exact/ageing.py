"""The sojourn kernel of `ageing` with exponential parts: K_b(t) = exp(G_b t), by uniformization.

G_b is the generator of the equipment's Markov chain in operation state b, with failure absorbing. With q
above every rate of leaving an equipment state,

    exp(G t) = sum over n of Poisson(n; q t) (I + G / q)^n.

No term is negative, so tiny probabilities keep their digits. The Poisson weights are the basis up to
q t = 16. Past that, exp(G t) is interpolated at Chebyshev nodes on panels that double in length, so that each
panel's matrices are the squares of the last one's, and the basis is the Lagrange polynomials.

A. Jensen, "Markoff chains as an aid in the study of Markoff processes", 1953.
J.-P. Berrut and L. N. Trefethen, "Barycentric Lagrange interpolation", 2004.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse, special

from sojourn.models.switching.exact.sojourn_kernel import Coefficients, SojournKernel
from sojourn.models.switching.exact.state_space import StateSpace, TooLarge
from sojourn.models.switching.plant_arrays import PlantArrays

MAX_COEFFICIENTS = 2e7  # that are kept
MAX_MATRIX_ENTRIES = 1.5e8  # of the dense matrices from which they are read
_POISSON_LIMIT = 16.0  # of q t


class AgeingKernel:
    """A sojourn longer than `longest` counts as that long. Raises `TooLarge`."""

    def __init__(self, equipment: PlantArrays, space: StateSpace, longest: float) -> None:
        size, self._depth = len(space.live), space.depth
        distinct, groups = np.unique(np.hstack([equipment.speeds, space.up.T]), axis=0, return_inverse=True)
        chains = [_chain(space, *np.split(row, [len(equipment.blocks)])) for row in distinct]
        leaving = np.concatenate([rates.sum(axis=1) for _, rates in chains])
        leaving = leaving[leaving > 0] if leaving.any() else np.ones(1)
        self._q = 1.01 * leaving.max()
        self._absorbed = (45 + 2 * self._depth) / leaving.min()  # by then all that can fail has failed
        self._longest = min(longest, 2 * self._absorbed)
        # A run of many failures has a sharp time to failure, which takes more nodes to follow.
        self._order = 10 + math.ceil(2 * math.sqrt(self._depth))
        self._angles = np.pi * (np.arange(self._order) + 0.5) / self._order
        origins, successors = np.nonzero(np.column_stack([space.reachable, np.ones(size)]))
        terms, panels = self._basis_size(self._longest)
        shape = len(chains), len(origins), terms + panels * self._order
        self.matrix_entries = shape[2] * sum(rates.shape[0] ** 2 for _, rates in chains)
        if math.prod(shape) > MAX_COEFFICIENTS or self.matrix_entries > MAX_MATRIX_ENTRIES:
            raise TooLarge(f"the transition matrices of its {size:,} equipment states are too large")
        values = np.zeros(shape)
        for own, (up, rates) in zip(values, chains, strict=True):
            in_chain = np.full(size + 1, -1)
            in_chain[np.append(up, size)] = np.arange(len(up) + 1)
            rows, columns = in_chain[origins], in_chain[successors]
            inside = np.flatnonzero((rows >= 0) & (columns >= 0))
            cells = rows[inside] * (len(up) + 1) + columns[inside]
            own[(rows < 0) & (successors == size)] = 1  # down on entry
            own[inside] = np.array([matrix.take(cells) for matrix in self._matrices(rates, terms, panels)]).T
        offsets = np.searchsorted(origins, np.arange(size + 1))
        self._coefficients = Coefficients(groups.ravel(), values, offsets, successors.copy())

    def kernel(self, until: float) -> SojournKernel:
        longest = min(until, self._longest)
        terms, panels = self._basis_size(longest)
        per_doubling = math.ceil(math.sqrt(self._depth + 1) / 3)
        cuts = 2 ** np.arange(0, math.log2(max(self._q * longest, 1)) + 1, 1 / per_doubling) / self._q
        values = np.ascontiguousarray(self._coefficients.values[:, :, : terms + panels * self._order])
        return SojournKernel(
            self._coefficients._replace(values=values),
            basis=lambda _, times: self._basis(self._q * np.minimum(times, longest), terms, panels),
            cuts=lambda _: cuts,
            negligible=lambda _: 1e-25,
        )

    def _basis_size(self, time: float) -> tuple[int, int]:
        """The numbers of Poisson terms and of panels that cover sojourns up to this time."""
        qt = self._q * time
        panels = math.ceil(math.log2(qt / _POISSON_LIMIT)) if qt > _POISSON_LIMIT else 0
        return _poisson_terms(min(qt, _POISSON_LIMIT)) + min(self._depth, 30), panels

    def _matrices(self, rates: sparse.csr_array, terms: int, panels: int) -> Iterator[np.ndarray]:
        """The matrix of each basis function: the powers of I + G / q, then exp(G t) at each panel's nodes."""
        leaving = rates.sum(axis=1)
        jump = (rates + sparse.diags_array(self._q - leaving)).tocsr() / self._q
        qt = _POISSON_LIMIT * (1.5 + np.cos(self._angles) / 2)  # the first panel's nodes
        weights = _poisson(qt, max(terms, _poisson_terms(2 * _POISSON_LIMIT)) if panels else terms)
        power = np.eye(len(leaving))
        at_nodes = np.zeros((self._order if panels else 0, *power.shape))
        for n, weight in enumerate(weights.T):
            if n < terms:
                yield power
            if panels:
                at_nodes += weight[:, None, None] * power
            power = jump @ power
        diagonal = np.arange(len(leaving))
        for panel in range(panels):
            at_nodes = at_nodes @ at_nodes if panel else at_nodes
            # Squaring doubles the rounding error, so the diagonal, which is known, is set anew.
            at_nodes[:, diagonal, diagonal] = np.exp(-np.outer(qt * 2.0**panel, leaving / self._q))
            if _POISSON_LIMIT * 2.0**panel >= self._q * self._absorbed:
                at_nodes[:, :, leaving > 0] = 0  # or the last trace would be held for a whole long sojourn
            yield from at_nodes

    def _basis(self, qt: np.ndarray, terms: int, panels: int) -> np.ndarray:
        if not panels:
            return _poisson(qt, terms)
        values = np.zeros((len(qt), terms + panels * self._order))
        near, far = qt <= _POISSON_LIMIT, np.flatnonzero(qt > _POISSON_LIMIT)
        values[near, :terms] = _poisson(qt[near], terms)
        panel = np.minimum(np.log2(qt[far] / _POISSON_LIMIT).astype(int), panels - 1)
        gaps = (2 * qt[far] / _POISSON_LIMIT / 2.0**panel - 3)[:, None] - np.cos(self._angles)
        weights = (-1.0) ** np.arange(self._order) * np.sin(self._angles) / np.where(gaps == 0, 1e-30, gaps)
        columns = terms + panel[:, None] * self._order + np.arange(self._order)
        values[far[:, None], columns] = weights / weights.sum(axis=1, keepdims=True)  # barycentric formula
        return values


def _chain(space: StateSpace, speeds: np.ndarray, is_up: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
    """The equipment states that are up, and the rates between them and to failure, which comes last."""
    up = np.flatnonzero(is_up)
    in_chain = np.full(len(is_up), len(up))
    in_chain[up] = np.arange(len(up))
    before, blocks, after = space.failures[is_up[space.failures[:, 0]] > 0].T
    rates = space.live[before, blocks] * speeds[blocks]
    return up, sparse.csr_array((rates, (in_chain[before], in_chain[after])), (len(up) + 1,) * 2)


def _poisson_terms(mean: float) -> int:
    """How many terms hold all but 1e-16 of a Poisson law."""
    return int(np.argmax(special.pdtrc(np.arange(150), mean) < 1e-16)) + 2


def _poisson(means: np.ndarray, terms: int) -> np.ndarray:
    probabilities = np.empty((terms, len(means)))
    probabilities[0] = np.exp(-means)
    for n in range(1, terms):
        np.multiply(probabilities[n - 1], means / n, out=probabilities[n])
    return probabilities.T
