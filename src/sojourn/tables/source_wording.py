"""The rows of `uncertainty_sources` in words, which the findings and the report share."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import pandas as pd

from sojourn.models.registry import HEADLINE_MODELS

QUANTITIES = {
    "unavailability": "unavailability",
    "mean_lifetime": "mean lifetime",
    "risk_time": "risk time",
    "limit_probability": "shares of time",
    "frequency": "frequency of outages",
    "mean_down_time": "length of an outage",
    "shortfall": "lost supply",
    "cost_rate": "cost",
    "gain": "gain",
    "downtime_saved": "downtime saved",
}
_COUNTED = {"start": "realization", "rate": "failure", "shape": "failure", "repair": "repair"}


def leading_sources(sources: pd.DataFrame) -> pd.DataFrame:
    """The rows of the figure that matters most to a reader. Old versions name no `source`."""
    sources, models = sources.fillna({"source": "transition"}), sources["model"].fillna("")
    for model, quantity in product([*(each.name for each in reversed(HEADLINE_MODELS)), ""], QUANTITIES):
        if (own := (models == model) & (sources["quantity"] == quantity)).any():
            return sources[own]
    return sources


def source_name(row: Mapping[str, Any]) -> str:
    match row["source"]:
        case "transition":
            return f"'{row['from_state']} -> {row['to_state']}'"
        case "rate":
            return f"the rate of '{row['component']}'" + (
                f" in '{row['state']}'" if pd.notna(row["state"]) else ""
            )
        case "shape":
            return f"the Weibull shape of '{row['component']}'"
        case "repair":
            return (
                f"the repair time of '{row['block']}'" if pd.notna(row["block"]) else "the common repair time"
            )
    return "the first state" if row["source"] == "start" else "the simulation"


def evidence_for(row: Mapping[str, Any]) -> str:
    count = row["count"]
    if pd.isna(count):
        return "its own error" if row["source"] == "simulation" else "the study's error factor"
    if row["source"] == "transition":
        return "seen once" if count == 1 else f"seen {count:,} times"
    return f"{count:,} {_COUNTED[row['source']]}{'s' * (count != 1)}"


def next_step(sources: pd.DataFrame) -> str:
    """From one figure's rows, the worst first. The log counts as one source."""
    of_log = sources["source"].isin(["transition", "start"])
    other = next(iter(sources[~of_log].to_dict("records")), None)
    if other is None or sources.loc[of_log, "share"].sum() >= other["share"]:
        return "log the operation for longer"
    if other["source"] == "simulation":
        return "raise `simulation.runs`"
    records = "repairs" if other["source"] == "repair" else "failures"
    return f"record more {records}, to learn {source_name(other)} better"
