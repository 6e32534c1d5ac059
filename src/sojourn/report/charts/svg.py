"""Draws a matplotlib figure as compact SVG for the page.

Matplotlib's own SVG backend keeps text as text only through a global setting. As text, a name in any script
is drawn by the reader's fonts, and can be searched for.
"""

import math
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from sojourn.report.charts.axes import keep_text_literal
from sojourn.report.text import visible, width

_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}
_ANCHORS = {"left": ("start", 0.0), "center": ("middle", 0.5), "right": ("end", 1.0)}


def inline(figure: Figure, description: str) -> Markup:
    """The figure as an element, with the description for those who cannot see it."""
    keep_text_literal(figure)
    renderer = _Renderer(*figure.bbox.size)
    figure.draw(renderer)
    return Markup('<svg class="chart" viewBox="0 0 {:g} {:g}" role="img" aria-label="{}">{}</svg>').format(
        *figure.bbox.size, visible(description), Markup("".join(renderer.elements))
    )


class _Renderer(RendererBase):
    def __init__(self, across: float, down: float) -> None:
        super().__init__()
        self.size = across, down
        self.flip = Affine2D().scale(1, -1).translate(0, down)
        self.elements: list[str] = []

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.size

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return width(visible(s)) * size, size, 0.22 * size

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        # Anchored where it is aligned, so that an error in the guessed width does not move it.
        anchor, share = _ANCHORS[mtext.get_horizontalalignment() if mtext else "left"]
        shift = share * self.get_text_width_height_descent(s, prop, ismath)[0]
        x, y = x + shift * math.cos(math.radians(angle)), y - shift * math.sin(math.radians(angle))
        turn = Markup(' transform="rotate({:g} {:.1f} {:.1f})"').format(-angle, x, y) if angle else ""
        self.elements.append(
            Markup('<text x="{:.1f}" y="{:.1f}" text-anchor="{}" fill="{}"{}>{}</text>').format(
                x, y, anchor, to_hex(gc.get_rgb()), turn, visible(s)
            )
        )

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        filled = rgbFace is not None
        segments = path.iter_segments(
            transform + self.flip,
            clip=None if filled else (0, 0, *self.size),
            simplify=False if filled else None,
        )
        outline = "".join(
            "Z" if code == Path.CLOSEPOLY else _COMMANDS[code] + " ".join(f"{round(v, 1):g}" for v in points)
            for points, code in segments
        )
        if not outline:
            return
        style = f'fill="{to_hex(rgbFace, keep_alpha=True) if filled else "none"}"'
        if gc.get_linewidth() and gc.get_rgb()[3]:
            style += (
                f' stroke="{to_hex(gc.get_rgb(), keep_alpha=True)}" stroke-width="{gc.get_linewidth():g}"'
            )
            if dashes := gc.get_dashes()[1]:
                style += f' stroke-dasharray="{" ".join(f"{dash:.1f}" for dash in np.ravel(dashes))}"'
        element = f'<path d="{outline}" {style}/>'
        if box := gc.get_clip_rectangle():
            # A nested drawing clips without the ids that charts on one page would have to share out.
            x, y, across, down = (f"{v:.1f}" for v in (box.x0, self.size[1] - box.y1, box.width, box.height))
            frame = (
                f'<svg x="{x}" y="{y}" width="{across}" height="{down}" viewBox="{x} {y} {across} {down}">'
            )
            if self.elements and self.elements[-1].startswith(frame):
                frame = self.elements.pop().removesuffix("</svg>")
            element = f"{frame}{element}</svg>"
        self.elements.append(element)
