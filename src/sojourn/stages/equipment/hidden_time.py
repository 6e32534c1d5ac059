"""How far the rates of a block with `inspect` come out too low, as its failures are dated when found.

If a share p of the inspections at intervals T find a failure, the rate is -log(1 - p) / T. Counting the time
for which the failures lay hidden as exposure gives p / T.
"""

import math
from collections.abc import Iterator

import pandas as pd

from sojourn.findings import Finding
from sojourn.study import STUDY_FILE


def of_hidden_time(block: str, stops: pd.DataFrame, span: float, interval: float) -> Iterator[Finding]:
    """`stops` are the block's in records that cover `span`. All times are in the sojourn unit.

    `interval` is 0 where it is `best`, which does not tell the one that the records were made under.
    """
    if len(stops) and (size := _size(stops, span, interval) if interval else "too low"):
        message = (
            f"'{block}' has `inspect`. If its orders are dated when the failures were found, the time for "
            f"which they lay hidden counts as exposure: its learnt rates are {size}, and its lives too long. "
            "Give the corrected figures in place of `learn`."
        )
        yield Finding("warning", "hidden_time_counted", message, STUDY_FILE)


def _size(stops: pd.DataFrame, span: float, interval: float) -> str:
    """Empty if the error is too small to tell of."""
    at_work = span * len(stops[["unit", "item"]].drop_duplicates()) - (stops["end"] - stops["start"]).sum()
    if not at_work > 0:
        return ""
    if (found := len(stops) * interval / at_work) >= 1:
        return "too low by more than the records can show"
    shortfall = 1 + found / math.log1p(-found)
    return f"up to about {shortfall:.0%} too low" if round(shortfall, 2) else ""
