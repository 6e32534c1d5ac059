"""A transition's sojourns, with the law chosen for them."""

import numpy as np
import pandas as pd
from markupsafe import Markup

from sojourn.report.charts.axes import linear
from sojourn.report.charts.chart import Chart, Shape
from sojourn.report.charts.palette import INK
from sojourn.report.charts.svg import inline

_MOST_SEPARATED = 30


def histogram(bins: pd.DataFrame, law: pd.DataFrame, colour: str, unit: str, description: str) -> Markup:
    edges, counts = np.append(bins["low"], bins["high"].iloc[-1]), bins["count"].to_numpy()
    # The bins are equally wide, so one factor turns a density into the count to expect in a bin.
    expected = law["density"].to_numpy() * counts.sum() * (edges[1] - edges[0])
    top = counts.max()
    if np.isfinite(expected).any():
        top = np.clip(np.nanmax(expected), top, 1.5 * top)
    margin = 0.05 * (edges[-1] - edges[0])
    chart = Chart(
        (320, 170),
        linear(f"Length of stay ({unit}s)", max(0, edges[0] - margin), edges[-1] + margin, 4),
        linear("Stays (count)", 0, 1.06 * top, 4, whole=True),
        left=34 + 7 * len(f"{2 * counts.max():,}"),
        upright_grid=False,
    )
    # One outline that drops to the axis at each edge takes fewer bytes than a rectangle for each bin.
    heights = np.column_stack([0 * counts, counts, counts, 0 * counts]).ravel()
    outline = chart.pixels(np.repeat(edges, 4)[2:-2], heights)
    gaps = "white" if len(counts) <= _MOST_SEPARATED else "none"
    chart.shapes.append(Shape([outline], gaps, fill=colour, opacity=0.65))
    chart.line(law["time"], expected, INK, 1.8)
    return inline(chart, description)
