"""The stage that fits laws to each transition's sojourns."""

import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sojourn.distributions.base import Continuous
from sojourn.distributions.families import CONTINUOUS
from sojourn.distributions.histogram import histogram
from sojourn.distributions.samples import Sample, size_cap
from sojourn.distributions.selection import fit_all
from sojourn.findings import Finding
from sojourn.stages.operation.transition_counts import grouped_in
from sojourn.stages.operation.transition_rows import Transition, stacked, transition_listing
from sojourn.stages.stage import stage
from sojourn.study.operation import Fits
from sojourn.tables.operation import FITTED_LAWS, SOJOURN_HISTOGRAMS
from sojourn.tables.output import Output

# Sojourns fitted in a whole study, and the least that a transition is cut down to.
FIT_BUDGET, LEAST_FIT = 400_000, 1_000
CENSORED_BUDGET, LEAST_CENSORED = 30_000, 100


class Samples(NamedTuple):
    by_transition: dict[Transition, Sample]
    sampled: list[Transition]  # those that were cut down at random
    cap: int  # on the completed sojourns of each


@stage(SOJOURN_HISTOGRAMS, FITTED_LAWS)
def sojourn_fits(transition_counts: Output, censoring: str, fits: Fits, seed: int) -> Output:
    """Draws up each transition's histogram of sojourns, and fits the chimney and every other family to it."""
    samples, sampled, cap = samples_to_fit(transition_counts, censoring, fits, seed)
    if not samples:
        return Output()
    laws = [
        {
            "from_state": transition[0],
            "to_state": transition[1],
            "family": family.name,
            "parameters": json.dumps(fitted[family.name].spec()) if family.name in fitted else None,
            "sample_size": len(sample.completed),
            "note": _note(family, family.name in fitted, sample, transition in sampled),
        }
        for (transition, sample), fitted in zip(samples.items(), fit_all(list(samples.values())), strict=True)
        for family in CONTINUOUS
    ]
    findings = []
    if sampled:
        message = (
            f"The log is large, so the histograms, laws and tests of {transition_listing(sampled)} rest on a "
            f"seeded random sample of up to {cap:,} sojourns each. Counts, probabilities and means use "
            "every row."
        )
        findings.append(Finding("info", "fits_sampled", message))
    tables = {
        SOJOURN_HISTOGRAMS: stacked({transition: _bins(sample) for transition, sample in samples.items()}),
        FITTED_LAWS: pd.DataFrame(laws),
    }
    metrics = {
        "state_pairs": len(samples),
        "sojourns_fitted": sum(len(each.completed) for each in samples.values()),
    }
    return Output.of(tables, findings, metrics)


def samples_to_fit(transition_counts: Output, censoring: str, fits: Fits, seed: int) -> Samples:
    """The seed decides any sampling, so `fit_tests` gets from this the very samples that were fitted."""
    names, grouped = grouped_in(transition_counts)
    exits = {
        (names[state], names[to]): (own, to) for state, own in enumerate(grouped) for to in own.completed
    }
    cap = size_cap([len(own.completed[to]) for own, to in exits.values()], FIT_BUDGET, LEAST_FIT)
    censored_cap = size_cap([len(own.censored) for own, _ in exits.values()], CENSORED_BUDGET, LEAST_CENSORED)
    rng = np.random.default_rng(seed)
    samples, sampled = {}, []
    for transition, (own, to) in exits.items():
        whole = own.sample(to, censoring == "adjust")
        samples[transition] = replace(whole.thinned(cap, rng, censored_cap), bins=fits.pin(*transition).bins)
        if len(whole.completed) > cap or len(whole.censored) > censored_cap:
            sampled.append(transition)
    return Samples(samples, sampled, cap)


def _note(family: type[Continuous], fitted: bool, sample: Sample, sampled: bool) -> str | None:
    if not fitted:
        return "cannot be fitted: " + (
            "its mean overflows" if sample.has_spread else "no two sojourns differ"
        )
    remarks = {
        "fitted to a random sample": sampled,
        "zeros taken as half the shortest other sojourn": family.likelihood_parameters > 1
        and not sample.completed[0],
        "read off the completed sojourns only": not family.likelihood_parameters and len(sample.censored),
    }
    return "; ".join(remark for remark, applies in remarks.items() if applies) or None


def _bins(sample: Sample) -> dict[str, np.ndarray]:
    if sample.has_spread:
        bins = histogram(sample.completed, sample.bins)
        edges, counts, density = bins.edges, bins.counts, bins.counts / (bins.width * len(sample.completed))
    else:
        edges, counts, density = (
            sample.completed[[0, -1]],
            np.array([len(sample.completed)]),
            np.full(1, np.nan),
        )
    numbers = np.arange(len(counts)) + 1
    return {"bin": numbers, "low": edges[:-1], "high": edges[1:], "count": counts, "density": density}
