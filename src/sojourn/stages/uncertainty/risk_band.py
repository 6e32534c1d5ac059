"""The band about a risk curve: intervals of the cumulative hazard at a few times, read off between them."""

import math

import numpy as np
import pandas as pd

from sojourn.models.risk_curve import hazards

_RISKS = np.array([0.5, 0.95])  # as shares of the curve's last
_EARLY = 0.02  # of the permitted risk
_OPEN = 50.0  # a move in log hazard that stands for an infinite one


def band_points(curve: pd.DataFrame, risk_time: float, early: bool) -> tuple[np.ndarray, np.ndarray]:
    """Those times, among them the risk time, and the cumulative hazard at each.

    A simulation sees too few failures for an `early` one.
    """
    times, risks = curve["time"].to_numpy(), curve["risk"].to_numpy()
    if not risks.any():
        return np.empty(0), np.empty(0)
    wanted = [*_RISKS * risks[-1], *[_EARLY * np.interp(risk_time, times, risks)] * early]
    chosen = np.append(times[np.searchsorted(risks, np.nan_to_num(wanted))], risk_time)
    chosen = np.unique(chosen[(chosen > 0) & (chosen < math.inf)])
    return chosen, hazards(np.interp(chosen, times, risks))


def band_rows(curve: pd.DataFrame, times: np.ndarray, ratios: np.ndarray) -> pd.DataFrame:
    """The curve's rows with a band that holds it and never falls. `ratios` are the ends over the hazards."""
    if not ratios.size or np.isnan(ratios).any():
        return curve[:0]
    risks, logs = curve["risk"].to_numpy(), np.log(curve["time"].clip(times[0]))
    factors = np.exp([np.interp(logs, np.log(times), end) for end in np.log(ratios).clip(-_OPEN, _OPEN)])
    low, high = np.maximum.accumulate(-np.expm1(np.log1p(-risks) * factors), axis=1)
    return curve.drop(columns="reliability").assign(low=np.minimum(low, risks), high=np.maximum(high, risks))
