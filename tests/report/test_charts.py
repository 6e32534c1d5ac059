"""The drawings put things where the figures say."""

import io
import re
import warnings
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from editions import Page, blank, having, many_states, study_of, terminal
from sojourn.models.registry import AGEING, MIXTURE
from sojourn.report.charts import axes
from sojourn.report.charts.block_diagram import diagrams
from sojourn.report.charts.palette import INK, MODEL_STROKES, RULE, badges
from sojourn.report.charts.risk import risk_chart_png, risk_charts
from sojourn.report.charts.svg import inline
from sojourn.report.charts.timeline import timeline
from sojourn.report.sections import sojourns
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.operation import STATES


def lines(chart, colour):
    """The points of each stroke of a colour, read off the chart's own grid lines and their numbers."""
    root = ElementTree.fromstring(chart)

    def strokes(colour):
        paths = (
            path for path in root.iterfind(".//g/path[@d]") if f"stroke: {colour}" in path.get("style", "")
        )
        dots = (dot for dot in root.iter("use") if f"stroke: {colour}" in dot.get("style"))
        outlines = [*(path.get("d") for path in paths), *(f"{dot.get('x')} {dot.get('y')}" for dot in dots)]
        return [np.array(re.findall(r"-?[\d.]+", outline), float).reshape(-1, 2) for outline in outlines]

    def scale(axis, anchor):
        places = [line[0, axis] for line in strokes(RULE) if line[0, axis] == line[1, axis]]
        numbers = [text for text in root.iter("text") if re.fullmatch(r"[\d.,]+%?", text.text)]
        numbers = [text for text in numbers if f"text-anchor: {anchor}" in text.get("style")]
        if len(numbers) < 2:
            return np.poly1d([1, 0])
        values = [float(text.text.strip("%").replace(",", "")) for text in numbers]
        return np.poly1d(np.polyfit(places or [float(text.get("x")) for text in numbers], values, 1))

    across, up = scale(0, "middle"), scale(1, "end")
    return [np.column_stack([across(line[:, 0]), up(line[:, 1])]) for line in strokes(colour)]


@pytest.mark.parametrize(("model", "days"), [(AGEING, 15.5), (MIXTURE, 22.1)])
def test_a_risk_curve_meets_the_permitted_level_at_its_risk_time(model, days):
    chart = risk_charts(terminal().study, terminal().tables).early
    times, risks = lines(chart, MODEL_STROKES[model].colour)[0].T
    assert np.interp(5, risks, times) == pytest.approx(days, abs=0.15)
    assert lines(chart, INK)[0][:, 1] == pytest.approx(5, abs=0.02)
    assert "Time since new (days)" in chart


def test_a_close_view_draws_no_curve_that_has_no_point_in_it():
    points = terminal().tables["risk_curve"]
    edition = having(terminal(), risk_curve=points.query("model != 'ageing' or time == 0 or time > 0.1"))
    charts = risk_charts(edition.study, edition.tables)
    assert charts.coarse == ["ageing"]
    (dot,) = lines(charts.early, MODEL_STROKES[AGEING].colour)
    assert dot.mean(axis=0) == pytest.approx([15.5, 5], abs=0.1)


def test_a_fitted_law_is_drawn_on_the_scale_of_its_histogram():
    edition = terminal()
    shown = sojourns.context(edition)["histograms"].rows
    row = next(row for row in shown if row["p_value"] is not None)
    transition = f"from_state == '{row['from_state']}' and to_state == '{row['to_state']}'"
    bins, law = (
        edition.tables[name].query(transition) for name in ("sojourn_histograms", "transition_distributions")
    )
    low, high, total = bins["low"].iloc[1], bins["high"].iloc[1], bins["count"].sum()
    expected = total * np.diff(np.interp([low, high], law["time"], law["cdf"])).item()
    drawn = np.interp(np.linspace(low, high), *lines(row["chart"], INK)[0].T).mean()
    assert drawn == pytest.approx(expected, rel=0.03)


def test_the_timeline_leaves_gaps_empty():
    rows = {"state": ["a", "b", "a"], "start": [0, 30, 80], "duration": [30, 10, 20]}
    marks = badges(study_of(), STATES.frame(pd.DataFrame({"state": ["a", "b"]})))
    chart = timeline(SOJOURNS.frame(pd.DataFrame(rows)), marks, "hour").chart
    assert lines(chart, marks["a"].colour)[0][:, 0] == pytest.approx([0, 30, 80, 100], abs=0.1)
    assert lines(chart, marks["b"].colour)[0][:, 0] == pytest.approx([30, 40], abs=0.1)


