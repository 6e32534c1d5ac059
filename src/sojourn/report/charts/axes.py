"""The frame that every chart shares."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from sojourn.report.charts.palette import MUTED, RULE

FONT = 12
_BELOW = 42


def chart(
    size: tuple[float, float],
    x_label: str,
    y_label: str,
    left: float = 58,
    right: float = 22,
    ticks: int = 6,
    above: float = 10,
) -> tuple[Figure, Axes]:
    """A figure with one pair of axes. Sizes are in pixels, and fixed because automatic layout is slow."""
    across, down = size
    figure = Figure((across / 72, down / 72), dpi=72, frameon=False)
    figure.set_layout_engine("none")
    axes = figure.add_axes(
        (left / across, _BELOW / down, 1 - (left + right) / across, 1 - (_BELOW + above) / down),
        frameon=False,
        axisbelow=True,
    )
    axes.tick_params(length=0, pad=5, labelsize=FONT, labelcolor=MUTED, bottom=False, left=False)
    axes.grid(color=RULE, linewidth=1)
    for axis, label in ((axes.xaxis, x_label), (axes.yaxis, y_label)):
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(plain)
        axis.set_label_text(label, fontsize=FONT, color=MUTED)
    axes.xaxis.set_label_coords(0.5, -24 / (down - _BELOW - above))
    axes.yaxis.set_label_coords((FONT + 3 - left) / (across - left - right), 0.5)
    axes.set_title("", y=1)  # a title at a stated height spares matplotlib from measuring every label
    return figure, axes


def keep_text_literal(figure: Figure) -> None:
    """So that a `$` in a name starts no formula, whatever the user's matplotlib settings."""
    for text in figure.findobj(Text):
        text.set_usetex(False)
        text.set_parse_math(False)


def plain(value: float, _position: object = None) -> str:
    """A tick's number in full, with no offset or factor to overlook at the axis' end."""
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e8 else f"{value:,.6g}"


def in_percent(share: float, _position: object = None) -> str:
    """With no digit that it does not need, and no exponent unless it is extreme."""
    if 0 < share < 1e-8:
        return f"{100 * share:.8g}%"
    return f"{100 * share:.10f}".rstrip("0").rstrip(".") + "%"
