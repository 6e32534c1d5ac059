"""A transition's sojourns, with the law chosen for them."""

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sojourn.report.charts.axes import chart
from sojourn.report.charts.palette import INK
from sojourn.report.charts.svg import inline

_MOST_SEPARATED = 30


class Histograms:
    """Draws one after another on the same axes, since making axes takes longer than drawing on them."""

    def __init__(self, unit: str) -> None:
        self.unit = unit
        self._by_margin: dict[int, tuple[Figure, Axes]] = {}

    def draw(self, bins: pd.DataFrame, law: pd.DataFrame, colour: str, description: str) -> Markup:
        edges, counts = np.append(bins["low"], bins["high"].iloc[-1]), bins["count"].to_numpy()
        figure, axes = self._blank(34 + 7 * len(f"{2 * counts.max():,}"))
        # One outline that drops to the axis at each edge is far quicker than a rectangle for each bin.
        heights = np.column_stack([0 * counts, counts, counts, 0 * counts]).ravel()
        gap = 1 if len(counts) <= _MOST_SEPARATED else 0
        outline = np.repeat(edges, 4)[2:-2]
        axes.fill(outline, heights, facecolor=(colour, 0.65), edgecolor="white", linewidth=gap)
        # The bins are equally wide, so one factor turns a density into the count to expect in a bin.
        expected = law["density"].to_numpy() * counts.sum() * (edges[1] - edges[0])
        top = counts.max()
        if np.isfinite(expected).any():
            axes.plot(law["time"].to_numpy(), expected, color=INK, linewidth=1.8)
            top = np.clip(np.nanmax(expected), top, 1.5 * top)
        margin = 0.05 * (edges[-1] - edges[0])
        axes.set(xlim=(max(0, edges[0] - margin), edges[-1] + margin), ylim=(0, 1.06 * top))
        return inline(figure, description)

    def _blank(self, left: int) -> tuple[Figure, Axes]:
        if left not in self._by_margin:
            figure, axes = chart((320, 170), f"Length of stay ({self.unit}s)", "Stays (count)", left, ticks=4)
            axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
            axes.xaxis.grid(False)
            self._by_margin[left] = figure, axes
        figure, axes = self._by_margin[left]
        for drawn in (*axes.patches, *axes.lines):
            drawn.remove()
        return figure, axes
