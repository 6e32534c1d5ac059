"""Laws whose density is linear between a few edges. They are read off the sample's histogram."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from sojourn.distributions.base import NEGATIVE, Continuous, Parameter, require
from sojourn.distributions.histogram import default_bins
from sojourn.distributions.samples import Batch, Sample

ROUNDED_SUM = 0.01 + 1e-12
_EM_STEPS = 15


class LinearPieces(NamedTuple):
    """A density that is linear on each piece, from the `first` height to the `last`. A row for each piece."""

    starts: np.ndarray
    widths: np.ndarray
    first: np.ndarray
    last: np.ndarray

    @classmethod
    def between(cls, edges: np.ndarray, first: np.ndarray, last: np.ndarray) -> "LinearPieces":
        return cls(edges[:-1], edges[1:] - edges[:-1], first, last)

    @property
    def masses(self) -> np.ndarray:
        return self.widths * (self.first + self.last) / 2


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """The quotient, or 0 for a piece of no width."""
    return above / np.where(below > 0, below, np.inf)


@dataclass(frozen=True, eq=False)
class Piecewise(Continuous):
    """The histogram overshoots its sample by a bin; `refined` brings the outer edges back to it."""

    @abstractmethod
    def outline(self) -> LinearPieces:
        """The density, on any scale."""

    @cached_property
    def _pieces(self) -> LinearPieces:
        outline = self.outline()
        area = outline.masses.sum(axis=0)
        return outline._replace(first=outline.first / area, last=outline.last / area)

    @cached_property
    def _filled(self) -> LinearPieces:
        """The pieces of a single law that hold mass."""
        return LinearPieces(*(field[self._pieces.masses > 0] for field in self._pieces))

    @cached_property
    def _mass_before(self) -> np.ndarray:
        return np.cumsum(self._filled.masses) - self._filled.masses

    @property
    def mean(self) -> float:
        starts, widths, first, last = self._pieces
        return float((widths * (starts * (first + last) / 2 + widths * (first + 2 * last) / 6)).sum())

    @property
    def kinks(self) -> np.ndarray:
        return self._mass_before[(self._mass_before > 0) & (self._mass_before < 1)]

    def cdf(self, time: np.ndarray) -> np.ndarray:
        total: Parameter = 0.0
        for start, width, first, last in zip(*self._pieces, strict=True):
            inside = np.minimum(np.maximum(time - start, 0), width)
            total = total + inside * (first + inside * _ratio(last - first, 2 * width))
        return np.minimum(total, 1)

    def density(self, time: np.ndarray) -> np.ndarray:
        total = np.zeros(np.shape(time))
        for start, width, first, last in zip(*self._filled, strict=True):
            within = (time >= start) & (time < start + width)
            total = np.where(within, np.maximum(first + (last - first) / width * (time - start), 0), total)
        return total

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        starts, widths, first, last = self._filled
        slopes, before = (last - first) / widths, self._mass_before
        piece = sum((probability > mass for mass in before[1:]), np.intp(0))
        mass, height = probability - before[piece], first[piece]
        # This form of the quadratic's root holds for a level piece too.
        root = height + np.sqrt(np.maximum(height * height + 2 * slopes[piece] * mass, 0))
        return starts[piece] + np.minimum(2 * mass / np.maximum(root, 1e-300), widths[piece])


@dataclass(frozen=True, eq=False)
class Uniform(Piecewise):
    name = "uniform"
    low: Parameter
    high: Parameter

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        return cls(batch.histogram.low, batch.histogram.high)

    def refined(self, sample: Sample) -> Self:
        return type(self)(*_extent(sample.completed))

    def outline(self) -> LinearPieces:
        level = np.ones((1, *np.shape(self.low)))
        return LinearPieces.between(np.array([self.low, self.high]), level, level)

    def scaled(self, factor: float) -> Self:
        return replace(self, low=self.low * factor, high=self.high * factor)

    def check(self) -> None:
        _check_range(self.low, self.high)


@dataclass(frozen=True, eq=False)
class Triangular(Piecewise):
    name = "triangular"
    low: Parameter
    mode: Parameter
    high: Parameter

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        """The mode is the one that comes nearest to giving the sample's mean."""
        low, high = batch.histogram.low, batch.histogram.high
        return cls(low, np.clip(3 * batch.means - low - high, low, high), high)

    def outline(self) -> LinearPieces:
        zero = np.zeros(np.shape(self.low))
        heights = np.array([zero, zero + 1, zero])
        return LinearPieces.between(np.array([self.low, self.mode, self.high]), heights[:-1], heights[1:])

    def scaled(self, factor: float) -> Self:
        return replace(self, low=self.low * factor, mode=self.mode * factor, high=self.high * factor)

    def check(self) -> None:
        _check_range(self.low, self.high)
        require(self.low <= self.mode <= self.high, "put the mode between `low` and `high`.", "mode")


