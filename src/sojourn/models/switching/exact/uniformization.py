"""exp(G t) of a Markov chain, as a few matrices times a basis of functions of time.

With q above every rate of leaving a state,

    exp(G t) = sum over n of Poisson(n; q t) (I + G / q)^n.

No term is negative, so tiny probabilities keep their digits. The Poisson weights are the basis up to
q t = 16. Past that, exp(G t) is interpolated at Chebyshev nodes on panels that double in length, so that each
panel's matrices are the squares of the last one's, and the basis is the Lagrange polynomials.

A. Jensen, "Markoff chains as an aid in the study of Markoff processes", 1953.
J.-P. Berrut and L. N. Trefethen, "Barycentric Lagrange interpolation", 2004.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special

from sojourn.models.switching.exact.sojourn_kernel import Equations, SojournKernel

_POISSON_LIMIT = 16.0  # of q t


@dataclass(frozen=True)
class Uniformization:
    """For times up to `longest`; a longer one counts as that long. `depth` is the longest run of failures."""

    q: float
    depth: int
    longest: float

    @cached_property
    def terms(self) -> int:
        return _poisson_terms(min(self.q * self.longest, _POISSON_LIMIT)) + min(self.depth, 30)

    @property
    def panels(self) -> int:
        qt = self.q * self.longest
        return math.ceil(math.log2(qt / _POISSON_LIMIT)) if qt > _POISSON_LIMIT else 0

    @property
    def order(self) -> int:
        """A run of many failures has a sharp time to failure, which takes more nodes to follow."""
        return 10 + math.ceil(2 * math.sqrt(self.depth))

    @property
    def functions(self) -> int:
        return self.terms + self.panels * self.order

    @cached_property
    def cuts(self) -> np.ndarray:
        """Times between which the basis is smooth."""
        per_doubling = math.ceil(math.sqrt(self.depth + 1) / 3)
        return 2 ** np.arange(0, math.log2(max(self.q * self.longest, 1)) + 1, 1 / per_doubling) / self.q

    def kernel(self, equations: Equations) -> SojournKernel:
        """Of equations whose coefficients come from `matrices`."""
        return SojournKernel(
            equations, lambda _, times: self.basis(times), lambda _: self.cuts, lambda _: 1e-25
        )

    def basis(self, times: np.ndarray) -> np.ndarray:
        """(times, functions)."""
        qt, terms, order = self.q * np.minimum(times, self.longest), self.terms, self.order
        if not self.panels:
            return _poisson(qt, terms)
        values = np.zeros((len(qt), self.functions))
        near, far = qt <= _POISSON_LIMIT, np.flatnonzero(qt > _POISSON_LIMIT)
        values[near, :terms] = _poisson(qt[near], terms)
        panel = np.minimum(np.log2(qt[far] / _POISSON_LIMIT).astype(int), self.panels - 1)
        gaps = (2 * qt[far] / _POISSON_LIMIT / 2.0**panel - 3)[:, None] - np.cos(self._angles)
        weights = (-1.0) ** np.arange(order) * np.sin(self._angles) / np.where(gaps == 0, 1e-30, gaps)
        columns = terms + panel[:, None] * order + np.arange(order)
        values[far[:, None], columns] = weights / weights.sum(axis=1, keepdims=True)  # barycentric formula
        return values

    def matrices(
        self, rates: sparse.csr_array, mend: Callable[[np.ndarray, np.ndarray], None]
    ) -> Iterator[np.ndarray]:
        """The matrix of each basis function: the powers of I + G / q, then exp(G t) at each panel's nodes.

        `rates` is G without its diagonal. Squaring doubles the rounding error, so `mend` is given each
        panel's matrices and times, to set anew what is known of them.
        """
        leaving = rates.sum(axis=1)
        jump = (rates + sparse.diags_array(self.q - leaving)).tocsr() / self.q
        qt = _POISSON_LIMIT * (1.5 + np.cos(self._angles) / 2)  # the first panel's nodes
        power = np.eye(len(leaving))
        at_nodes = np.zeros((self.order if self.panels else 0, *power.shape))  # at half those times, at first
        for weight in _poisson(qt / 2, self.terms).T:
            yield power
            if self.panels:
                at_nodes += weight[:, None, None] * power
            power = jump @ power
        for panel in range(self.panels):
            at_nodes = at_nodes @ at_nodes
            mend(at_nodes, qt * 2.0**panel / self.q)
            yield from at_nodes

    @property
    def _angles(self) -> np.ndarray:
        return np.pi * (np.arange(self.order) + 0.5) / self.order


def _poisson_terms(mean: float) -> int:
    """How many terms hold all but 1e-16 of a Poisson law."""
    return int(np.argmax(special.pdtrc(np.arange(150), mean) < 1e-16)) + 2


def _poisson(means: np.ndarray, terms: int) -> np.ndarray:
    probabilities = np.empty((terms, len(means)))
    probabilities[0] = np.exp(-means)
    for n in range(1, terms):
        np.multiply(probabilities[n - 1], means / n, out=probabilities[n])
    return probabilities.T
