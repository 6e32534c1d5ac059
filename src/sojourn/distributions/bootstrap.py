"""The parametric bootstrap of Pearson's test.

    p = (1 + W) / (1 + B)

Of B samples drawn from the fitted law and fitted afresh, W score worse than the real one; a tie counts half.
See Davison and Hinkley, "Bootstrap Methods and their Application", 1997.
"""

from collections.abc import Iterator, Sequence
from dataclasses import fields

import numpy as np

from sojourn.distributions.base import Continuous, Law
from sojourn.distributions.goodness_of_fit import pearson_each
from sojourn.distributions.samples import Batch, Sample, spread_out

# Sojourns to draw for a family's first round: small studies get all their resamples at once.
_FIRST_ROUND = 100_000
_ENOUGH = 999
_CHUNK = 60_000  # sojourns fitted in one pass, few enough to stay in the processor's cache
_PATIENCE = 5  # how many times more to draw where most resamples cannot be tested
_TIE = 1e-9


def bootstrap_p_values(
    family: type[Continuous], samples: Sequence[Sample], significance: float, rng: np.random.Generator
) -> np.ndarray:
    """A p-value for each sample, missing where it has no Pearson test. Every sample must have spread,
    and either all or none have censored sojourns.

    Resampling goes on in rounds, and stops early where the p-value is clearly on one side of `significance`.
    """
    if not samples:
        return np.empty(0)
    censored = bool(len(samples[0].censored))
    batch = Batch.of(samples)
    laws = family.fit_each(batch)
    observed = pearson_each(laws, batch, censored).score
    pending = sorted(np.flatnonzero(~np.isnan(observed)).tolist(), key=lambda place: samples[place].total)
    sources = {place: _Source(laws.take(place).refined(samples[place]), samples[place]) for place in pending}
    affordable = int(_FIRST_ROUND / max(sum(cost(samples[place]) for place in pending), 1))
    target = max(int(1.25 / significance), min(affordable, _ENOUGH))
    most = max(target, round(10 / significance) - 1, 199)
    drawn = 0
    tried, worse, highest = np.zeros(len(samples)), np.zeros(len(samples)), np.full(len(samples), -np.inf)
    while pending and drawn < _PATIENCE * most:
        for owners, resamples in _chunks([(place, sources[place]) for place in pending], target - drawn, rng):
            scores = pearson_each(family.fit_each(resamples), resamples, censored).score
            # The real sample could be tested, so it is compared only with resamples that can be.
            owners, scores = owners[~np.isnan(scores)], scores[~np.isnan(scores)]
            excess = scores - observed[owners]
            np.add.at(tried, owners, 1)
            np.add.at(worse, owners, (excess > _TIE) + 0.5 * (np.abs(excess) <= _TIE))
            np.maximum.at(highest, owners, scores)
        expected = significance * tried
        passes = worse > expected + 2.5 * np.sqrt(expected)
        fails = observed > highest + 1
        settled = ((passes | fails) & (expected + significance >= 1)) | (tried >= most)
        pending = [place for place in pending if not settled[place]]
        drawn, target = target, min(3 * target, most) if target < most else target + most
    # With too few resamples to reach the significance level, a p-value could only flatter the law.
    return np.where(significance * (tried + 1) >= 1, (worse + 1) / (tried + 1), np.nan)


def cost(sample: Sample) -> float:
    """The work of one resample, in completed sojourns. A censored one is revisited at each Newton step."""
    return len(sample.completed) + 10 * float(sample.weights.sum())


class _Source:
    """Draws samples like a given one, censored as it was."""

    def __init__(self, law: Law, sample: Sample) -> None:
        self.law, self.bins, self.size = law, sample.bins or 0, round(sample.total)
        # When observation ends: Kaplan-Meier with the roles reversed. Past the last end it goes on for ever.
        order = np.argsort(sample.censored)
        ends, weights = sample.censored[order], sample.weights[order]
        longer = len(sample.completed) - np.searchsorted(sample.completed, ends, side="right")
        self.ended = 1 - np.cumprod(1 - weights / (longer + np.cumsum(weights[::-1])[::-1]))
        self.ends = np.append(ends, np.inf)

    def draw(self, count: int, rng: np.random.Generator) -> Batch:
        """Up to `count` samples: those with no spread are left out."""
        times = self.law.sample(rng, count * self.size).reshape(count, self.size)
        times.sort(axis=1)
        if not len(self.ended):
            usable = spread_out(times[:, 0], times[:, -1])
            times = times if usable.all() else times[usable]
            sizes, none = np.full(len(times), self.size), np.empty(0)
            return Batch(times.ravel(), sizes, np.full(len(times), self.bins), none, none, 0 * sizes)
        ends = self.ends[np.searchsorted(self.ended, rng.random(times.shape))]
        done = times <= ends
        usable = spread_out(np.where(done, times, np.inf).min(axis=1), np.where(done, times, 0).max(axis=1))
        times, ends, done = times[usable], ends[usable], done[usable]
        sizes, censored = done.sum(axis=1), ends[~done]
        bins = np.full(len(sizes), self.bins)
        return Batch(times[done], sizes, bins, censored, np.ones(len(censored)), self.size - sizes)


def _chunks(
    sources: Sequence[tuple[int, _Source]], count: int, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, Batch]]:
    """`count` resamples from each source, in batches, with the place that each belongs to."""
    draws = [
        (place, source, min(step, count - done))
        for place, source in sources
        for step in [max(1, _CHUNK // max(source.size, source.bins))]
        for done in range(0, count, step)
    ]
    drawn: list[Batch] = []
    owners: list[int] = []
    held = 0
    for number, (place, source, many) in enumerate(draws, 1):
        drawn.append(source.draw(many, rng))
        owners += [place] * len(drawn[-1].sizes)
        held += many * max(source.size, source.bins)
        if owners and (held >= _CHUNK / 2 or number == len(draws)):
            columns = (np.concatenate([getattr(each, key.name) for each in drawn]) for key in fields(Batch))
            yield np.array(owners), Batch(*columns)
            drawn, owners, held = [], [], 0
