"""From any model's solutions to its rows of `lifetimes`, `risk_curve` and `failure_shares`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sojourn.models.interface import Solution
from sojourn.models.registry import Model
from sojourn.plant.levels import means_in_level
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.schema import Records


def lifetime_rows(
    model: Model, scenario: str, solutions: Sequence[Solution | None], permitted: float
) -> Records:
    in_level = means_in_level(np.array([each.mean if each else math.nan for each in solutions]))
    tables: Records = {LIFETIMES: [], RISK_CURVE: []}
    for level, each in enumerate(solutions, 1):
        if each is None:
            continue
        keys, curve = {"scenario": scenario, "model": model.name, "level": level}, each.curve
        method = "exact" if each.standard_error is None else "simulated"
        tables[LIFETIMES].append(
            {
                **keys,
                "mean": each.mean,
                "sd": each.sd,
                "risk_time": curve.risk_time,
                "mean_in_level": in_level[level - 1] if each.mean_in_level is None else each.mean_in_level,
                "method": method,
                "standard_error": math.nan if each.standard_error is None else each.standard_error,
                "sd_method": method,
                "risk_time_method": "simulated" if each.curve_simulated else "exact",
                "risk_time_error": math.nan if math.isnan(curve.risk_time) else curve.risk_time_error,
            }
        )
        tables[RISK_CURVE] += [
            {**keys, "time": time, "reliability": reliability, "risk": risk}
            for time, reliability, risk in zip(*curve.points(permitted), strict=True)
        ]
    return tables


def failure_share_rows(model: str, scenario: str, failures: Mapping[str, float]) -> list[dict[str, Any]]:
    """From the probability of failing in each state. A plant that never fails has no rows."""
    keys, total = {"scenario": scenario, "model": model}, sum(failures.values())
    return [{**keys, "state": state, "share": own / total} for state, own in failures.items() if total]
