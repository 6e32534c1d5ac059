"""The outlook's shortest and longest periods over the versions. A line joins only like periods."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from sojourn.report.charts.axes import in_percent, linear
from sojourn.report.charts.chart import Chart, Shape
from sojourn.report.charts.palette import ACCENT, ALARM, MUTED, OTHER
from sojourn.report.charts.svg import inline
from sojourn.report.outlook import Outlook
from sojourn.report.quantities import short_span
from sojourn.units import SECONDS

_MOST_VERSIONS, _LEAST_ROOM = 90, 5
_TRIANGLE = np.array([(-3, -3), (3, -3), (0, 3)])  # pixels round its point


class History(NamedTuple):
    """`keys` has the words for each kind of mark that was drawn, by its class in the style sheet."""

    chart: Markup
    keys: dict[str, str]
    versions: int
    left_out: int


def outlook_history(headline: pd.DataFrame, today: Outlook) -> History:
    rows, risk = headline.tail(_MOST_VERSIONS), today.risks[0]
    versions, chances = rows["version"].to_numpy(float), rows["outlook_probability"].to_numpy(float)
    seconds, long_seconds = (
        (rows[column] * rows["lifetime_unit"].map(SECONDS).astype(float)).to_numpy(float)
        for column in ("outlook_period", "outlook_long_period")
    )
    down, missing = rows["down_now"].fillna(False).to_numpy(bool), np.isnan(chances)
    bound = rows["outlook_method"].isin(["bound"]).to_numpy()
    up = ~down & ~missing
    other = up & ~np.isclose(seconds, risk.period * SECONDS[risk.unit])
    value, last = up & ~other & ~bound, today.risks[-1]
    longer = up & np.isclose(long_seconds, last.period * SECONDS[last.unit])
    long_chances = np.where(longer, rows["outlook_long_probability"].to_numpy(float), np.nan)

    top = min(1.0, 1.15 * np.nanmax([today.permitted or 0, *chances[up], *long_chances]) or 1)
    labels = dict(zip(versions, map(_label, versions, rows["outlook_as_of"]), strict=True))
    ends, most = (versions[0] - 0.5, max(versions[-1], _LEAST_ROOM) + 0.5), 4 + (len(rows) <= _LEAST_ROOM)
    x = linear("Version (as of)", *ends, most, lambda version: labels.get(version, ""), whole=True)
    chart = Chart((470, 250), x, linear("Chance (%)", 0, top, 4, in_percent), left=64, right=30)
    for chosen, colour in ((down, ALARM), (missing, OTHER)):
        for version in versions[chosen]:
            chart.band([version - 0.25, version + 0.25], 0, top, colour, opacity=0.35)
    for version in versions[down] if len(rows) < 3 * _LEAST_ROOM else ():  # lest it be read off the scale
        chart.text(version, top / 3, "down", "middle", ALARM, turned=True)
    chart.line(versions, np.where(value, chances, np.nan), ACCENT, 2)
    chart.dots(versions[value], chances[value], ACCENT, 6, clipped=False)
    chart.line(versions, long_chances, MUTED, 1.5)
    chart.dots(versions, long_chances, MUTED, 5, "square", clipped=False)
    for colour, size in ((MUTED, 7), ("white", 5)):
        chart.dots(versions[other & ~bound], chances[other & ~bound], colour, size, clipped=False)
    for chosen, colour in ((other & bound, MUTED), (up & ~other & bound, ACCENT)):
        triangles = [point + _TRIANGLE for point in chart.pixels(versions[chosen], chances[chosen])]
        chart.shapes.append(Shape(triangles, colour, fill="white", clipped=False))
    if today.permitted:
        chart.level(today.permitted, ALARM, 1.5, "dashed")

    periods = ", ".join(dict.fromkeys(short_span(each, "second") for each in seconds[other]))
    keys = {
        "value": (value.any(), f"within {risk.within}"),
        "longer": (longer.any(), f"within {last.within}"),
        "other": (other.any(), f"within {periods}: not comparable"),
        "bound": ((up & bound).any(), "at most"),
        "down": (down.any(), "down: 100%"),
        "missing": (missing.any(), "no outlook"),
        "limit": (today.permitted, f"permitted now: {in_percent(today.permitted or 0)}"),
    }
    return History(
        inline(chart, "The chance of an outage in each version"),
        {kind: words for kind, (drawn, words) in keys.items() if drawn},
        len(rows),
        len(headline) - len(rows),
    )


def _label(version: float, as_of: pd.Timestamp) -> str:
    return f"{version:.0f}" if pd.isna(as_of) else f"{version:.0f} ({as_of.day} {as_of:%b})"
