"""Histograms by the rule of Kołowrocki and Soszyńska-Budny, one or many at a time."""

from dataclasses import dataclass, replace

import numpy as np

MOST_BINS = 100
# A value on an edge belongs to the bin above, and must not slip below it by rounding.
_ON_EDGE = 1e-9


@dataclass(frozen=True, eq=False)
class Histogram:
    """Bins of one `width` from `low`. In a batch the last axis is the sample; spare bins are empty."""

    low: np.ndarray
    width: np.ndarray
    bins: np.ndarray
    counts: np.ndarray

    @property
    def high(self) -> np.ndarray:
        return self.low + self.bins * self.width

    @property
    def edges(self) -> np.ndarray:
        return self.low + np.multiply.outer(np.arange(len(self.counts) + 1), self.width)

    def take(self, index: int) -> "Histogram":
        bins = self.bins[index]
        return Histogram(self.low[index], self.width[index], bins, self.counts[:bins, index])

    def bin_of(self, values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """The bins of a batch's values, laid end to end. One outside the histogram gets the nearest."""
        place = values - np.repeat(self.low, sizes)
        place /= np.repeat(self.width, sizes)
        place += _ON_EDGE
        np.minimum(place, np.repeat(self.bins - 1.0, sizes), out=place)
        return np.maximum(place, 0, out=place).astype(np.intp)


def default_bins(size: np.ndarray | int) -> np.ndarray:
    return np.clip(np.rint(np.sqrt(size)), 2, MOST_BINS).astype(int)


def histogram(values: np.ndarray, bins: int | None = None) -> Histogram:
    """r bins of width d = (max - min)/(r - 1), from max(min - d/2, 0). The values must not all be equal."""
    sizes = np.array([len(values)])
    return histograms(np.asarray(values, float), sizes, np.array([bins or default_bins(len(values))])).take(0)


def histograms(values: np.ndarray, sizes: np.ndarray, bins: np.ndarray) -> Histogram:
    """The histograms of samples laid end to end."""
    starts = np.cumsum(sizes) - sizes
    least = np.minimum.reduceat(values, starts)
    width = (np.maximum.reduceat(values, starts) - least) / (bins - 1)
    if not (width > 0).all():
        raise ValueError("equal values have no histogram")
    empty = Histogram(np.maximum(least - width / 2, 0), width, bins, counts=np.empty(0))
    most = int(bins.max())
    cells = empty.bin_of(values, sizes) + np.repeat(np.arange(len(sizes)) * most, sizes)
    counts = np.bincount(cells, minlength=len(sizes) * most).reshape(-1, most)
    return replace(empty, counts=np.ascontiguousarray(counts.T))
