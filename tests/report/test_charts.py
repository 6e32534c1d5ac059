"""The drawings put things where the figures say."""

import io
import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from editions import Page, having, many_states, study_of, terminal
from sojourn.models.registry import AGEING, MIXTURE
from sojourn.report.charts.axes import dated, linear, logarithmic
from sojourn.report.charts.block_diagram import diagrams
from sojourn.report.charts.chart import Chart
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
        outlines = [path.get("d") for path in root.iter("path") if f"stroke: {colour}" in path.get("style")]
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


def test_a_chart_keeps_any_text_as_it_is():
    chart = Chart((300, 200), linear("$a$ font: 1.2345 <b> 待機", 0, 1), linear("انتظار", 0, 1))
    root = ElementTree.fromstring(inline(chart, '"odd"\x07'))
    assert {"$a$ font: 1.2345 <b> 待機", "انتظار"} <= {text.text for text in root.iter("text")}
    assert root.attrib == {
        "class": "chart",
        "viewBox": "0 0 300 200",
        "role": "img",
        "aria-label": '"odd"\\x07',
    }


def test_a_line_breaks_where_a_value_has_no_place():
    chart = Chart((300, 200), logarithmic("", 1, 100), linear("", 0, 1), left=50, right=50)
    chart.line([0, 1, 10, 20, 30, 50, 100], [1, 1, 1, np.nan, np.inf, 0, 0], INK)
    first, second = chart.shapes[-1].lines
    assert first.tolist() == [[50, chart.top], [150, chart.top]]
    assert second == pytest.approx(np.array([[50 + 100 * np.log10(50), chart.bottom], [250, chart.bottom]]))


@pytest.mark.parametrize(
    ("axis", "texts"),
    [
        (linear("", 0, 0.3), "0 0.05 0.1 0.15 0.2 0.25 0.3"),
        (linear("", 51, 149, 4), "60 80 100 120 140"),
        (linear("", 0, 1.06, 4, whole=True), "0 1"),
        (linear("", 0.5, 1.5, whole=True), "1"),
        (logarithmic("", 0.3, 12), "0.5 1 2 5 10"),
        (logarithmic("", 1e-6, 1e3), "1e-06 0.0001 0.01 1 100"),
        (logarithmic("", 2.9, 4.1), "3 3.2 3.4 3.6 3.8 4"),
    ],
)
def test_ticks_stand_at_round_numbers(axis, texts):
    assert list(axis.ticks.values()) == texts.split()
    assert list(axis.ticks) == pytest.approx(list(map(float, texts.split())))


@pytest.mark.parametrize(
    ("begin", "end", "first", "count"),
    [
        ("2024-03-01 06:00", "2024-03-01 06:00:50", "2024-03-01 06:00:00", 4),
        ("2024-03-01 05:10", "2024-03-02 05:10", "2024-03-01 06:00", 4),
        ("2024-01-15", "2025-01-15", "2024-03-01", 6),
        ("1961-07-01", "1984-01-01", "1965-01-01", 4),
    ],
)
def test_dates_stand_at_round_times_and_are_read_as_utc(begin, end, first, count):
    ticks = dated("", *(pd.Timestamp(time, tz="UTC").timestamp() for time in (begin, end))).ticks
    assert (next(iter(ticks.values())), len(ticks)) == (first, count)
    assert [pd.Timestamp(text, tz="UTC").timestamp() for text in ticks.values()] == list(ticks)
