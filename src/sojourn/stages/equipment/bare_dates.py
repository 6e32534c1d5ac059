"""Work orders whose times are dates without a clock."""

import numpy as np
import pandas as pd

from sojourn.study.failures import Failures
from sojourn.units import SECONDS


def at_noon(orders: pd.DataFrame, options: Failures, sojourn_unit: str) -> pd.DataFrame:
    """With each bare date in the middle of its day. At its start, it would fall in the day before's state."""
    if not orders["date_only"].any():
        return orders
    half_a_day, moved = SECONDS["day"] / SECONDS[sojourn_unit] / 2, {}
    for key, stamps in zip(("start", "end"), _local(orders, options), strict=True):
        moved[key] = orders[key] + half_a_day * (orders["date_only"] & (stamps == stamps.dt.floor("D")))
    return orders.assign(start=moved["start"], end=np.maximum(moved["end"], moved["start"]))


def whole_days(orders: pd.DataFrame, options: Failures) -> pd.Series:
    """From the date of each failure to that of its repair. Unbiased if failures come at all hours."""
    failed, restored = (stamps.dt.floor("D") for stamps in _local(orders, options))
    return (restored - failed).dt.days


def _local(orders: pd.DataFrame, options: Failures) -> list[pd.Series]:
    return [
        orders[key].dt.tz_convert(options.zone).dt.tz_localize(None) for key in ("failed_at", "restored_at")
    ]
