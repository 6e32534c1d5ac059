"""An operating mix, which is each state's share of time, in and out of tables."""

from collections.abc import Mapping

import pandas as pd

from sojourn.plant import exponentials
from sojourn.tables.mixture import MIX, RELIABILITY_TERMS, STATE_LIFETIMES
from sojourn.tables.operation import STATES
from sojourn.tables.output import Output
from sojourn.tables.schema import Records


def current_states(limit_probabilities: Output, state_reliability: Output) -> pd.DataFrame | None:
    """The `states` table by state, or None unless it has shares, and lifetimes for every state with one."""
    states = limit_probabilities[STATES].astype({"state": str}).set_index("state")
    shares = states["limit_probability"]
    evaluated = states.index.isin(state_reliability[STATE_LIFETIMES]["state"])
    return states if len(states) and shares.notna().all() and evaluated[shares > 0].all() else None


def shares_of(output: Output, scenario: str) -> dict[str, float]:
    """A scenario's shares by state, from a stage that gives `MIX`."""
    rows = output[MIX].loc[lambda mix: mix["scenario"] == scenario]
    return dict(zip(rows["state"], rows["share"], strict=True))


def mix_rows(scenario: str, shares: Mapping[str, float], state_reliability: Output) -> Records:
    """The mix itself, and the closed form of its mixture at each level where all its states have one."""
    used = {state: share for state, share in shares.items() if share > 0}
    terms = []
    for level, rows in state_reliability[RELIABILITY_TERMS].groupby("level"):
        by_state = {
            state: dict(zip(own["rate"], own["coefficient"], strict=True))
            for state, own in rows.groupby("state")
        }
        if used.keys() <= by_state.keys():
            total = exponentials.mix((share, by_state[state]) for state, share in used.items()) or {}
            keys = {"scenario": scenario, "level": level}
            terms += [{**keys, "coefficient": factor, "rate": rate} for rate, factor in total.items()]
    mix = [{"scenario": scenario, "state": state, "share": share} for state, share in shares.items()]
    return {MIX: mix, RELIABILITY_TERMS: terms}
