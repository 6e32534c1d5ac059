"""Warns of states outside the long run that ask more of the plant than those in it."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.learning.weibull import mean_rate
from sojourn.plant.equipment import Plant
from sojourn.plant.maintenance import Duty
from sojourn.plant.structure.errors import TooComplex
from sojourn.plant.structure.implication import failing_alone
from sojourn.stages.reliability.idle_rates import given_in_state
from sojourn.study.components import Learning

_MOST_NAMED = 4
# By role: why its share is 0, and the remedy.
_ROLES = {
    "set aside": (
        "No way back from {} is logged or given",
        "Log a longer period, or add the exits under `operation.transitions`.",
    ),
    "never seen": (
        "No sojourn or transition involves {}",
        "If the plant does get there, add the ways in and out under `operation.transitions`; if not, remove "
        "the state.",
    ),
    "transient": (
        "The process leaves {} for good",
        "If the plant does return, add the way back under `operation.transitions`.",
    ),
}


def demands(
    plant: Plant,
    states: pd.DataFrame,
    level: int,
    duties: Mapping[str, Duty],
    laws: pd.DataFrame,
    learning: Mapping[str, Learning],
) -> dict[str, str]:
    """How each state outside the long run asks more, if it does. `states` is that table, by state."""
    recurrent = states["role"] == "recurrent"
    if recurrent.all():
        return {}
    usual = dict.fromkeys(gate for state in states.index[recurrent] if (gate := plant.needs[state]))
    gates = {gate for gate in plant.needs.values() if gate and gate not in usual}
    try:
        more = dict.fromkeys(failing_alone(plant, gates, usual), "needs more equipment")
    except TooComplex:
        more = dict.fromkeys(gates, "may need more equipment")
    used = set[str]().union(*map(plant.under, usual))
    rates = _block_rates(plant, states, level, duties, laws, learning).filter(items=sorted(used))
    known = rates[states["limit_probability"] > 0] * (1 + 1e-9)  # beyond rounding
    faster = (rates > known.max()).any(axis=1) | (rates.sum(axis=1) > known.sum(axis=1).max())
    found = {
        state: [more.get(plant.needs[state] or "", ""), "wears faster" * bool(faster[state])]
        for state in states.index[~recurrent]
    }
    return {state: " and ".join(filter(None, how)) for state, how in found.items() if any(how)}


def _block_rates(
    plant: Plant,
    states: pd.DataFrame,
    level: int,
    duties: Mapping[str, Duty],
    laws: pd.DataFrame,
    learning: Mapping[str, Learning],
) -> pd.DataFrame:
    """By state and block, the failure rate of all its copies, with the idle ones at their `idle_wear`."""
    evidence = pd.concat([given_in_state(laws, learning), laws[laws["failures"].fillna(0) > 0]])
    parts = {}
    for name, kind in plant.components.items():
        lives = [kind.life(state, level) for state in states.index]
        rates = pd.Series([mean_rate(life.rate, life.shape) for life in lives], states.index)
        if learning[name].method == "rate_by_state":
            # With nothing to go by, a state has about the pooled rate, which can top the others' by a little.
            known = states.index.isin(evidence["state"][evidence["component"] == name])
            rates = rates.where(known, rates.clip(upper=rates[states["limit_probability"] > 0].max()))
        parts[name] = rates.to_numpy()
    blocks = {}
    for name, block in plant.blocks.items():
        running = np.array([duties[name].running[state] for state in states.index])
        wearing = running + duties[name].idle_wear * (block.copies - running)
        blocks[name] = wearing * sum(count * parts[kind] for kind, count in block.parts.items())
    return pd.DataFrame(blocks, states.index)


def demand_findings(
    demanding: Mapping[str, str], states: pd.DataFrame, means: pd.Series, unit: str
) -> Iterator[Finding]:
    """`means` has the mean lifetime in each state alone."""

    def life(mean: float) -> str:
        return "unknown" if math.isnan(mean) else "unlimited" if math.isinf(mean) else f"{mean:.3g} {unit}s"

    others = means.reindex(states.index[states["limit_probability"] > 0])
    usual = " to ".join(dict.fromkeys([life(others.min()), life(others.max())]))
    for role, (cause, remedy) in _ROLES.items():
        own = means.reindex([state for state in demanding if states["role"][state] == role]).sort_values()
        if own.empty:
            continue
        each = " ".join(
            f"In '{state}' the plant {demanding[str(state)]}; held there, its mean lifetime is {life(mean)}."
            for state, mean in own.head(_MOST_NAMED).items()
        )
        counted = "counts at most at the start" if role == "transient" else "is left out"
        yield Finding(
            "warning",
            "demanding_state_left_out",
            "The lifetimes and availability may be far too high: a state that asks more of the plant than "
            f"the others {counted}. {cause.format(listing(own.index, _MOST_NAMED))}. {each} In the states "
            f"of the long run it is {usual}. {remedy}",
        )
