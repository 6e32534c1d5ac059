"""The sojourn kernel of `ageing` with exponential parts: K_b(t) = exp(G_b t), by `uniformization`.

G_b is the generator of the equipment's Markov chain in operation state b, with failure absorbing.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from sojourn.models.switching.exact.renewal_equations import Coefficients
from sojourn.models.switching.exact.sojourn_kernel import SojournKernel
from sojourn.models.switching.exact.state_space import StateSpace, TooLarge
from sojourn.models.switching.exact.uniformization import Uniformization
from sojourn.models.switching.plant_arrays import PlantArrays

MAX_COEFFICIENTS = 2e7  # that are kept
MAX_MATRIX_ENTRIES = 1.5e8  # of the dense matrices from which they are read


class AgeingKernel:
    """A sojourn longer than `longest` counts as that long. Raises `TooLarge`."""

    def __init__(self, equipment: PlantArrays, space: StateSpace, longest: float) -> None:
        self.space, size = space, len(space.live)
        distinct, groups = np.unique(np.hstack([equipment.speeds, space.up.T]), axis=0, return_inverse=True)
        chains = [_chain(space, *np.split(row, [len(equipment.blocks)])) for row in distinct]
        leaving = np.concatenate([rates.sum(axis=1) for _, rates in chains])
        leaving = leaving[leaving > 0] if leaving.any() else np.ones(1)
        self._absorbed = (45 + 2 * space.depth) / leaving.min()  # by then all that can fail has failed
        self._series = Uniformization(1.01 * leaving.max(), space.depth, min(longest, 2 * self._absorbed))
        origins, successors = np.nonzero(np.column_stack([space.reachable, np.ones(size)]))
        shape = len(chains), len(origins), self._series.functions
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
            own[inside] = np.array([matrix.take(cells) for matrix in self._matrices(rates)]).T
        offsets = np.searchsorted(origins, np.arange(size + 1))
        self._coefficients = Coefficients(groups.ravel(), values, offsets, successors.copy())

    def kernel(self, until: float) -> SojournKernel:
        series = replace(self._series, longest=min(until, self._series.longest))
        values = np.ascontiguousarray(self._coefficients.values[:, :, : series.functions])
        return series.kernel(self._coefficients._replace(values=values))

    def _matrices(self, rates: sparse.csr_array) -> Iterator[np.ndarray]:
        leaving, diagonal = rates.sum(axis=1), np.arange(rates.shape[0])

        def mend(at_nodes: np.ndarray, times: np.ndarray) -> None:
            at_nodes[:, diagonal, diagonal] = np.exp(-np.outer(times, leaving))
            if times.min() >= self._absorbed:
                at_nodes[:, :, leaving > 0] = 0  # or the last trace would be held for a whole long sojourn

        return self._series.matrices(rates, mend)


def _chain(space: StateSpace, speeds: np.ndarray, is_up: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
    """The equipment states that are up, and the rates between them and to failure, which comes last."""
    up = np.flatnonzero(is_up)
    in_chain = np.full(len(is_up), len(up))
    in_chain[up] = np.arange(len(up))
    before, blocks, after = space.failures[is_up[space.failures[:, 0]] > 0].T
    rates = space.live[before, blocks] * speeds[blocks]
    return up, sparse.csr_array((rates, (in_chain[before], in_chain[after])), (len(up) + 1,) * 2)
