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
    """`stops` are the block's in records that cover `span`. All times are in the sojourn unit."""
    at_work = span * len(stops[["unit", "item"]].drop_duplicates()) - (stops["end"] - stops["start"]).sum()
    found = len(stops) * interval / at_work if at_work > 0 else 0
    if not found:
        return
    shortfall = 1 + found / math.log1p(-found) if found < 1 else 1
    size = (
        f"up to about {shortfall:.0%} too low" if found < 1 else "too low by more than the records can show"
    )
    if round(shortfall, 2):
        message = (
            f"'{block}' has `inspect`. If its orders are dated when the failures were found, the time for "
            f"which they lay hidden counts as exposure: its learnt rates are {size}, and its lives too long. "
            "Give the corrected figures in place of `learn`."
        )
        yield Finding("warning", "hidden_time_counted", message, STUDY_FILE)
