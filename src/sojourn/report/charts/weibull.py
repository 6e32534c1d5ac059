"""A Weibull plot: log(-log(1 - F)) against log(age), on which a Weibull law is a straight line."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from sojourn.report.charts.axes import Axis, in_percent, logarithmic
from sojourn.report.charts.chart import Chart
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
    ends = np.array([ages.min() / _MARGIN, ages.max() * _MARGIN])
    lines = {stroke: law.shape * np.log(ends / (law.scale * factor)) for stroke, law in laws.items()}
    # So that no line misses the chart.
    low = min(heights.min(), _height(0.1), *(line[1] - 1 for line in lines.values())) - np.log(_MARGIN)
    high = max([heights.max(), *(line[0] + 1 for line in lines.values())]) + np.log(_MARGIN)
    shares = _SHARES[(low <= _height(_SHARES)) & (_height(_SHARES) <= high)]
    ticks = {
        float(_height(share)): in_percent(share) for share in shares[:: 1 + len(shares) // (_MOST_SHARES + 1)]
    }
    x = logarithmic(f"Age ({easy}s, log scale)", *ends)
    chart = Chart((470, 290), x, Axis("Failed by that age (%)", low, high, ticks), left=70)
    for (colour, dashes), line in lines.items():
        chart.line(ends, line, colour, 2, dashes)
    chart.dots(ages, heights, INK, 4.5, opacity=0.75)
    return inline(chart, description)


def _height(probability: np.ndarray | float) -> np.ndarray:
    return np.log(-np.log1p(-probability))
