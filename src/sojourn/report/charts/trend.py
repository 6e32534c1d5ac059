"""How the main figures have moved over the versions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.ticker import FuncFormatter, MaxNLocator

from sojourn.report.charts.axes import chart, in_percent, plain
from sojourn.report.charts.palette import MODEL_STROKES, MUTED, Stroke
from sojourn.report.charts.svg import inline
from sojourn.report.rows import Excerpt, first
from sojourn.units import SECONDS

MOST_VERSIONS = 10
_MOST_MARKED = 30
_MODELS = ("mixture", "ageing")


@dataclass(frozen=True)
class Trend:
    """`redefined` says that the critical level or the permitted risk was not the same in every version."""

    charts: dict[str, Markup]
    versions: Excerpt
    models: list[str]
    redefined: bool


def trend(headline: pd.DataFrame, unit: str) -> Trend | None:
    """Every version's lifetimes are brought to today's unit."""
    if len(headline) < 2:
        return None
    factors = headline["lifetime_unit"].map(SECONDS).astype(float) / SECONDS[unit]
    timed = [f"{model}_{figure}" for model in _MODELS for figure in ("mean", "risk_time")]
    rows = headline.assign(**{column: headline[column] * factors for column in timed})
    panels = {
        title: (label, {MODEL_STROKES[model]: rows[f"{model}_{figure}"] for model in _MODELS})
        for title, figure, label in (
            ("Mean lifetime", "mean", f"Mean lifetime ({unit}s)"),
            ("Time to the permitted risk", "risk_time", f"Risk time ({unit}s)"),
            ("Availability", "availability", "Availability (%)"),
        )
    }
    logged = rows["sojourns"].astype(float)
    if logged.sum() > 0:
        panels["Size of the log"] = "Stays (count)", {Stroke(MUTED, "solid"): logged}
    return Trend(
        {
            title: _panel(rows["version"].to_numpy(float), lines, label, title)
            for title, (label, lines) in panels.items()
            if any(np.isfinite(values).any() for values in lines.values())
        },
        first(rows[::-1], MOST_VERSIONS),
        [model for model in _MODELS if rows[f"{model}_mean"].notna().any()],
        len(rows[["critical_level", "permitted_risk"]].dropna().drop_duplicates()) > 1,
    )


def _panel(versions: np.ndarray, lines: dict[Stroke, pd.Series], label: str, title: str) -> Markup:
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
    axes.yaxis.set_major_formatter(FuncFormatter(in_percent if share else plain))
    return inline(figure, f"{title} in each version")
