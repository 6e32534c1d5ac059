"""Matplotlib's SVG, made fit to stand in a page beside other charts."""

import io
import re
import threading
import warnings
from xml.etree import ElementTree

import matplotlib
from markupsafe import Markup
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from sojourn.report.charts.axes import keep_text_literal
from sojourn.report.text import visible

_GLOBAL_SETTINGS = threading.Lock()  # matplotlib's and the warning filters are shared by all threads


def inline(figure: Figure, description: str) -> Markup:
    """The figure as an element. The description is for those who cannot see it, and is unique in a page."""
    keep_text_literal(figure)
    file, description = io.StringIO(), visible(description)
    # Text stays text, for the reader's fonts to draw. The salt makes ids repeatable, and this chart's own.
    settings = matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": description})
    with _GLOBAL_SETTINGS, settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        FigureCanvasSVG(figure).print_svg(file, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    root = ElementTree.fromstring(file.getvalue())
    root.remove(root[0])  # a style sheet for `*`, which would apply to the whole page
    # With no width or height, the page's style scales it.
    root.attrib = {"class": "chart", "viewBox": root.attrib["viewBox"], "role": "img"}
    root.set("aria-label", description)
    for element in root.iter():
        _trim(element)
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _trim(element: ElementTree.Element) -> None:
    """Drop namespaces, which HTML lacks, and the fonts and digits that would double a chart's size."""
    element.tag, element.tail = element.tag.rpartition("}")[2], None
    element.attrib = {name.rpartition("}")[2]: value for name, value in element.items()}
    if element.tag == "text":
        element.set("style", re.sub(r"font[^;]*;? ?", "", element.get("style", "")))
    elif element.tag == "g":
        element.text = None
        element.attrib.pop("id", None)  # every chart counts its groups from 1
    elif outline := element.get("d"):
        outline = re.sub(r"\d+\.\d+", lambda number: f"{round(float(number[0]), 1):g}", outline)
        element.set("d", re.sub(r"\s*([MLQCz])\s*", r"\1", outline).strip())