def test_the_timeline_of_a_long_log_is_bounded():
    size, rng = 1_000_000, np.random.default_rng(0)
    rows = {
        "unit": pd.Categorical.from_codes(np.arange(size) // 10_000, [f"u{n}" for n in range(100)]),
        "state": pd.Categorical.from_codes(rng.integers(3, size=size), list("abc")),
        "duration": rng.random(size),
    }
    marks = badges(study_of(), STATES.frame(pd.DataFrame({"state": list("abc")})))
    drawn = timeline(SOJOURNS.frame(pd.DataFrame(rows)), marks, "hour")
    assert (drawn.units_shown, drawn.units) == (48, 100)
    assert len(drawn.chart) < 130_000


def test_the_states_with_most_time_have_distinct_colours():
    states = many_states(40).tables["states"]
    marks = badges(study_of(), states)
    largest = states.nlargest(11, "limit_probability")["state"]
    assert len({marks[state].colour for state in largest}) == 11
    assert len({badge.mark for badge in marks.values()}) == 40


def boxes(shape, x=0, y=0):
    if shape.kind != "group":
        yield shape, x, y
    for across, down, inner in shape.inner:
        yield from boxes(inner, x + across, y + down)


def test_states_that_need_the_same_share_a_diagram_of_every_copy():
    shown = diagrams(terminal().study.plant).shown
    assert [diagram.states for diagram in shown] == [["z1", "z7"], ["z2"], ["z3", "z5"], ["z4", "z6"]]
    names = [box.names[0] for box, _, _ in boxes(shown[3].shape)]
    assert names == ["s1", "s1", "s2", "s2", "s3_narrow", "s3_narrow", "s3_wide"]
    assert "two_rail_lines: 2 of 3 needed" in Page(terminal()).text("equipment")


def test_thousands_of_blocks_are_summed_up_without_overlap():
    study = study_of(
        components={"pump": {"rate": 1}},
        blocks={
            "line": {"copies": 5, "parts": {"pump": 1}},
            "valve": {"parts": {"pump": 1}},
            "train": {"copies": 1200, "series": ["valve", {"at_least": 2, "of": ["line"]}]},
        },
        states={"all": {"needs": {"series": ["train"]}}, "one": {"needs": {"parallel": ["train"]}}},
    )
    for diagram in diagrams(study.plant).shown:
        placed = list(boxes(diagram.shape))
        trains = sum(box.kind == "stack" for box, _, _ in placed)
        assert diagram.abridged
        assert placed[-1][0].names == (f"{1200 - trains:,} more",)
        assert len(placed) < 100
        assert diagram.shape.across < 1000
        for (a, ax, ay), (b, bx, by) in combinations(placed, 2):
            assert ax + a.across <= bx or bx + b.across <= ax or ay + a.down <= by or by + b.down <= ay


@pytest.mark.parametrize("models", [["mixture"], ["mixture", "ageing", "restart"], []])
def test_the_png_is_small_and_needs_two_tables(models):
    tables = {
        name: terminal().tables[name].query(f"model in {models}") for name in ("risk_curve", "lifetimes")
    }
    png = risk_chart_png(terminal().study, tables)
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)
    assert len(png) < 40_000
    for model in (MIXTURE, AGEING):
        colour = list(bytes.fromhex(MODEL_STROKES[model].colour[1:]))
        assert ((np.abs(pixels - colour).sum(axis=2) < 30).sum() > 200) == (model.name in models)


def test_a_chart_keeps_any_text_as_it_is_and_warns_of_no_font():
    figure, _ = axes.chart((300, 200), "$a$ font: 1.2345 <b> 待機", "انتظار")
    with warnings.catch_warnings(action="error"):
        root = ElementTree.fromstring(inline(figure, '"odd"\x07'))
    assert {"$a$ font: 1.2345 <b> 待機", "انتظار"} <= {text.text for text in root.iter("text")}
    assert root.attrib == {
        "class": "chart",
        "viewBox": "0 0 300 200",
        "role": "img",
        "aria-label": '"odd"\\x07',
    }
    assert root.find(".//style") is None


def test_drawing_neither_changes_nor_trips_on_the_users_settings():
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path", "savefig.bbox": "tight"}):
        before = dict(matplotlib.rcParams)
        assert "Time since new" in Page(terminal()).text("lifetime")
        assert risk_chart_png(terminal().study, blank(terminal().study).tables).startswith(b"\x89PNG")
        assert dict(matplotlib.rcParams) == before