@dataclass(frozen=True, eq=False)
class Chimney(Piecewise):
    """Level before, in and after the flue: edges x, z1, z2, y and masses A, C, D."""

    name = "chimney"
    vectors = True
    edges: Parameter
    masses: Parameter

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        """The flue grows from the fullest bin for as long as the next holds over a third as many."""
        histogram = batch.histogram
        counts = histogram.counts
        place = np.arange(len(counts))[:, None]
        fullest, short = counts.argmax(axis=0), 3 * counts <= counts.max(axis=0)
        first = np.where(short & (place < fullest), place + 1, 0).max(axis=0)
        past = np.where(short & (place > fullest), place, histogram.bins).min(axis=0)
        before, after = (counts * (place < first)).sum(axis=0), (counts * (place >= past)).sum(axis=0)
        edges = histogram.low + histogram.width * np.array([0 * first, first, past, histogram.bins])
        return cls(edges, np.array([before, batch.sizes - before - after, after]) / batch.sizes)

    def refined(self, sample: Sample) -> Self:
        """Each wall of the flue moves from the bin edge to its likeliest place nearby."""
        values = sample.completed
        reach = 1.5 * (self.edges[-1] - self.edges[0]) / (sample.bins or default_bins(len(values)))
        extent = _extent(values)
        edges = np.select([self.edges == self.edges[0], self.edges == self.edges[-1]], extent, self.edges)
        edges = np.clip(edges, *extent)
        for wall in (1, 2):
            low, high = edges[wall - 1], edges[wall + 1]
            inside = values[(values >= low) & (values < high)]
            places = (inside[1:] + inside[:-1]) / 2
            before = np.flatnonzero((np.abs(places - edges[wall]) < reach) & (np.diff(inside) > 0)) + 1
            if low < edges[wall] < high and len(before):
                places, after = places[before - 1], len(inside) - before
                left, right = before / (places - low), after / (high - places)
                likelihood = before * np.log(left) + after * np.log(right)
                edges[wall] = places[likelihood.argmax()]
        return type(self)(edges, np.diff(np.searchsorted(values, edges)) / len(values))

    def outline(self) -> LinearPieces:
        heights = _ratio(self.masses, self.edges[1:] - self.edges[:-1])
        return LinearPieces.between(self.edges, heights, heights)

    def scaled(self, factor: float) -> Self:
        return replace(self, edges=self.edges * factor)

    def check(self) -> None:
        _check_edges(self.edges, 4)
        _check_three(self.masses, "masses")
        total = self.masses.sum()
        require(abs(total - 1) <= ROUNDED_SUM, f"the masses sum to {total:g}. Make them sum to 1.", "masses")
        require(
            (np.diff(self.edges) > 0) | (self.masses == 0),
            "there is mass between two equal edges. Move the edges apart, or make that mass 0.",
            "masses",
        )


