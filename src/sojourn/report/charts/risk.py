"""The current mix's risk curves at the critical level."""

import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator
from PIL import Image

from sojourn.models.registry import Model
from sojourn.report.charts.axes import FONT, chart, in_percent, keep_text_literal, plain
from sojourn.report.charts.palette import INK, MODEL_STROKES, MUTED
from sojourn.report.charts.svg import inline
from sojourn.report.quantities import easy_unit, in_unit
from sojourn.report.rows import matching
from sojourn.study.schema import Study
from sojourn.tables.uncertainty import RISK_BAND

_PANEL = 470, 320
_WIDE_RANGE = 8  # lives that differ by more than this need a logarithmic axis


@dataclass(frozen=True)
class _Curve:
    model: Model
    times: np.ndarray
    risks: np.ndarray
    risk_time: float
    band: pd.DataFrame | None

    @property
    def coarse(self) -> bool:
        """Whether the curve has no step before its risk time, so that a close view would mislead."""
        return bool(0 < self.risk_time <= self.times[self.times > 0][0])

    def reaches(self, share: float) -> float:
        """When risk reaches this share of its last value."""
        return float(self.times[np.argmax(self.risks >= share * self.risks[-1])])


@dataclass(frozen=True)
class RiskCharts:
    """`early` is the close view round the permitted level, where some curve reaches it.

    It shows only the risk time of a model whose curve is too `coarse` there.
    """

    whole: Markup
    early: Markup | None
    models: list[Model]
    banded: list[str]
    coarse: list[str]


def risk_charts(study: Study, tables: Mapping[str, pd.DataFrame]) -> RiskCharts | None:
    curves = _curves(study, tables)
    if not curves:
        return None
    early = _early(study, curves)
    return RiskCharts(
        inline(_whole(study, curves, _PANEL)[0], "Risk over the plant's whole life, for each model"),
        None if early is None else inline(early, "Risk until it passes the permitted level, for each model"),
        [curve.model for curve in curves],
        [curve.model.name for curve in curves if curve.band is not None],
        [curve.model.name for curve in curves if curve.coarse],
    )


def risk_chart_png(study: Study, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A small picture of the risk curves and the permitted level, from `risk_curve` and `lifetimes`."""
    figure, axes = _whole(study, _curves(study, tables), (640, 380), above=52)
    axes.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=2, fontsize=FONT, labelcolor=INK, frameon=False
    )
    figure.set(frameon=True, facecolor="white")
    keep_text_literal(figure)
    canvas, file = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    # A palette makes it a third of the size.
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize(128).save(file, "PNG")
    return file.getvalue()


def _curves(study: Study, tables: Mapping[str, pd.DataFrame]) -> list[_Curve]:
    curves = []
    for model in MODEL_STROKES:
        keys = {"scenario": "current", "model": model.name, "level": study.critical_level}
        points = matching(tables["risk_curve"], **keys)
        points = points[np.isfinite(points["time"]) & points["risk"].notna()].sort_values("time")
        if len(points) > 1 and points["time"].iloc[-1] > 0:
            band = matching(tables.get(RISK_BAND.name, RISK_BAND.frame()), **keys)
            risk_time = matching(tables["lifetimes"], **keys)["risk_time"].max()
            times, risks = points["time"].to_numpy(), points["risk"].to_numpy()
            curves.append(_Curve(model, times, risks, risk_time, None if band.empty else band))
    return curves


def _whole(study: Study, curves: list[_Curve], size: tuple[int, int], above: int = 10) -> tuple[Figure, Axes]:
    figure, axes = _drawn(study, curves, size, study.time_units.lifetime, above)
    rising = [curve for curve in curves if curve.risks[-1] > 0]
    ends = [curve.reaches(0.99) or curve.times[-1] for curve in rising] or [study.horizon_length]
    if max(ends) > _WIDE_RANGE * min(ends):
        starts = (
            max(curve.reaches(min(0.01, study.permitted / 2)), curve.times[curve.times > 0][0])
            for curve in rising
        )
        axes.set_xscale("log", nonpositive="mask")
        axes.set_xlim(min(*starts, min(ends) / 10), max(ends))
        axes.xaxis.set_major_locator(LogLocator(numticks=7))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter(plain)
        axes.xaxis.label.set_text(f"Time since new ({study.time_units.lifetime}s, logarithmic)")
    else:
        axes.set_xlim(0, max(ends))
    axes.set_ylim(0, 1.02)
    return figure, axes


def _early(study: Study, curves: list[_Curve]) -> Figure | None:
    times = [curve.risk_time for curve in curves if 0 < curve.risk_time < math.inf]
    if not times:
        return None
    unit = study.time_units.lifetime
    easy = easy_unit(times[0], unit)
    nothing = np.empty(0)
    close = [
        replace(curve, times=nothing, risks=nothing, band=None) if curve.coarse else curve for curve in curves
    ]
    figure, axes = _drawn(study, close, _PANEL, easy)
    axes.set_xlim(0, in_unit(1.6 * max(time for time in times if time <= 4 * times[0]), unit, easy))
    axes.set_ylim(0, min(1.02, 2.5 * study.permitted))
    return figure


def _drawn(
    study: Study, curves: list[_Curve], size: tuple[int, int], unit: str, above: int = 10
) -> tuple[Figure, Axes]:
    factor = in_unit(1, study.time_units.lifetime, unit)
    left = max(58, 30 + 7 * len(in_percent(study.permitted / 2)))
    figure, axes = chart(size, f"Time since new ({unit}s)", "Risk of failure (%)", left, above=above)
    axes.yaxis.set_major_formatter(in_percent)
    for curve in curves:
        colour, dashes = MODEL_STROKES[curve.model]
        if curve.band is not None:
            times, low, high = curve.band[["time", "low", "high"]].to_numpy().T
            axes.fill_between(factor * times, low, high, color=colour, alpha=0.18, linewidth=0)
        label = f"{curve.model.title} ({curve.model.name})"
        width = 3 if curve is curves[0] else 1.5  # the leading model's curve stands out
        axes.plot(factor * curve.times, curve.risks, color=colour, linestyle=dashes, lw=width, label=label)
        if math.isfinite(curve.risk_time):
            layer = 4 if curve is curves[0] else 3  # the leading model's dot lies on top
            axes.plot(factor * curve.risk_time, study.permitted, "o", color=colour, ms=7, zorder=layer)
    axes.axhline(
        study.permitted, color=INK, linewidth=1, label=f"permitted risk, {in_percent(study.permitted)}"
    )
    axes.axhline(0, color=MUTED, linewidth=1.5)
    return figure, axes
