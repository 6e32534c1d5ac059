"""A chart as a PNG picture, for a viewer that takes no SVG."""

import io
import math
from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from sojourn.report.charts.chart import FONT, Chart, Shape

_FINER = 3  # it is drawn this much larger and then reduced, which smooths its edges
_ANCHORS = {"start": "ls", "middle": "ms", "end": "rs"}


def picture(chart: Chart) -> bytes:
    across, down = (round(_FINER * side) for side in chart.size)
    image = Image.new("RGB", (across, down), "white")
    corner = np.array([chart.left, chart.top])
    left, top, right, bottom = (round(_FINER * side) for side in (*corner, chart.right, chart.bottom))
    area = image.crop((left, top, right, bottom))
    for shape in chart.shapes:
        _draw(ImageDraw.Draw(area if shape.clipped else image, "RGBA"), shape, corner * shape.clipped)
    image.paste(area, (left, top))
    font = ImageFont.load_default(_FINER * FONT)
    for text in chart.texts:
        x, y = _FINER * text.x, _FINER * text.y
        paper = image.rotate(-90, expand=True) if text.turned else image
        place = (down - y, x) if text.turned else (x, y)
        ImageDraw.Draw(paper).text(place, text.words, text.colour, font, _ANCHORS[text.anchor])
        image = paper.rotate(90, expand=True) if text.turned else paper
    file = io.BytesIO()
    image.reduce(_FINER).quantize(128).save(file, "PNG")  # a palette makes it a third of the size
    return file.getvalue()


def _draw(pen: ImageDraw.ImageDraw, shape: Shape, corner: np.ndarray) -> None:
    width = _FINER * shape.width
    for line in shape.lines:
        points = _FINER * (line - corner)
        if shape.fill != "none":
            pen.polygon(points.ravel().tolist(), (*ImageColor.getrgb(shape.fill), round(255 * shape.opacity)))
        elif len(points) == 1:
            pen.ellipse([*points[0] - width / 2, *points[0] + width / 2], shape.colour)
        else:
            for piece in _dashed(points, *_FINER * np.array(shape.dashes)) if shape.dashes else [points]:
                pen.line(piece.ravel().tolist(), shape.colour, math.ceil(width), "curve")


def _dashed(points: np.ndarray, dash: float, gap: float) -> Iterator[np.ndarray]:
    along = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    for start in np.arange(0, along[-1], dash + gap):
        yield np.column_stack([np.interp([start, start + dash], along, values) for values in points.T])
