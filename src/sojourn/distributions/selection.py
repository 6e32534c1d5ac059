"""Fits every family to every sample, tests the fits, and chooses among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from sojourn.distributions.base import Continuous
from sojourn.distributions.bootstrap import bootstrap_p_values, cost
from sojourn.distributions.families import CONTINUOUS
from sojourn.distributions.goodness_of_fit import EmpiricalCdf, alike, critical_gap, pearson_each, seen_by
from sojourn.distributions.pearson import LEAST_COUNT
from sojourn.distributions.samples import Batch, Sample, size_cap

ACCEPTED, REJECTED, CLOSE = "accepted", "rejected", "rejected but close"
TOO_FEW, NO_SPREAD, NOT_TESTED = "too few data", "no spread", "not tested"
CLOSE_GAP = 0.02
# A needless parameter narrows the cdf gap by chance, seldom by more than this over the root of n.
PARAMETER_PENALTY = 0.25
# The share of censored sojourns past which a law read off the completed ones is not chosen.
MUCH_CENSORED = 0.05
# Sojourns behind the calibrated p-values of a whole study, and the least for one transition.
BOOTSTRAP_BUDGET, LEAST_BOOTSTRAP = 15_000, 60


@dataclass(frozen=True)
class Assessment:
    """A fitted law's test. `passes` says whether it may be chosen."""

    verdict: str
    passes: bool = False
    statistic: float = nan
    dof: int = 0
    p_value: float = nan
    bootstrap_p_value: float = nan
    bootstrap_size: int | None = None
    cdf_gap: float = nan


def fit_all(samples: Sequence[Sample]) -> list[dict[str, Continuous]]:
    """For each sample, the laws that can be fitted to it, by family."""
    fitted: list[dict[str, Continuous]] = [{} for _ in samples]
    for family in CONTINUOUS:
        able = [
            place
            for place, sample in enumerate(samples)
            if sample.has_spread or (not family.needs_spread and sample.completed[-1] > 0)
        ]
        seen = [seen_by(family, samples[place]) for place in able]
        for group in alike(seen):
            laws = family.fit_each(Batch.of([seen[place] for place in group]))
            for index, place in enumerate(group):
                with np.errstate(over="ignore"):
                    if 0 < (law := laws.take(index)).mean < np.inf:
                        fitted[able[place]][family.name] = law
    return fitted


def assess_all(
    samples: Sequence[Sample], fitted: Sequence[Mapping[str, Continuous]], significance: float, seed: int
) -> list[dict[str, Assessment]]:
    """For each sample, a trial of every family."""
    trials = [{family.name: Assessment(_untested(sample)) for family in CONTINUOUS} for sample in samples]
    empirical = {place: EmpiricalCdf.of(sample) for place, sample in enumerate(samples) if sample.has_spread}
    small = _for_bootstrap({place: samples[place] for place in empirical}, np.random.default_rng([seed, 0]))
    for number, family in enumerate(CONTINUOUS, 1):
        able = [place for place in empirical if family.name in fitted[place]]
        seen = [seen_by(family, samples[place]) for place in able]
        for group in alike(seen):
            places = [able[place] for place in group]
            laws = [fitted[place][family.name] for place in places]
            batch = Batch.of([seen[place] for place in group])
            test = pearson_each(family.stack(laws), batch, censored=bool(len(batch.censored)))
            tested = [p for p, dof in zip(places, test.dof, strict=True) if dof > 0 and small[p].has_spread]
            rng = np.random.default_rng([seed, number])
            found = bootstrap_p_values(family, [seen_by(family, small[p]) for p in tested], significance, rng)
            calibrated = dict(zip(tested, found.tolist(), strict=True))
            results = zip(test.statistic.tolist(), test.dof.tolist(), test.p_value.tolist(), strict=True)
            for place, law, (statistic, dof, p_value) in zip(places, laws, results, strict=True):
                gap, boot_p = empirical[place].gap(law), calibrated.get(place, nan)
                if dof < 1:
                    trials[place][family.name] = Assessment(TOO_FEW, cdf_gap=gap)
                    continue
                verdict = ACCEPTED if p_value > significance else CLOSE if gap <= CLOSE_GAP else REJECTED
                doubted = boot_p <= significance or _hidden_misfit(family, samples[place], gap, significance)
                size = None if np.isnan(boot_p) else len(small[place].completed)
                passes = verdict == ACCEPTED and not doubted
                trials[place][family.name] = Assessment(
                    verdict, passes, statistic, dof, p_value, boot_p, size, gap
                )
    return trials


def best(sample: Sample, fitted: Mapping[str, Continuous], trials: Mapping[str, Assessment]) -> str | None:
    """Of the families that pass, the one whose cdf lies closest to the sample's, for its parameters."""
    penalty = PARAMETER_PENALTY / np.sqrt(len(sample.completed))
    scores = {
        name: trial.cdf_gap + penalty * sum(map(np.size, fitted[name].parameters().values()))
        for name, trial in trials.items()
        if trial.passes
    }
    return min(scores, key=scores.__getitem__, default=None)


def _untested(sample: Sample) -> str:
    if len(sample.completed) < 2 * LEAST_COUNT:
        return TOO_FEW
    return NOT_TESTED if sample.has_spread else NO_SPREAD


def _hidden_misfit(family: type[Continuous], sample: Sample, gap: float, significance: float) -> bool:
    """What Pearson's test cannot see: the shape within a bin, and sojourns that the fit left out."""
    blind = not family.likelihood_parameters and sample.weights.sum() > MUCH_CENSORED * sample.total
    return blind or gap > critical_gap(len(sample.completed), significance)


def _for_bootstrap(samples: Mapping[int, Sample], rng: np.random.Generator) -> dict[int, Sample]:
    """The samples, with the largest cut down at random until resampling them all is quick."""
    cap = size_cap([cost(sample) for sample in samples.values()], BOOTSTRAP_BUDGET, LEAST_BOOTSTRAP)
    small = {}
    for place, sample in samples.items():
        size = len(sample.completed)
        # Where nearly all are censored, even the least sample would be slow to resample.
        least = min(LEAST_BOOTSTRAP, int(BOOTSTRAP_BUDGET * size / cost(sample)))
        small[place] = sample.thinned(max(int(cap * size / cost(sample)), least, 1), rng, censored_size=cap)
    return small
