"""The log as coloured lanes: one for each unit, or for each state where there is a single unit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from sojourn.report.charts.axes import Axis, dated, linear
from sojourn.report.charts.chart import FONT, Chart, Shape
from sojourn.report.charts.palette import COLOURED, OTHER, Badges
from sojourn.report.charts.svg import inline
from sojourn.report.text import told_apart, width
from sojourn.units import SECONDS

MOST_UNITS = 48
_MOMENTS, _MOST_BARS = 1600, 4800
_LABEL_EMS = 15


@dataclass(frozen=True)
class Timeline:
    """Each lane shows the state at `moments` evenly spaced times, which bounds the drawing for any log."""

    chart: Markup
    units: int
    units_shown: int
    moments: int
    timed: bool


def timeline(sojourns: pd.DataFrame, badges: Badges, unit: str) -> Timeline | None:
    if sojourns.empty:
        return None
    edges = _unit_edges(sojourns["unit"])
    firsts = edges[:-1][:MOST_UNITS]
    shown = sojourns.iloc[: edges[len(firsts)]]
    timed = not shown["start"].hasnans
    starts, durations = shown["start"].to_numpy(), shown["duration"].to_numpy()
    of_unit = [slice(begin, end) for begin, end in zip(firsts, edges[1:], strict=False)]
    lanes = [starts[rows] if timed else np.cumsum(durations[rows]) - durations[rows] for rows in of_unit]
    begin = min(lane.min() for lane in lanes)
    end = max(lane[-1] + durations[rows][-1] for lane, rows in zip(lanes, of_unit, strict=True))
    if not end > begin:
        return None

    grid = np.linspace(begin, end, _MOMENTS + 1)
    moments = (grid[1:] + grid[:-1]) / 2
    rows = np.array([first + _holding(lane, moments) for first, lane in zip(firsts, lanes, strict=True)])
    began = np.array([lane[found - first] for first, lane, found in zip(firsts, lanes, rows, strict=True)])
    observed = (began <= moments) & (moments < began + durations[rows])
    codes, names = pd.factorize(shown["state"].take(rows.ravel()))
    ranks = np.array([min(badges[name].rank, COLOURED) for name in names])[codes].reshape(rows.shape)
    ranks = np.where(observed, ranks, -1)
    while np.count_nonzero(np.diff(ranks)) > _MOST_BARS and ranks.shape[1] % 2 == 0:
        ranks, grid = ranks[:, ::2], grid[::2]

    units = ["(no unit)" if pd.isna(name) else name for name in shown["unit"].take(firsts)]
    if timed and pd.notna(shown["started_at"].iloc[0]):
        grid = grid * SECONDS[unit]
        x, right = dated("Date and time (UTC)", grid[0], grid[-1]), 62
    else:
        x, right = linear(f"{'Time' if timed else 'Logged time'} ({unit}s)", grid[0], grid[-1], 8), 30
    drawn = _draw(ranks, grid, units, badges, x, right)
    return Timeline(drawn, len(edges) - 1, len(firsts), ranks.shape[1], timed)


def _unit_edges(units: pd.Series) -> np.ndarray:
    """Where each unit's rows begin, and where the last one's end."""
    categorical = isinstance(units.dtype, pd.CategoricalDtype)
    codes = units.array.codes if categorical else pd.factorize(units)[0]
    return np.concatenate([[0], np.flatnonzero(codes[1:] != codes[:-1]) + 1, [len(codes)]])


def _holding(starts: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """The last sojourn to have begun by each moment, or the first where none has."""
    if (starts[1:] < starts[:-1]).any():  # under `order: file`, stamps may step back
        starts = np.maximum.accumulate(starts)
    return np.maximum(np.searchsorted(starts, moments, side="right") - 1, 0)


def _draw(
    ranks: np.ndarray, grid: np.ndarray, units: list[str], badges: Badges, x: Axis, right: int
) -> Markup:
    coloured = [badge for badge in badges.values() if badge.rank < COLOURED]
    kinds = [(badge.rank, badge.colour, f"{badge.mark} {badge.brief}".rstrip()) for badge in coloured]
    kinds += [(COLOURED, OTHER, "all other states")] * (len(badges) > COLOURED)
    by_state = len(units) == 1
    labels = [name for *_, name in kinds] if by_state else told_apart(units, _LABEL_EMS)
    left = 32 + FONT * max(map(width, labels))
    down = 52 + max(60, len(labels) * (26 if len(labels) <= 12 else 14))
    y = Axis("State" if by_state else "Unit", len(labels) - 0.5, -0.5, dict(enumerate(labels)))
    chart = Chart((960, down), x, y, left, right)
    for place, (rank, colour, _) in enumerate(kinds):
        lanes, columns = np.nonzero(np.diff(ranks == rank, prepend=False, append=False))
        # As thick strokes, which take half the bytes of rectangles.
        bars = chart.pixels(grid[columns], place if by_state else lanes).reshape(-1, 2, 2)
        chart.shapes.append(Shape(list(bars), colour, 0.8 * (down - 52) / len(labels)))
    return inline(chart, "The operation states in the log over time")
