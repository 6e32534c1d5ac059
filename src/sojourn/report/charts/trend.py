"""One quantity over the versions, with a line for each model."""

import numpy as np
import pandas as pd
from markupsafe import Markup

from sojourn.report.charts.axes import in_percent, linear
from sojourn.report.charts.chart import Chart
from sojourn.report.charts.palette import Stroke
from sojourn.report.charts.svg import inline

_MOST_MARKED = 30


def trend(versions: np.ndarray, lines: dict[Stroke, pd.Series], label: str, title: str) -> Markup:
    finite = {stroke: values.where(np.isfinite(values)) for stroke, values in lines.items()}
    known = pd.concat(finite.values())
    if label.endswith("(%)"):
        margin = max(0.25 * (1 - known.min()), 1e-7)
        y = linear(label, max(0, known.min() - margin), 1 + margin / 10, 4, in_percent)
    else:
        y = linear(label, 0, 1.12 * known.max() or 1, 4)
    room = 0.05 * np.ptp(versions) or 0.5
    x = linear("Version (number)", versions[0] - room, versions[-1] + room, whole=True)
    chart = Chart((470, 200), x, y, left=86)
    for (colour, dashes), values in finite.items():
        chart.line(versions, values, colour, 2, dashes)
        # A line needs two points, so a value between two gaps is always marked.
        alone = values.shift(1).isna() & values.shift(-1).isna()
        chart.dots(versions, values.where(alone | (len(versions) <= _MOST_MARKED)), colour, 6)
    return inline(chart, f"{title} in each version")
