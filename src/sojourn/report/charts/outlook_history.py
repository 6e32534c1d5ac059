"""The outlook's shortest and longest periods over the versions. A line joins only like periods."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from sojourn.report.charts.axes import chart, in_percent
from sojourn.report.charts.palette import ACCENT, ALARM, MUTED, OTHER
from sojourn.report.charts.svg import inline
from sojourn.report.outlook import Outlook
from sojourn.report.quantities import short_span
from sojourn.units import SECONDS

_MOST_VERSIONS, _LEAST_ROOM = 90, 5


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

    figure, axes = chart((470, 250), "Version (as of)", "Chance (%)", left=64, right=30, ticks=4)
    axes.plot(versions, np.where(value, chances, np.nan), color=ACCENT, lw=2, marker="o", ms=5, clip_on=False)
    if longer.any():
        axes.plot(versions, long_chances, color=MUTED, lw=1.5, marker="s", ms=4, clip_on=False)
    for chosen, marker, colour in (
        (other & ~bound, "o", MUTED),
        (other & bound, "v", MUTED),
        (up & ~other & bound, "v", ACCENT),
    ):
        if chosen.any():
            axes.plot(versions[chosen], chances[chosen], marker, color=colour, mfc="white", clip_on=False)
    top = min(1.0, 1.15 * np.nanmax([today.permitted or 0, *chances[up], *long_chances]) or 1)
    for chosen, colour in ((down, ALARM), (missing, OTHER)):
        axes.bar(versions[chosen], top, width=0.5, color=colour, alpha=0.35, lw=0)
    for version in versions[down] if len(rows) < 3 * _LEAST_ROOM else ():  # lest it be read off the scale
        axes.text(version, top / 3, "down", color=ALARM, rotation=90, ha="center", va="center")
    if today.permitted:
        axes.axhline(today.permitted, color=ALARM, lw=1.5, ls="dashed")
    axes.set(xlim=(versions[0] - 0.5, max(versions[-1], _LEAST_ROOM) + 0.5), ylim=(0, top))
    dates = dict(zip(versions, rows["outlook_as_of"], strict=True))
    axes.xaxis.set_major_locator(MaxNLocator(4 + (len(rows) <= _LEAST_ROOM), integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(
        lambda version, _: _label(version, dates[version]) if version in dates else ""
    )
    axes.yaxis.set_major_formatter(in_percent)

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
        inline(figure, "The chance of an outage in each version"),
        {kind: words for kind, (drawn, words) in keys.items() if drawn},
        len(rows),
        len(headline) - len(rows),
    )


def _label(version: float, as_of: pd.Timestamp) -> str:
    return f"{version:.0f}" if pd.isna(as_of) else f"{version:.0f} ({as_of.day} {as_of:%b})"
