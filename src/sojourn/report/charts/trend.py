"""One quantity over the versions, with a line for each model."""

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from sojourn.report.charts.axes import chart, in_percent, plain
from sojourn.report.charts.palette import Stroke
from sojourn.report.charts.svg import inline

_MOST_MARKED = 30


def trend(versions: np.ndarray, lines: dict[Stroke, pd.Series], label: str, title: str) -> Markup:
    figure, axes = chart((470, 200), "Version (number)", label, left=86, ticks=4)
    finite = {stroke: values.where(np.isfinite(values)) for stroke, values in lines.items()}
    for (colour, dashes), values in finite.items():
        # A line needs two points, so a value between two gaps is always marked.
        alone = values.notna() & values.shift(1).isna() & values.shift(-1).isna()
        marked = (alone | (len(versions) <= _MOST_MARKED)).tolist()
        axes.plot(
            versions, values.to_numpy(), color=colour, ls=dashes, lw=2, marker="o", ms=5, markevery=marked
        )
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    known = pd.concat(finite.values())
    if share := label.endswith("(%)"):
        margin = max(0.25 * (1 - known.min()), 1e-7)
        axes.set_ylim(max(0, known.min() - margin), 1 + margin / 10)
    else:
        axes.set_ylim(0, 1.12 * known.max() or 1)
    axes.yaxis.set_major_formatter(in_percent if share else plain)
    return inline(figure, f"{title} in each version")
