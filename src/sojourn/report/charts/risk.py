"""The current mix's risk curves at the critical level."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from markupsafe import Markup

from sojourn.models.registry import Model
from sojourn.report.charts.axes import Axis, in_percent, linear, logarithmic
from sojourn.report.charts.chart import Chart, Text, stroke
from sojourn.report.charts.palette import INK, MODEL_STROKES, MUTED
from sojourn.report.charts.png import picture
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
        inline(_whole(study, curves, _PANEL), "Risk over the plant's whole life, for each model"),
        None if early is None else inline(early, "Risk until it passes the permitted level, for each model"),
        [curve.model for curve in curves],
        [curve.model.name for curve in curves if curve.band is not None],
        [curve.model.name for curve in curves if curve.coarse],
    )


def risk_chart_png(study: Study, tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A small picture of the risk curves and the permitted level, from `risk_curve` and `lifetimes`."""
    curves = _curves(study, tables)
    keys = [(f"{each.model.title} ({each.model.name})", *MODEL_STROKES[each.model]) for each in curves]
    keys.append((f"permitted risk, {in_percent(study.permitted)}", INK, "solid"))
    chart = _whole(study, curves, (640, 380), above=10 + 17 * math.ceil(len(keys) / 2))
    for place, (words, colour, dashes) in enumerate(keys):
        x, y = chart.left + 280 * (place % 2), 12 + 17 * (place // 2)
        chart.shapes.append(
            stroke([np.array([(x, y), (x + 24, y)])], colour, 2, dashes)._replace(clipped=False)
        )
        chart.texts.append(Text(x + 32, y + 4, words, "start", INK))
    return picture(chart)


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


def _whole(study: Study, curves: list[_Curve], size: tuple[int, int], above: int = 10) -> Chart:
    unit = study.time_units.lifetime
    rising = [curve for curve in curves if curve.risks[-1] > 0]
    ends = [curve.reaches(0.99) or curve.times[-1] for curve in rising] or [study.horizon_length]
    if max(ends) > _WIDE_RANGE * min(ends):
        starts = (
            max(curve.reaches(min(0.01, study.permitted / 2)), curve.times[curve.times > 0][0])
            for curve in rising
        )
        x = logarithmic(f"Time since new ({unit}s, logarithmic)", min(*starts, min(ends) / 10), max(ends))
    else:
        x = linear(f"Time since new ({unit}s)", 0, max(ends))
    return _drawn(study, curves, size, unit, x, 1.02, above)


def _early(study: Study, curves: list[_Curve]) -> Chart | None:
    times = [curve.risk_time for curve in curves if 0 < curve.risk_time < math.inf]
    if not times:
        return None
    unit = study.time_units.lifetime
    easy = easy_unit(times[0], unit)
    nothing = np.empty(0)
    close = [
        replace(curve, times=nothing, risks=nothing, band=None) if curve.coarse else curve for curve in curves
    ]
    end = in_unit(1.6 * max(time for time in times if time <= 4 * times[0]), unit, easy)
    x = linear(f"Time since new ({easy}s)", 0, end)
    return _drawn(study, close, _PANEL, easy, x, min(1.02, 2.5 * study.permitted))


def _drawn(
    study: Study, curves: list[_Curve], size: tuple[int, int], unit: str, x: Axis, top: float, above: int = 10
) -> Chart:
    factor = in_unit(1, study.time_units.lifetime, unit)
    left = max(58, 30 + 7 * len(in_percent(study.permitted / 2)))
    chart = Chart(size, x, linear("Risk of failure (%)", 0, top, text=in_percent), left, above=above)
    for curve in curves:
        if curve.band is not None:
            times, low, high = curve.band[["time", "low", "high"]].to_numpy().T
            chart.band(factor * times, low, high, MODEL_STROKES[curve.model].colour, opacity=0.18)
    for curve in curves:
        colour, dashes = MODEL_STROKES[curve.model]
        width = 3 if curve is curves[0] else 1.5  # the leading model's curve stands out
        chart.line(factor * curve.times, curve.risks, colour, width, dashes)
    chart.level(study.permitted, INK)
    chart.level(0, MUTED, 1.5)
    for curve in (*curves[1:], *curves[:1]):  # the leading model's dot lies on top
        chart.dots(factor * curve.risk_time, study.permitted, MODEL_STROKES[curve.model].colour, 8)
    return chart
