"""Numerical Laplace transforms on a Bromwich line, and their inversion by the Fourier-series method.

For a law F with transform f*(s) = E exp(-s T), a length L, a damping A and s_k = (A / 2 + i pi k) / L,

    F(t) = (1 / L) Re sum over k >= 0 of exp(s_k t) f*(s_k) / s_k    for 0 < t < L, the first term halved,

but for an aliasing error of about exp(-A) F(t + 2 L). Nothing here depends on a lifetime model.

J. Abate and W. Whitt, "The Fourier-series method for inverting transforms of probability distributions",
1992. The forward transform is the non-uniform FFT of A. H. Barnett, J. Magland and L. af Klinteberg, 2019.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import fft, ndimage, sparse

from sojourn.distributions.batched_quadrature import Nodes
from sojourn.distributions.quadrature import gauss

_SPREAD = 14  # grid points that each time is spread over
_SAMPLES = 8  # values for each term, on the way back
_ROUNDING = 1e-13


@dataclass(frozen=True)
class BromwichLine:
    """The points s_k for k below `terms`, which must be a power of 2."""

    length: float
    terms: int
    damping: float

    @cached_property
    def points(self) -> np.ndarray:
        return (self.damping / 2 + 1j * np.pi * np.arange(self.terms)) / self.length

    @property
    def resolution(self) -> float:
        """About the shortest time that the series tells apart."""
        return self.length / self.terms

    @cached_property
    def times(self) -> np.ndarray:
        return self.length * np.linspace(0, 1, _SAMPLES * self.terms + 1)

    def spreading(self, nodes: Nodes, measures: int) -> sparse.csc_array:
        """The matrix that takes an integrand's values at the nodes onto an even grid for each measure."""
        times, weights = nodes.times, nodes.weights
        size = 4 * self.terms
        places = times / (2 * self.length) * size
        firsts, steps = np.ceil(places - _SPREAD / 2), np.arange(_SPREAD, dtype=np.int32)
        shares = _spreader(((firsts - places) * (2 / _SPREAD))[:, None] + steps * (2 / _SPREAD))
        shares *= (weights * np.exp(-self.damping / 2 * (times / self.length)))[:, None]
        rows = firsts.astype(np.int32)[:, None] + steps
        rows &= size - 1  # the grid is periodic
        rows += size * nodes.measures.astype(np.int32)[:, None]
        starts = _SPREAD * np.arange(len(times) + 1, dtype=np.int32)
        return sparse.csc_array((shares.ravel(), rows.ravel(), starts), (measures * size, len(times)))

    def transforms(self, grids: np.ndarray) -> np.ndarray:
        """The integrals of exp(-s t) f(t), as (points, measures, integrands), from the spread values of f."""
        spectra = fft.rfft(grids.reshape(-1, 4 * self.terms, grids.shape[1]), axis=1)[:, : self.terms]
        return (spectra / _spreader_spectrum(self.terms)[:, None]).swapaxes(0, 1)

    def weights(self, time: float) -> np.ndarray:
        """F(time) is the real part of their product with f* at `points`."""
        weights = _taper(self.terms, self.terms) * np.exp(self.points * time) / (self.points * self.length)
        weights[0] /= 2
        return weights

    def invert(self, transform: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """F at `times`, from f* at `points` (the last axis), and an estimate of its truncation and rounding.

        The estimate compares it with the series of half as many terms, here and two resolutions away, since
        the two may cross at any one time. Their gap at a jump is about a sixth of it, hence the factor 3.
        """
        terms = transform / (self.points * self.length)
        growth = np.exp(self.damping / 2 * np.linspace(0, 1, len(self.times)))
        size = 2 * _SAMPLES * self.terms
        fine, coarse = (
            growth * size / 2 * fft.irfft(terms * _taper(self.terms, used), size)[..., : len(growth)]
            for used in (self.terms, self.terms // 2)
        )
        rounding = _ROUNDING * np.abs(terms).sum(axis=-1, keepdims=True) * growth
        return fine, 3 * nearby_peak(np.abs(fine - coarse)) + rounding


def nearby_peak(values: np.ndarray) -> np.ndarray:
    """The greatest of the values within two resolutions of each time."""
    return ndimage.maximum_filter1d(values, 4 * _SAMPLES + 1, mode="nearest")


def _taper(terms: int, used: int) -> np.ndarray:
    """An exponential filter, which keeps the Gibbs oscillations of a kink or a jump near it."""
    return np.exp(-33 * (np.arange(terms) / used) ** 8)


def _spreader(offsets: np.ndarray) -> np.ndarray:
    """exp(beta (sqrt(1 - x^2) - 1)), worked in one array: fresh ones would take most of the time."""
    values = offsets * offsets
    np.sqrt(np.abs(np.subtract(1, values, out=values), out=values), out=values)
    values -= 1
    values *= 2.3 * _SPREAD
    return np.exp(values, out=values)


@cache
def _spreader_spectrum(terms: int) -> np.ndarray:
    nodes, weights = gauss(4 * _SPREAD)
    angles = np.outer(np.arange(terms) * (np.pi * _SPREAD / (4 * terms)), nodes)
    return _SPREAD * (np.cos(angles) * (weights * _spreader(nodes))).sum(axis=1)
