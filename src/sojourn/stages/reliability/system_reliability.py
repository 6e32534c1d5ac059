"""The stage that mixes the states' lifetimes by their present shares of time."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.models.mixture.mixture import Mixture
from sojourn.plant.lifetime import Lifetimes
from sojourn.plant.maintenance import Duty
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.stages.mixes import current_states, mix_rows
from sojourn.stages.reliability.demanding_states import demand_findings, demands
from sojourn.stages.stage import stage
from sojourn.study.components import Learning
from sojourn.tables.laws import COMPONENT_LAWS
from sojourn.tables.mixture import MIX, RELIABILITY_TERMS, STATE_LIFETIMES
from sojourn.tables.output import Output


@stage(MIX, RELIABILITY_TERMS)
def system_reliability(
    component_laws: Output,
    limit_probabilities: Output,
    state_reliability: Output,
    critical_level: int,
    duties: dict[str, Duty],
    learning: Mapping[str, Learning],
    lifetime_unit: str,
) -> Output:
    """The plant's mean lifetime by the published formula: each state's, weighted by its share of time."""
    lifetimes, states = lifetimes_in(component_laws), current_states(limit_probabilities, state_reliability)
    if lifetimes is None or states is None:
        return Output()
    shares = states["limit_probability"].to_dict()
    mean, sd = Mixture.of(lifetimes, shares, critical_level).moments(states["limit_probability"].to_numpy())
    by_state = state_reliability[STATE_LIFETIMES]
    means = by_state[by_state["level"] == critical_level].set_index("state")["mean"]
    demanding = demands(
        lifetimes.plant, states, critical_level, duties, component_laws[COMPONENT_LAWS], learning
    )
    return Output.of(
        mix_rows("current", shares, state_reliability),
        [*demand_findings(demanding, states, means, lifetime_unit), *_endless(by_state, shares, lifetimes)],
        {"mean_lifetime": mean, "sd": sd},
    )


def _endless(by_state: pd.DataFrame, shares: Mapping[str, float], lifetimes: Lifetimes) -> Iterator[Finding]:
    endless = by_state[(by_state["mean"] == math.inf) & (by_state["state"].map(shares) > 0)]
    if endless.empty:
        return
    causes: dict[str, list[str]] = {}
    for state, level in endless.groupby("state", sort=False)["level"].min().items():
        life = lifetimes.of(state, level)
        if life is None:
            cause = "nothing is needed"
        elif life.ends:
            cause = "a tiny rate or Weibull shape puts the mean beyond the range of numbers"
        else:
            cause = "parts of rate 0 are enough to keep the plant up"
        causes.setdefault(cause, []).append(state)
    levels = sorted(set(endless["level"]))
    where = "" if len(levels) == lifetimes.plant.levels else f" at level {', '.join(map(str, levels))}"
    reasons = "; ".join(f"in {listing(states)} {cause}" for cause, states in causes.items())
    yield Finding(
        "warning",
        "infinite_mean_lifetime",
        f"The mixture model's mean lifetime is infinite{where}: it holds one state for life, and {reasons}. "
        "The other models follow its changes of state, so go by the one that leads the summary.",
    )
