"""The probability of being in each state in the near future."""

import pandas as pd
from markupsafe import Markup

from sojourn.report.charts.axes import chart, in_percent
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
    figure, axes = chart((960, 280), f"Time from the start ({easy}s)", "Chance (%)", ticks=6)
    colours = [*(badge.colour for badge in coloured), OTHER]
    axes.stackplot(
        times, *bands, probabilities.sum(axis=1).to_numpy(), colors=colours, edgecolor="white", linewidth=0.6
    )
    below = 0.0
    for badge, band in zip(coloured, bands, strict=True):
        if band[-1] >= _LEAST_MARKED:
            axes.text(
                0.99 * times[-1], below + band[-1] / 2, badge.mark, color=badge.ink, ha="right", va="center"
            )
        below += band[-1]
    axes.set(xlim=(0, times[-1]), ylim=(0, 1))
    axes.yaxis.set_major_formatter(in_percent)
    return inline(figure, "The chance of being in each state as time passes")
