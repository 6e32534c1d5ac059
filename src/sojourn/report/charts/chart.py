"""A chart with one pair of axes, as shapes and texts at their places in pixels from the top left."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sojourn.report.charts.axes import Axis
from sojourn.report.charts.palette import MUTED, RULE

FONT = 12
_BELOW = 42
_DASHES = {"solid": (), "dashed": (3.7, 1.6), "dotted": (1, 1.65)}  # in widths of the line
_FAR = 1_000  # lengths of an axis. A browser gives up on a line that reaches much further out


class Shape(NamedTuple):
    """Lines, each an array of (x, y). A line of one point is a dot, of the shape of its `cap`."""

    lines: list[np.ndarray]
    colour: str = "none"
    width: float = 1
    dashes: tuple[float, ...] = ()
    cap: str = "butt"
    fill: str = "none"
    opacity: float = 1  # of the fill, or else of the line
    clipped: bool = True  # to the area between the axes


class Text(NamedTuple):
    """`y` is its baseline, unless it is `turned` to read upwards."""

    x: float
    y: float
    words: str
    anchor: str = "middle"
    colour: str = MUTED
    turned: bool = False


class Chart:
    """Its methods take values on the axes, and each draws over what was drawn before."""

    def __init__(
        self,
        size: tuple[float, float],
        x: Axis,
        y: Axis,
        left: float = 58,
        right: float = 22,
        above: float = 10,
        upright_grid: bool = True,
    ) -> None:
        self.size, self.x, self.y = size, x, y
        self.left, self.right, self.top, self.bottom = left, size[0] - right, above, size[1] - _BELOW
        self.shapes: list[Shape] = []
        self.texts: list[Text] = []
        for value, words in x.ticks.items():
            self.texts.append(Text(self.pixels(value, y.low)[0, 0], self.bottom + 14, words))
            if upright_grid:
                self.line(value, [y.low, y.high], RULE)
        self.texts.append(Text((self.left + self.right) / 2, self.bottom + 33, x.label))
        for value, words in y.ticks.items():
            self.texts.append(Text(left - 5, self.pixels(x.low, value)[0, 1] + 4.5, words, "end"))
            self.level(value, RULE)
        self.texts.append(Text(FONT, (self.top + self.bottom) / 2, y.label, turned=True))

    def pixels(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """A row for each point. One that has no place has a NaN."""
        along = np.column_stack(np.broadcast_arrays(self.x.along(x), self.y.along(y)))
        along = np.where(np.isfinite(along), along.clip(-_FAR, _FAR), np.nan)
        return (self.left, self.bottom) + along * (self.right - self.left, self.top - self.bottom)

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 1, dashes: str = "solid") -> None:
        """With `x` in rising order. It breaks at a missing value."""
        self.shapes.append(stroke(self._unbroken(self.pixels(x, y)), colour, width, dashes))

    def level(self, y: float, colour: str, width: float = 1, dashes: str = "solid") -> None:
        self.line([self.x.low, self.x.high], y, colour, width, dashes)

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, fill: str, **style: Any) -> None:
        """The area between two curves, with `x` in rising order. It breaks at a missing value."""
        runs = self._unbroken(np.hstack([self.pixels(x, low), self.pixels(x, high)]))
        outlines = [np.vstack([run[:, :2], run[::-1, 2:]]) for run in runs]
        self.shapes.append(Shape(outlines, fill=fill, **style))

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: str, size: float, cap: str = "round", **style: Any
    ) -> None:
        points = _placed(self.pixels(x, y))
        self.shapes.append(Shape(list(points[:, None]), colour, size, cap=cap, **style))

    def text(self, x: float, y: float, words: str, anchor: str, colour: str, turned: bool = False) -> None:
        """With the middle of its letters' height at the point."""
        place = self.pixels(x, y)[0] + ((3, 0) if turned else (0, 3))
        self.texts.append(Text(place[0], place[1], words, anchor, colour, turned))

    def _unbroken(self, points: np.ndarray) -> list[np.ndarray]:
        """The runs of two or more points that have a place, up to the first point beyond the axis."""
        beyond = np.flatnonzero(points[:, 0] > self.right + 1)
        points = points[: beyond[0] + 1] if len(beyond) else points
        runs = map(_placed, np.split(points, np.flatnonzero(np.isnan(points).any(axis=1))))
        return [run for run in runs if len(run) > 1]


def stroke(lines: list[np.ndarray], colour: str, width: float, dashes: str) -> Shape:
    lengths = tuple(width * length for length in _DASHES[dashes])
    return Shape(lines, colour, width, lengths, "butt" if lengths else "square")


def _placed(points: np.ndarray) -> np.ndarray:
    return points[~np.isnan(points).any(axis=1)]
