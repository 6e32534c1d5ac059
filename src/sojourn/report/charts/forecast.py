"""The probability of being in each state in the near future."""

import numpy as np
import pandas as pd
from markupsafe import Markup

from sojourn.report.charts.axes import in_percent, linear
from sojourn.report.charts.chart import Chart
from sojourn.report.charts.palette import COLOURED, OTHER, Badges
from sojourn.report.charts.svg import inline
from sojourn.report.quantities import easy_unit, in_unit

_MOST_TIMES = 200
_LEAST_MARKED = 0.06


def forecast(rows: pd.DataFrame, badges: Badges, unit: str) -> Markup | None:
    """The probabilities stacked, each band with its state's mark where there is room."""
    if not rows["time"].max() > 0:
        return None
    probabilities = rows.pivot_table("probability", "time", "state", fill_value=0, observed=True)
    probabilities = probabilities.iloc[:: 1 + len(probabilities) // (_MOST_TIMES + 2)]
    coloured = [badge for badge in badges.values() if badge.rank < COLOURED and badge.name in probabilities]
    bands = [probabilities.pop(badge.name).to_numpy() for badge in coloured]
    easy = easy_unit(rows["time"].max(), unit)
    times = probabilities.index.to_numpy() * in_unit(1, unit, easy)
    chart = Chart(
        (960, 280),
        linear(f"Time from the start ({easy}s)", 0, times[-1]),
        linear("Chance (%)", 0, 1, text=in_percent),
    )
    below = np.zeros(len(times))
    for badge, band in zip(coloured, bands, strict=True):
        chart.band(times, below, below + band, badge.colour, colour="white", width=0.6)
        if band[-1] >= _LEAST_MARKED:
            chart.text(0.99 * times[-1], below[-1] + band[-1] / 2, badge.mark, "end", badge.ink)
        below = below + band
    chart.band(times, below, below + probabilities.sum(axis=1), OTHER, colour="white", width=0.6)
    return inline(chart, "The chance of being in each state as time passes")
