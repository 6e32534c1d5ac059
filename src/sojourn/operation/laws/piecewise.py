"""Laws whose density is linear between a few edges. They are read off the sample's histogram."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from sojourn.operation.laws.base import Continuous, Parameter, require
from sojourn.operation.samples import Batch

ROUNDED_SUM = 0.01 + 1e-12
_Outline = tuple[np.ndarray, np.ndarray, np.ndarray]


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """The quotient, or 0 for a piece of no width."""
    return above / np.where(below > 0, below, np.inf)


@dataclass(frozen=True, eq=False)
class Piecewise(Continuous):
    @abstractmethod
    def outline(self) -> _Outline:
        """The edges, and the height at the start and at the end of each piece, on any scale."""

    @cached_property
    def _pieces(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Each piece's start, width, and density at both its ends."""
        edges, first, last = self.outline()
        widths = edges[1:] - edges[:-1]
        area = (widths * (first + last)).sum(axis=0) / 2
        return edges[:-1], widths, first / area, last / area

    @cached_property
    def _filled(self) -> tuple[np.ndarray, ...]:
        """The pieces that hold mass: start, width, first density, slope and the mass before each."""
        _, widths, first, last = self._pieces
        masses = widths * (first + last) / 2
        starts, widths, first, last, masses = (part[masses > 0] for part in (*self._pieces, masses))
        return starts, widths, first, (last - first) / widths, np.cumsum(masses) - masses

    @property
    def mean(self) -> float:
        starts, widths, first, last = self._pieces
        return float((widths * (starts * (first + last) / 2 + widths * (first + 2 * last) / 6)).sum())

    @property
    def kinks(self) -> np.ndarray:
        before = self._filled[-1]
        return before[(before > 0) & (before < 1)]

    def cdf(self, time: np.ndarray) -> np.ndarray:
        total: Parameter = 0.0
        for start, width, first, last in zip(*self._pieces, strict=True):
            inside = np.minimum(np.maximum(time - start, 0), width)
            total = total + inside * (first + inside * _ratio(last - first, 2 * width))
        return np.minimum(total, 1)

    def density(self, time: np.ndarray) -> np.ndarray:
        total = np.zeros(np.shape(time))
        for start, width, first, slope, _ in zip(*self._filled, strict=True):
            within = (time >= start) & (time < start + width)
            total = np.where(within, np.maximum(first + slope * (time - start), 0), total)
        return total

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        starts, widths, first, slopes, before = self._filled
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

    def outline(self) -> _Outline:
        level = np.ones((1, *np.shape(self.low)))
        return np.array([self.low, self.high]), level, level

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

    def outline(self) -> _Outline:
        zero = np.zeros(np.shape(self.low))
        heights = np.array([zero, zero + 1, zero])
        return np.array([self.low, self.mode, self.high]), heights[:-1], heights[1:]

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

    def outline(self) -> _Outline:
        heights = _ratio(self.masses, self.edges[1:] - self.edges[:-1])
        return self.edges, heights, heights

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
        """The outer heights are those of the outer bins, and the inner one makes the area 1."""
        histogram = batch.histogram
        low, high = histogram.low, histogram.high
        inner = np.clip(inner, low, high)
        outer_counts = histogram.counts[0], histogram.counts[histogram.bins - 1, np.arange(len(low))]
        first, last = (count / (batch.sizes * histogram.width) for count in outer_counts)
        rest = 2 - first * (inner[0] - low) - last * (high - inner[-1])
        middle = np.maximum(rest, 0) / (high - low + inner[-1] - inner[0])
        return cls(np.array([low, *inner, high]), np.array([first, middle, last]))

    def outline(self) -> _Outline:
        heights = np.repeat(self.heights, [1, self.inner_edges, 1], axis=0)
        return self.edges, heights[:-1], heights[1:]

    def scaled(self, factor: float) -> Self:
        return replace(self, edges=self.edges * factor, heights=self.heights / factor)

    def check(self) -> None:
        _check_edges(self.edges, self.inner_edges + 2)
        _check_three(self.heights, "heights")
        edges, first, last = self.outline()
        require(np.diff(edges) @ (first + last) > 0, "these enclose no area. Raise one.", "heights")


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


def _check_range(low: float, high: float) -> None:
    require(low >= 0, "a sojourn cannot be negative. Use 0 or more.", "low")
    require(high > low, "put `high` above `low`. For one exact duration use the `fixed` family.", "high")


def _check_edges(edges: np.ndarray, count: int) -> None:
    require(len(edges) == count, f"this takes {count} edges, not {len(edges)}.", "edges")
    rising = edges[0] >= 0 and (np.diff(edges) >= 0).all() and edges[-1] > edges[0]
    require(rising, "list the edges in rising order, from 0 or more, with the last above the first.", "edges")


def _check_three(numbers: np.ndarray, key: str) -> None:
    require(len(numbers) == 3, f"this takes 3 {key}, not {len(numbers)}.", key)
    require(numbers >= 0, f"the {key} cannot be negative.", key)
