"""The plant's cost a year against a replacement age or an inspection interval."""

import math

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.ticker import LogLocator, NullLocator

from sojourn.report.charts.axes import chart, plain
from sojourn.report.charts.palette import ACCENT, MUTED
from sojourn.report.charts.svg import inline
from sojourn.report.policies import Policy
from sojourn.report.quantities import easy_unit, in_unit
from sojourn.report.rows import matching

_HIGHEST = 1.5  # times the cost of running to failure, or else the least; the curve is steep beyond


def cost_curve(curves: pd.DataFrame, policy: Policy) -> Markup | None:
    best, year = policy.row, in_unit(1, "year", policy.unit)
    rows = matching(curves, block=best["block"], key=best["key"]).dropna(subset="cost_rate")
    rows = rows[rows["what_if"].isin([best["what_if"]]) if best["what_if"] else rows["what_if"].isna()]
    to_failure = rows.loc[np.isinf(rows["value"]), "cost_rate"].max() * year
    rows = rows[np.isfinite(rows["value"]) & (rows["value"] > 0)].sort_values("value")
    if len(rows) < 2:
        return None
    found = math.isfinite(best["value"])
    easy = easy_unit(best["value"] if found else rows["value"].median(), policy.unit)
    scale, least = in_unit(1, policy.unit, easy), best["cost_rate"] * year
    times, costs = rows["value"].to_numpy() * scale, rows["cost_rate"].to_numpy() * year
    errors = 2 * rows["standard_error"].fillna(0).to_numpy() * year

    what = "Age at replacement" if policy.replaces else "Time between inspections"
    figure, axes = chart((470, 220), f"{what} ({easy}s, logarithmic)", "Cost (a year)", left=86, ticks=5)
    axes.plot(times, costs, color=ACCENT, lw=2, marker="o", ms=3)
    if errors.any():
        axes.fill_between(times, costs - errors, costs + errors, color=ACCENT, alpha=0.19, lw=0)
    if not math.isnan(to_failure):
        axes.axhline(to_failure, color=MUTED, lw=1.5, ls="dashed")
    if found:
        axes.plot(best["value"] * scale, least, "o", color=ACCENT, ms=11, mec="white", clip_on=False)
    top = min(np.nanmax([to_failure, *costs + errors]), _HIGHEST * np.nanmax([to_failure, costs.min()]))
    bottom = min(least, (costs - errors).min())
    margin = 0.1 * (top - bottom) or 0.1 * top or 1
    seen = np.flatnonzero(costs <= top)
    ends = times[max(seen[0] - 1, 0)], times[min(seen[-1] + 1, len(times) - 1)]
    axes.set(xscale="log", xlim=ends, ylim=(max(0, bottom - margin), top + margin))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ends[1] < 300 * ends[0] else (1,)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(plain)
    return inline(figure, f"The cost curve: {policy.title}. {policy.where}".strip())
