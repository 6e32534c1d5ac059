"""A Weibull plot: log(-log(1 - F)) against log(age), on which a Weibull law is a straight line."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.ticker import LogLocator, NullLocator

from sojourn.report.charts.axes import chart, in_percent, plain
from sojourn.report.charts.palette import INK, Stroke
from sojourn.report.charts.svg import inline
from sojourn.report.quantities import easy_unit, in_unit

LEARNT, GIVEN = Stroke("#004488", "solid"), Stroke("#b8860b", "dashed")
_SHARES = np.append(np.outer(10.0 ** np.arange(-8, 0), [1, 3]), [0.632, 0.9, 0.99])
_MOST_SHARES = 8
_MARGIN = 1.25  # the axes reach past the data by this factor, in age and in cumulative hazard


class Weibull(NamedTuple):
    scale: float
    shape: float


def weibull_plot(points: pd.DataFrame, laws: dict[Stroke, Weibull], unit: str, description: str) -> Markup:
    """`points` are one component's rows of `weibull_points`."""
    easy = easy_unit(points["age"].median(), unit)
    factor = in_unit(1, unit, easy)
    ages, heights = points["age"].to_numpy() * factor, _height(points["probability"].to_numpy())
    figure, axes = chart((470, 290), f"Age ({easy}s, log scale)", "Failed by that age (%)", left=70)
    ends = np.array([ages.min() / _MARGIN, ages.max() * _MARGIN])
    low, high = min(heights.min(), _height(0.1)), heights.max()
    for (colour, dashes), law in laws.items():
        line = law.shape * np.log(ends / (law.scale * factor))
        axes.plot(ends, line, color=colour, ls=dashes, lw=2)
        low, high = min(low, line[1] - 1), max(high, line[0] + 1)  # so that no line misses the chart
    axes.plot(ages, heights, "o", ms=4.5, color=INK, mew=0, alpha=0.75)

    low, high = low - np.log(_MARGIN), high + np.log(_MARGIN)
    shares = _SHARES[(low <= _height(_SHARES)) & (_height(_SHARES) <= high)]
    shares = shares[:: 1 + len(shares) // (_MOST_SHARES + 1)]
    axes.set(xscale="log", xlim=ends, ylim=(low, high))
    axes.set_yticks(_height(shares), list(map(in_percent, shares)))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ends[1] < 300 * ends[0] else (1,), numticks=7))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(plain)
    return inline(figure, description)


def _height(probability: np.ndarray | float) -> np.ndarray:
    return np.log(-np.log1p(-probability))