@dataclass(frozen=True, eq=False)
class Trapezium(Piecewise):
    """Heights at the first edge, at the inner ones and at the last. Only their ratios matter."""

    vectors = True
    inner_edges: ClassVar[int]
    edges: Parameter
    heights: Parameter

    @classmethod
    def through(cls, batch: Batch, inner: np.ndarray) -> Self:
        """The heights are read off the histogram, with each bin's count at its middle."""
        histogram = batch.histogram
        edges = np.array([histogram.low, *np.clip(inner, histogram.low, histogram.high), histogram.high])
        middles = histogram.edges[:-1] + histogram.width / 2
        return cls(edges, _heights(edges, middles, histogram.counts / batch.sizes))

    def refined(self, sample: Sample) -> Self:
        low, high = _extent(sample.completed)
        edges = np.array([low, *np.clip(self.edges[1:-1], low, high), high])
        return type(self)(edges, _heights(edges, sample.completed, 1 / len(sample.completed)))

    def outline(self) -> LinearPieces:
        heights = np.repeat(self.heights, [1, self.inner_edges, 1], axis=0)
        return LinearPieces.between(self.edges, heights[:-1], heights[1:])

    def scaled(self, factor: float) -> Self:
        return replace(self, edges=self.edges * factor, heights=self.heights / factor)

    def check(self) -> None:
        _check_edges(self.edges, self.inner_edges + 2)
        _check_three(self.heights, "heights")
        require(self.outline().masses.sum() > 0, "these enclose no area. Raise one.", "heights")


class DoubleTrapezium(Trapezium):
    name = "double_trapezium"
    inner_edges = 1

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        return cls.through(batch, batch.means[None])


class QuasiTrapezium(Trapezium):
    name = "quasi_trapezium"
    inner_edges = 2

    @classmethod
    def fit_each(cls, batch: Batch) -> Self:
        """Level between the means of the two halves. An odd sample's median is in the lower."""
        lower = (batch.sizes + 1) // 2
        sums = np.add.reduceat(batch.values, np.column_stack([batch.starts, batch.starts + lower]).ravel())
        return cls.through(batch, np.array([sums[::2] / lower, sums[1::2] / (batch.sizes - lower)]))


def _heights(edges: np.ndarray, times: np.ndarray, shares: np.ndarray | float) -> np.ndarray:
    """A trapezium is a mixture of three fixed shapes, so EM steps from a level density find its heights."""
    rise, fall, span = edges[1] - edges[0], edges[-1] - edges[-2], edges[-1] - edges[0]
    first = np.clip(_ratio(edges[1] - times, rise), 0, 1)
    last = np.clip(_ratio(times - edges[-2], fall), 0, 1)
    shapes = np.array([first, 1 - first - last, last])
    per_area = _ratio(np.ones(1), np.array([rise / 2, span - (rise + fall) / 2, fall / 2]))
    heights = np.array([1 / span] * 3)
    for _ in range(_EM_STEPS):
        density = np.maximum(np.einsum("k...,kt...->t...", heights, shapes), 1e-300)
        heights *= per_area * np.einsum("kt...,t...->k...", shapes, shares / density)
    return heights


def _extent(values: np.ndarray) -> tuple[float, float]:
    """The sample's range, widened on each side by the mean gap between its values."""
    gap = (values[-1] - values[0]) / (len(values) - 1)
    return max(values[0] - gap, 0), values[-1] + gap


def _check_range(low: float, high: float) -> None:
    require(low >= 0, NEGATIVE, "low")
    require(high > low, "put `high` above `low`. For one exact duration use the `fixed` family.", "high")


def _check_edges(edges: np.ndarray, count: int) -> None:
    require(len(edges) == count, f"this takes {count} edges, not {len(edges)}.", "edges")
    rising = edges[0] >= 0 and (np.diff(edges) >= 0).all() and edges[-1] > edges[0]
    require(rising, "list the edges in rising order, from 0 or more, with the last above the first.", "edges")


def _check_three(numbers: np.ndarray, key: str) -> None:
    require(len(numbers) == 3, f"this takes 3 {key}, not {len(numbers)}.", key)
    require(numbers >= 0, f"the {key} cannot be negative.", key)
