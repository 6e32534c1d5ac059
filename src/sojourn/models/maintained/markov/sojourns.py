"""What one sojourn does to the equipment. With G_b its generator and Q_bl = p_bl H_bl the semi-Markov kernel,

    K_bl(s) = integral exp(-s t) exp(G_b t) dQ_bl(t)
    O_b(s) = integral exp(-s t) exp(G_b t) (1 - H_b(t)) dt

give the equipment state at its end, and the time spent in each. Both come from `uniformization`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice
from operator import iadd

import numpy as np
from scipy import sparse

from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.switching.exact.state_space import TooLarge
from sojourn.models.switching.exact.uniformization import Uniformization
from sojourn.models.transitions import Transitions

MAX_MATRIX_ENTRIES = 3e8  # of all the matrices from which K and O are summed
NUMBERS_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False)
class Sojourns:
    generators: list[sparse.csr_array]  # by operation state, without their diagonals
    series: Uniformization
    kept: list[np.ndarray] | None = None  # each state's matrices, where they are small enough to keep

    @classmethod
    def of(
        cls, chain: Chain, generators: list[sparse.csr_array], series: Uniformization | None = None
    ) -> "Sojourns":
        """By default for sojourns of any length. Raises `TooLarge`."""
        found = cls(generators, series or series_for(chain, generators, chain.equipment.transitions.longest))
        if found.entries > MAX_MATRIX_ENTRIES:
            raise TooLarge(f"the transition matrices of its {chain.size:,} equipment states are too large")
        if not 0 < found.entries <= NUMBERS_AT_ONCE:
            return found
        return replace(found, kept=[np.array([*found.series.matrices(each, _mend)]) for each in generators])

    @property
    def entries(self) -> int:
        changing = self.generators if len(self.generators) > 1 else []
        return self.series.functions * sum(rates.shape[0] ** 2 for rates in changing)

    def until(self, longest: float) -> "Sojourns":
        return replace(self, series=replace(self.series, longest=min(longest, self.series.longest)))

    def effects(self, transitions: Transitions, integrals: np.ndarray) -> Iterator[np.ndarray]:
        """For each state, (points, its K and then its O, x, y), from the basis functions' integrals."""
        if len(self.generators) == 1:  # the chain's own equations have the same form, with K = G and O = I
            rates = self.generators[0].toarray()
            yield np.broadcast_to([rates, np.eye(len(rates))], (len(integrals), 2, *rates.shape))
            return
        rows = transitions.offsets + np.arange(len(transitions.offsets))
        for state, rates in enumerate(self.generators):
            weights = integrals[:, rows[state] : rows[state + 1]].transpose(1, 2, 0).copy()
            used = 1 + np.flatnonzero(weights.any(axis=(0, 2))).max(initial=0)  # no sojourn reaches the rest
            sums = reduce(iadd, _products(self._matrices(state, used), weights))
            yield np.moveaxis(sums.reshape(len(weights), *rates.shape, -1), -1, 0)

    def slopes(self, state: int, entering: np.ndarray, values: np.ndarray) -> np.ndarray:
        """(points, rows, basis functions): those of `entering` @ effect @ `values`, in the integrals.

        `entering` is (points, x), and `values` (points, the state's K and then its O, y).
        """
        return values @ self.after(state, entering).transpose(1, 2, 0)

    def after(self, state: int, entering: np.ndarray) -> np.ndarray:
        """(basis functions, points, y): `entering` times each one's matrix."""
        return np.concatenate([entering @ each for each in self._matrices(state, self.series.functions)])

    def _matrices(self, state: int, count: int) -> Iterator[np.ndarray]:
        """Those of the first basis functions, a few at a time."""
        if self.kept:
            yield self.kept[state][:count]
            return
        matrices = islice(self.series.matrices(self.generators[state], _mend), count)
        while some := list(islice(matrices, NUMBERS_AT_ONCE // self.generators[state].shape[0] ** 2 + 1)):
            yield np.array(some)


def series_for(chain: Chain, generators: list[sparse.csr_array], longest: float) -> Uniformization:
    fastest = max(rates.sum(axis=1).max() for rates in generators) or 1.0
    return Uniformization(1.01 * fastest, int(chain.failed[-1].sum()), longest)


def _products(batches: Iterator[np.ndarray], weights: np.ndarray) -> Iterator[np.ndarray]:
    """(rows, entries, points) for each batch of matrices, from weights (rows, basis functions, points)."""
    for matrices in batches:
        own, weights = np.split(weights, [len(matrices)], axis=1)
        # With the points last, complex weights are pairs of real ones, and one real product will do.
        yield (matrices.reshape(len(matrices), -1).T @ own.view(float)).view(own.dtype)


def _mend(matrices: np.ndarray, _: np.ndarray) -> None:
    matrices /= matrices.sum(axis=-1, keepdims=True)
