"""What a change to a maintained plant does to each figure, on common random numbers.

With one seed, the i-th histories or lives of two plants meet the same luck. Two estimates with standard
errors s and t then differ with the variance

    s^2 + t^2 - 2 r s t,

where r is their correlation. For means, that is the correlation of the paired values; for risk times, of
whether each life has ended by then (Bahadur's representation of a quantile). Where one sample is longer, its
further values count towards its variance alone.

A. M. Law, "Simulation Modeling and Analysis", on common random numbers.
R. R. Bahadur, "A note on quantiles in large samples", 1966.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sojourn.models.maintained.long_run import Figures, Histories, LongRun

if TYPE_CHECKING:
    from sojourn.models.maintained.solver import FirstOutageSolution, Maintained


class Difference(NamedTuple):
    """One quantity before and after. What is missing is NaN.

    `method` is that of `value`. A `bound` is as in `LongRun`: an upper one, but a lower one for the cost,
    which leaves outages out. `current` can be such a bound too. Either way there is no `change`.
    """

    current: float
    value: float
    change: float
    standard_error: float  # of `change`, if either side is simulated
    value_error: float
    method: str


class Estimate(NamedTuple):
    """`draws` are those of each history or life, in their order, where they are known."""

    value: float
    method: str = "exact"
    error: float = 0.0
    draws: np.ndarray | None = None

    def error_beside(self, other: Estimate) -> float:
        """The standard error of their difference."""
        if (self.value, self.error) == (other.value, other.error):  # the very same sample
            return 0.0
        apart = 2 * self.error * other.error * (1 - _correlation(self.draws, other.draws))
        return math.sqrt((self.error - other.error) ** 2 + apart)


_MISSING = Estimate(math.nan, "simulated", math.nan)


class Baseline(NamedTuple):
    """A plant's estimates, and histories whose period another plant's should cover to be paired with its."""

    estimates: dict[str, Estimate]
    like: Histories | None

    @classmethod
    def of(cls, model: Maintained) -> Baseline:
        estimates = _of_first_outage(model.first_outage) | _of_long_run(model)
        return cls(estimates, model.long_run.histories if model.long_run else None)


def compare(current: Baseline, changed: Maintained) -> dict[str, Difference]:
    """The quantities that the changed plant has, which should have been given the baseline's `like`.

    Without a long run, only `mean_lifetime` and `risk_time` are given. Their `value` is missing where the
    first outage comes too late to simulate.
    """
    before, after = current.estimates, Baseline.of(changed).estimates
    return {name: _difference(before.get(name, _MISSING), own) for name, own in after.items()}


def long_run_estimate(long_run: LongRun, quantity: str) -> Estimate:
    """One of the `Figures`. If simulated, it is the histories' mean, however few outages they hold."""
    if long_run.histories is None:
        return Estimate(getattr(long_run.figures, quantity))
    draws = long_run.histories.figures[:, Figures._fields.index(quantity)]
    return Estimate(float(draws.mean()), "simulated", float(draws.std(ddof=1)) / math.sqrt(len(draws)), draws)


def _difference(before: Estimate, after: Estimate) -> Difference:
    methods = {before.method, after.method}
    change = 0.0 if after.value == before.value else after.value - before.value  # both may be infinite
    if "bound" in methods:
        change = math.nan
    error = after.error_beside(before) if "simulated" in methods and math.isfinite(change) else math.nan
    value_error = after.error if after.method == "simulated" and math.isfinite(after.value) else math.nan
    return Difference(before.value, after.value, change, error, value_error, after.method)


def _of_long_run(model: Maintained) -> dict[str, Estimate]:
    if (long_run := model.long_run) is None:
        return {}
    found = {}
    for name in ("unavailability", "frequency", *["cost_rate"] * model.upkeep.maintenance.has_costs):
        needs_outages = name != "cost_rate" or model.equipment.loss_costs.any()
        own = (
            Estimate(0, "bound")
            if long_run.method == "bound" and needs_outages
            else long_run_estimate(long_run, name)
        )
        found[name] = own._replace(value=getattr(long_run.figures, name))
    return found


def _of_first_outage(first: FirstOutageSolution | None) -> dict[str, Estimate]:
    if first is None:
        return {"mean_lifetime": _MISSING, "risk_time": _MISSING}
    mean, time = Estimate(first.mean), Estimate(first.curve.risk_time)
    if first.standard_error is not None:
        mean = Estimate(
            mean.value, "simulated", first.standard_error, first.sample.lives.times if first.sample else None
        )
    if first.curve_simulated:
        lives = first.risk_time_sample and first.risk_time_sample.lives
        ended = (lives.endings >= 0) & (lives.times <= time.value) if lives else None
        time = Estimate(time.value, "simulated", first.curve.risk_time_error, ended)
    return {"mean_lifetime": mean, "risk_time": time}


def _correlation(first: np.ndarray | None, second: np.ndarray | None) -> float:
    """Of two samples' means. One that is not known is taken as independent, which overstates the error."""
    if first is None or second is None:
        return 0.0
    first, second, pairs = first - first.mean(), second - second.mean(), min(len(first), len(second))
    scale = float(np.linalg.norm(first) * np.linalg.norm(second))
    return min(float(first[:pairs] @ second[:pairs]) / scale, 1.0) if scale else 0.0
