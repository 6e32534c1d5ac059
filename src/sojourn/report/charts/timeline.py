"""The log as coloured lanes: one for each unit, or for each state where there is a single unit."""

from dataclasses import dataclass
from datetime import UTC

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from sojourn.report.charts.axes import FONT, chart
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

    dated = timed and pd.notna(shown["started_at"].iloc[0])
    units = ["(no unit)" if pd.isna(name) else name for name in shown["unit"].take(firsts)]
    x_label = "Date and time (UTC)" if dated else f"{'Time' if timed else 'Logged time'} ({unit}s)"
    drawn = _draw(
        ranks, grid * (SECONDS[unit] / SECONDS["day"] if dated else 1), units, badges, x_label, dated
    )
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
    ranks: np.ndarray, grid: np.ndarray, units: list[str], badges: Badges, x_label: str, dated: bool
) -> Markup:
    coloured = [badge for badge in badges.values() if badge.rank < COLOURED]
    kinds = [(badge.rank, badge.colour, f"{badge.mark} {badge.brief}".rstrip()) for badge in coloured]
    kinds += [(COLOURED, OTHER, "all other states")] * (len(badges) > COLOURED)
    by_state = len(units) == 1
    labels = [name for *_, name in kinds] if by_state else told_apart(units, _LABEL_EMS)
    left = 32 + FONT * max(map(width, labels))
    down = 52 + max(60, len(labels) * (26 if len(labels) <= 12 else 14))
    figure, axes = chart((960, down), x_label, "State" if by_state else "Unit", left, 62 if dated else 30, 8)
    for place, (rank, colour, _) in enumerate(kinds):
        steps = np.diff(ranks == rank, prepend=False, append=False)
        lanes, columns = np.nonzero(steps)
        lanes = np.full(len(lanes) // 2, place) if by_state else lanes[::2]
        _bars(axes, grid[columns[::2]], grid[columns[1::2]], lanes, colour, 0.8 * (down - 52) / len(labels))
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlim=(grid[0], grid[-1]), ylim=(len(labels) - 0.5, -0.5))
    if dated:
        days = grid[-1] - grid[0]
        form = "%Y-%m-%d" + ("" if days > 6 else " %H:%M" if days > 0.01 else " %H:%M:%S")
        axes.xaxis.set_major_locator(AutoDateLocator(UTC, minticks=3, maxticks=6))
        axes.xaxis.set_major_formatter(DateFormatter(form, UTC, usetex=False))
    return inline(figure, "The operation states in the log over time")


def _bars(
    axes: Axes, begins: np.ndarray, ends: np.ndarray, lanes: np.ndarray, colour: str, height: float
) -> None:
    """As thick strokes in one path, which take half the bytes of rectangles."""
    if len(lanes):
        points = np.column_stack([begins, lanes, ends, lanes]).reshape(-1, 2)
        path = Path(points, np.tile([Path.MOVETO, Path.LINETO], len(lanes)))
        axes.add_artist(PathPatch(path, fill=False, edgecolor=colour, linewidth=height))
