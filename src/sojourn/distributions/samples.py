"""Samples of sojourns: one transition's, and batches that are fitted in one pass."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sojourn.distributions.histogram import Histogram, default_bins, histograms

# Differences of timestamps carry rounding errors of up to about this share.
SAME_DURATION = 1e-6


def spread_out(least: np.ndarray, greatest: np.ndarray) -> np.ndarray:
    return greatest - least > SAME_DURATION * greatest


@dataclass(frozen=True, eq=False)
class Sample:
    """Completed sojourns in rising order, and positive censored ones, each counting for its weight."""

    completed: np.ndarray
    censored: np.ndarray = field(default_factory=lambda: np.empty(0))
    weights: np.ndarray = field(default_factory=lambda: np.empty(0))
    bins: int | None = None

    @property
    def has_spread(self) -> bool:
        return len(self.completed) > 1 and bool(spread_out(self.completed[0], self.completed[-1]))

    @property
    def total(self) -> float:
        """The number of sojourns, with the censored ones by weight."""
        return len(self.completed) + float(self.weights.sum())

    def uncensored(self) -> "Sample":
        return Sample(self.completed, bins=self.bins)

    def thinned(self, size: int, rng: np.random.Generator, censored_size: int) -> "Sample":
        """At most so many completed and censored sojourns, at random, with the censored share unchanged."""
        completed, censored, weights = self.completed, self.censored, self.weights
        if len(completed) > size:
            weights = weights * size / len(completed)
            completed = completed[np.sort(rng.choice(len(completed), size, replace=False))]
        if len(censored) > censored_size:
            kept = np.sort(rng.choice(len(censored), censored_size, replace=False))
            censored, weights = censored[kept], weights[kept] * weights.sum() / weights[kept].sum()
        return replace(self, completed=completed, censored=censored, weights=weights)


def size_cap(sizes: Sequence[float] | np.ndarray, budget: float, least: int) -> int:
    """The largest size, but at least `least`, at which samples cut down to it stay within `budget` in all."""
    rising = np.sort(np.asarray(sizes, float))
    caps = (budget - (np.cumsum(rising) - rising)) / np.arange(len(rising), 0, -1)
    binding = caps[caps < rising]
    return max(least, int(binding[0] if len(binding) else np.ceil(rising.max(initial=0))))


@dataclass(frozen=True, eq=False)
class Batch:
    """Samples laid end to end. Each has at least one completed sojourn, and has them in rising order."""

    values: np.ndarray
    sizes: np.ndarray
    pinned_bins: np.ndarray
    censored: np.ndarray
    weights: np.ndarray
    censored_sizes: np.ndarray

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> "Batch":
        return cls(
            np.concatenate([sample.completed for sample in samples]),
            np.array([len(sample.completed) for sample in samples]),
            np.array([sample.bins or 0 for sample in samples]),
            np.concatenate([sample.censored for sample in samples]),
            np.concatenate([sample.weights for sample in samples]),
            np.array([len(sample.censored) for sample in samples]),
        )

    @cached_property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def censored_owners(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.sizes)), self.censored_sizes)

    @cached_property
    def means(self) -> np.ndarray:
        return self.total(self.values) / self.sizes

    @cached_property
    def histogram(self) -> Histogram:
        bins = np.where(self.pinned_bins > 0, self.pinned_bins, default_bins(self.sizes))
        return histograms(self.values, self.sizes, bins)

    @cached_property
    def positive(self) -> np.ndarray:
        """The values, with a zero taken as half its sample's least positive one: too short to record."""
        if self.values[self.starts].all():
            return self.values
        least = np.minimum.reduceat(np.where(self.values > 0, self.values, np.inf), self.starts)
        return np.maximum(self.values, self.each(least / 2))

    def each(self, per_sample: np.ndarray) -> np.ndarray:
        return np.repeat(per_sample, self.sizes)

    def total(self, per_value: np.ndarray) -> np.ndarray:
        return np.add.reduceat(per_value, self.starts)

    def censored_total(self, per_censored: np.ndarray) -> np.ndarray:
        return np.bincount(self.censored_owners, self.weights * per_censored, len(self.sizes))
