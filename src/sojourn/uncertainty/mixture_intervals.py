"""Percentile intervals for the `mixture` model, whose figures are solved exactly for every resample."""

import math

import numpy as np

from sojourn.models.mixture.mixture import Mixture, weighted
from sojourn.uncertainty.bayesian_bootstrap import Resampler, percentiles
from sojourn.uncertainty.estimates import Baseline, Estimates, Interval, Intervals


def mixture_intervals(
    estimates: Estimates, now: Baseline, resampler: Resampler, shares: np.ndarray
) -> Intervals:
    """`shares` has a row of p_b for each resample."""
    found, used = Intervals(), now.shares > 0
    shares = shares * used
    for level, mean, risk_time in estimates.by_level:
        mixture = Mixture.of(now.lifetimes, dict(zip(now.states, now.shares, strict=True)), level)
        if math.isfinite(mean):
            found.ends.append(
                Interval("mean_lifetime", "current", level, mean, *percentiles(mixture.mean(shares)))
            )
        risk_times = mixture.risk_times(shares, now.permitted)
        found.ends.append(Interval("risk_time", "current", level, risk_time, *percentiles(risk_times)))
        if level != now.critical_level:
            continue
        found.set_band(estimates.risks, percentiles(mixture.probabilities(shares, estimates.times)[1]))
        if math.isfinite(mean):
            lives = np.where(used, now.state_lives, 0)[None] / mean
            found.variances["mean_lifetime"] = resampler.share_variances(lives)
        if math.isfinite(risk_time):
            risks = mixture.probabilities(np.eye(len(used)), np.array([risk_time]))[1].T / now.permitted
            found.variances["risk_time"] = resampler.share_variances(risks)
        for scenario, best in estimates.best_means.items():
            gains = weighted(now.best_mixes(scenario, shares), now.state_lives) - weighted(
                shares, now.state_lives
            )
            found.ends.append(Interval("gain", scenario, level, best - mean, *percentiles(gains)))
    return found
