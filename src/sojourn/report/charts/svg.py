"""A chart as SVG, to stand in a page. Text stays text, for the reader's fonts to draw."""

from collections.abc import Iterable
from itertools import groupby

from markupsafe import Markup

from sojourn.report.charts.chart import Chart, Shape, Text
from sojourn.report.text import visible

# With no width or height, the page's style scales it.
_CHART = Markup('<svg class="chart" viewBox="0 0 {:g} {:g}" role="img" aria-label="{}">{}</svg>')
# An inner picture, in the same coordinates, hides what lies outside it.
_CLIPPED = Markup(
    '<svg x="{0:g}" y="{1:g}" width="{2:g}" height="{3:g}" viewBox="{0:g} {1:g} {2:g} {3:g}">{4}</svg>'
)


def inline(chart: Chart, description: str) -> Markup:
    """The chart as an element. The description is for those who cannot see it."""
    area = chart.left, chart.top, chart.right - chart.left, chart.bottom - chart.top
    parts = []
    for clipped, shapes in groupby(chart.shapes, lambda shape: shape.clipped):
        paths = _joined(_path(shape) for shape in shapes if shape.lines)
        parts.append(_CLIPPED.format(*area, paths) if clipped else paths)
    return _CHART.format(*chart.size, visible(description), _joined([*parts, *map(_text, chart.texts)]))


def _joined(parts: Iterable[Markup]) -> Markup:
    return Markup().join(parts)


def _path(shape: Shape) -> Markup:
    filled = shape.fill != "none"
    outline = "".join(
        "M" + "L".join(f"{x:g} {y:g}" for x, y in line.round(1).tolist()) + "z" * (filled or len(line) == 1)
        for line in shape.lines
    )
    style = f"fill: {shape.fill}; stroke: {shape.colour}"
    style += f"; stroke-width: {shape.width:g}" * (shape.width != 1)
    style += f"; stroke-linecap: {shape.cap}" * (shape.cap != "butt")
    style += f"; stroke-dasharray: {','.join(f'{each:g}' for each in shape.dashes)}" * bool(shape.dashes)
    style += f"; {'fill' if filled else 'stroke'}-opacity: {shape.opacity:g}" * (shape.opacity < 1)
    return Markup('<path d="{}" style="{}"/>').format(outline, style)


def _text(text: Text) -> Markup:
    x, y = f"{round(text.x, 1):g}", f"{round(text.y, 1):g}"
    turn = Markup(' transform="rotate(-90 {} {})"').format(x, y) if text.turned else ""
    element = Markup('<text x="{}" y="{}" style="text-anchor: {}; fill: {}"{}>{}</text>')
    return element.format(x, y, text.anchor, text.colour, turn, visible(text.words))
