"""How well a fitted law describes a sample: Pearson's test, and the largest gap between the two cdfs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.distributions.base import Continuous, Law
from sojourn.distributions.discrete import Empirical
from sojourn.distributions.pearson import Pearson, compare, pearson_test
from sojourn.distributions.samples import Batch, Sample

_GAP_POINTS = 2_000


def seen_by(family: type[Continuous], sample: Sample) -> Sample:
    """Only a likelihood can take censored sojourns in."""
    return sample if family.likelihood_parameters else sample.uncensored()


def alike(samples: Sequence[Sample]) -> Iterator[list[int]]:
    """The places of the samples without censored sojourns, then of those with. A batch holds one kind."""
    for censored in (False, True):
        places = [place for place, sample in enumerate(samples) if bool(len(sample.censored)) == censored]
        if places:
            yield places


def pearson_each(laws: Continuous, batch: Batch, censored: bool) -> Pearson:
    """Test a batch of laws on the samples that they were fitted to."""
    histogram = batch.histogram
    if not censored:
        return pearson_test(histogram.edges, histogram.counts, laws.cdf, laws.likelihood_parameters)
    # Counts expected from exposure need not add up to those seen, which saves one degree of freedom.
    return compare(histogram.counts, _expected_exits(laws, batch), laws.likelihood_parameters)


def _expected_exits(laws: Continuous, batch: Batch) -> np.ndarray:
    """The hazard that all sojourns, censored too, met within each bin: Akritas's expected counts."""
    histogram = batch.histogram
    bins, samples = histogram.counts.shape
    at_edges = _cumulative_hazard(laws, histogram.edges[:-1])
    at_edges[0] = 0
    passed, within = np.zeros((2, bins, samples))
    for times, sizes, weights in (
        (batch.values, batch.sizes, np.ones(len(batch.values))),
        (batch.censored, batch.censored_sizes, batch.weights),
    ):
        owners = np.repeat(np.arange(samples), sizes)
        cells = histogram.bin_of(times, sizes) * samples + owners
        met = _cumulative_hazard(laws.take(owners), times) - at_edges.ravel()[cells]
        within += np.bincount(cells, weights * met, bins * samples).reshape(bins, samples)
        passed += np.bincount(cells, weights, bins * samples).reshape(bins, samples)
    within[:-1] += np.diff(at_edges, axis=0) * np.cumsum(passed[:0:-1], axis=0)[::-1]
    return within


def _cumulative_hazard(law: Law, time: np.ndarray) -> np.ndarray:
    return -np.log1p(-np.minimum(law.cdf(time), 1 - 1e-16))


@dataclass(frozen=True, eq=False)
class EmpiricalCdf:
    """A sample's cdf just before and at its completed durations; Kaplan-Meier's where some are censored."""

    times: np.ndarray
    before: np.ndarray
    at: np.ndarray

    @classmethod
    def of(cls, sample: Sample) -> "EmpiricalCdf":
        """Steps are skipped where that changes a gap by under 1/2,000."""
        times, reached = Empirical.exact(sample).steps
        before = np.append(0, reached[:-1])
        completed = 1 + np.count_nonzero(np.diff(sample.completed))
        kept = np.diff(np.floor(reached[:completed] * _GAP_POINTS), prepend=-1, append=np.inf) > 0
        places = np.flatnonzero(kept[:-1] | kept[1:])
        return cls(times[places], before[places], reached[places])

    def gap(self, law: Continuous) -> float:
        """Kolmogorov's distance to a law."""
        cdf = law.cdf(self.times)
        return float(max((self.at - cdf).max(), (cdf - self.before).max()))


def critical_gap(size: int, significance: float) -> float:
    """The gap that a law's own sample exceeds with at most that probability (Dvoretzky-Kiefer-Wolfowitz)."""
    return float(np.sqrt(np.log(2 / significance) / (2 * size)))
