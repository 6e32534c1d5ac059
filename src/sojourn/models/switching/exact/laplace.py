"""Laplace transforms along a vertical line, and the way back from them to a function of time."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import fft, sparse

from sojourn.distributions.quadrature import gauss

_SPREAD = 14  # grid points that each time is spread over
_SAMPLES = 8  # values for each term, on the way back
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Line:
    """The points s = (damping / 2 + i pi k) / length, which give a function of time from 0 to `length`.

    The series repeats after twice that length, so a later value leaks in, times exp(-damping).
    """

    length: float
    terms: int
    damping: float

    @cached_property
    def points(self) -> np.ndarray:
        return (self.damping / 2 + 1j * np.pi * np.arange(self.terms)) / self.length

    @property
    def cell(self) -> float:
        """About the shortest time that the series tells apart."""
        return self.length / self.terms

    @cached_property
    def times(self) -> np.ndarray:
        return self.length * np.linspace(0, 1, _SAMPLES * self.terms + 1)

    def spreading(
        self, columns: np.ndarray, times: np.ndarray, weights: np.ndarray, count: int
    ) -> sparse.csc_array:
        """The matrix that takes values at weighted times onto an even grid for each of `count` columns."""
        size = 4 * self.terms
        places = times / (2 * self.length) * size
        firsts, steps = np.ceil(places - _SPREAD / 2), np.arange(_SPREAD, dtype=np.int32)
        shares = _bump(((firsts - places) * (2 / _SPREAD))[:, None] + steps * (2 / _SPREAD))
        shares *= (weights * np.exp(-self.damping / 2 * (times / self.length)))[:, None]
        rows = firsts.astype(np.int32)[:, None] + steps
        rows &= size - 1
        rows += size * columns.astype(np.int32)[:, None]
        starts = _SPREAD * np.arange(len(times) + 1, dtype=np.int32)
        return sparse.csc_array((shares.ravel(), rows.ravel(), starts), (count * size, len(times)))

    def transforms(self, grids: np.ndarray) -> np.ndarray:
        """The sums of weight * value * exp(-s * time), by point and column, from those spread on the grids.

        This is the non-uniform fast Fourier transform of Barnett, Magland and af Klinteberg.
        """
        spectra = fft.rfft(grids.reshape(-1, 4 * self.terms, grids.shape[1]), axis=1)[:, : self.terms]
        return (spectra / _bump_spectrum(self.terms)[:, None]).swapaxes(0, 1)

    def invert(self, transform: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distribution function at `times` of a law with this transform, and an estimate of its error.

        The estimate compares it with the series of half as many terms, here and two cells either way, since
        the two may cross at any one time. Their gap at a jump is about a sixth of it, hence the factor 3.
        """
        terms = transform / (self.points * self.length)
        growth = np.exp(self.damping / 2 * np.linspace(0, 1, len(self.times)))
        size = 2 * _SAMPLES * self.terms
        fine, coarse = (
            growth * size / 2 * fft.irfft(terms * _taper(self.terms, used), size)[: len(growth)]
            for used in (self.terms, self.terms // 2)
        )
        return fine, 3 * nearby_peak(np.abs(fine - coarse)) + _ROUNDING * np.abs(terms).sum() * growth


def nearby_peak(values: np.ndarray) -> np.ndarray:
    """The greatest of the values within two cells of each time."""
    padded = np.pad(values, 2 * _SAMPLES, "edge")
    return np.lib.stride_tricks.sliding_window_view(padded, 4 * _SAMPLES + 1).max(axis=1)


def _taper(terms: int, used: int) -> np.ndarray:
    """Fading the last terms out keeps a kink or a jump from disturbing the series far from it."""
    return np.exp(-33 * (np.arange(terms) / used) ** 8)


def _bump(offsets: np.ndarray) -> np.ndarray:
    """exp(beta (sqrt(1 - x^2) - 1)), worked in one array: fresh ones would take most of the time."""
    values = offsets * offsets
    np.sqrt(np.abs(np.subtract(1, values, out=values), out=values), out=values)
    values -= 1
    values *= 2.3 * _SPREAD
    return np.exp(values, out=values)


@cache
def _bump_spectrum(terms: int) -> np.ndarray:
    nodes, weights = gauss(4 * _SPREAD)
    angles = np.outer(np.arange(terms) * (np.pi * _SPREAD / (4 * terms)), nodes)
    return _SPREAD * (np.cos(angles) * (weights * _bump(nodes))).sum(axis=1)
