"""The opening of the report says the right things."""

import math
import re
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

from editions import Page, analysed, having, pumps, terminal, walk
from plants import deliver, events, refresh, stored
from sojourn.models.registry import AGEING, MIXTURE
from sojourn.report.sections import advice
from sojourn.store.changes import Changes
from sojourn.store.moves import Move


@pytest.fixture(scope="module")
def page():
    return Page(terminal(repaired=False))


def test_the_terminal_without_repair_opens_with_both_models(page):
    assert "lasts 76.3 days on average" in page.text("answers")
    assert "permitted 5% after 15.5 days" in page.text("answers")
    assert "76.3 days 0.209 years" in page.answer("ageing_mean")
    assert "135 days 0.369 years" in page.answer("mixture_mean")
    assert "22.1 days" in page.answer("mixture_risk_time")
    assert "97.7%" in page.answer("ageing_availability")
    assert "lasts 43% less" in page.text("answers")
    assert page.element("errors") is None


def test_intervals_are_in_the_unit_of_their_figure(page):
    rows = terminal(repaired=False).tables["intervals"]
    row = rows.query(
        "quantity == 'mean_lifetime' and model == 'mixture' and scenario == 'current' and level == 1"
    )
    assert f"{365 * row['low'].item():.0f} to {365 * row['high'].item():.0f} days" in page.answer(
        "mixture_mean"
    )
    assert "95% band" in page.text("lifetime")


def test_the_advice_goes_by_wear_carried_over(page):
    """The published formula would put pipe_350 first, and promise 9%."""
    assert "Improve pipe_600 first" in page.text("advice")
    assert "gains little once wear is carried over" in page.text("advice")
    assert "77.0 days (+0.8%)" in page.text("advice")
    assert "147 days (+9.3%)" in page.text("advice")


@pytest.mark.parametrize(
    ("factor", "error", "gain", "verdict"),
    [
        (1.2, math.nan, (0.01, 0.1), "A different mix should lengthen the plant's life."),
        (1.2, math.nan, (-0.01, 0.1), "The records are too few to be sure of any gain."),
        (0.9, math.nan, (-0.2, -0.1), "with wear carried over it shortens the plant's life."),
        (0.9, 0.05, (-0.2, -0.1), "too small to tell from the simulation's error."),
        (math.nan, math.nan, (0.01, 0.1), "No gain is known with wear carried over."),
    ],
)
def test_a_mix_is_recommended_only_as_far_as_the_figures_go(factor, error, gain, verdict):
    top, lifetimes = terminal(repaired=False).tables["headline"], terminal(repaired=False).tables["lifetimes"]
    edition = having(
        terminal(repaired=False),
        headline=top.assign(best_ageing_mean=factor * top["ageing_mean"]),
        lifetimes=lifetimes.assign(standard_error=error),
        intervals=[
            {"quantity": "gain", "scenario": "optimal", "model": "ageing", "low": gain[0], "high": gain[1]}
        ],
    )
    assert advice.context(edition)["verdict"].endswith(verdict)


@pytest.mark.slow
def test_simulated_figures_carry_their_standard_error():
    study = pumps(["a", "b"], components={"pump": {"weibull": {"scale": 0.5, "shape": 2}}})
    edition = analysed(study, walk(["a", "b"], 60))
    page, life = (
        Page(edition),
        edition.tables["lifetimes"].query("model == 'ageing' and scenario == 'current'"),
    )
    shown = page.answer("ageing_mean").partition("Simulated, standard error ")[2].split()
    assert (float(shown[0]), shown[1]) == (pytest.approx(life["standard_error"].item(), rel=0.05), "years")
    assert "Simulated, standard error" in page.answer("ageing_risk_time")
    assert "percentage points" in page.answer("ageing_availability")
    assert "imulated" not in page.answer("mixture_mean")


@pytest.mark.slow
def test_a_file_that_was_held_back_comes_before_every_figure(station):
    deliver(station, "second", events()[80:])
    deliver(station, "broken", pd.DataFrame({"unit": "A", "state": ["normal", "boost"], "time": "soon"}))
    refresh(station, "report")
    tables = stored(station)
    report = (station / "results/latest/report.html").read_text(encoding="utf-8")
    assert report.index("1 file left out:</b> &#39;broken.csv&#39;") < report.index('id="answers"')
    assert "second.csv was added" in report
    for value in (*tables["inputs"]["sha256"], tables.version.study_sha256, tables.version.code_version):
        assert value in report


def test_moves_are_given_in_their_own_terms():
    moves = (
        Move("sojourns", "count", 1000, 1149),
        Move("mean lifetime", "time", 0.25, 0.2, "year", "year", AGEING),
        Move("risk time", "time", 15, 0.04, "day", "year", AGEING),
        Move("mean lifetime", "time", math.nan, math.inf, "", "year", MIXTURE),
        *(Move("share of time in", "share", 0.1, 0.1 + n / 100, state=f"z{n}") for n in range(1, 6)),
    )
    page = Page(replace(terminal(repaired=False), changes=Changes(1, 2, ("a.csv was added",), moves)))
    assert page.rows("changes")[:5] == [
        ["Mean lifetime, wear carried over", "0.2500 years", "0.2000 years", "\N{MINUS SIGN}20%"],
        ["Risk time, wear carried over", "15.00 days", "0.04000 years", ""],
        ["Mean lifetime, published formula", "none", "unlimited", ""],
        ["Stays", "1,000", "1,149", "+149"],
        ["Share of time in z5", "10.0%", "15.0%", "+5.0 points"],
    ]
    assert "The mean lifetime (wear carried over) fell by 20%." in page.text("changes")
    assert "2 more figures moved" in page.text("changes")


def test_the_matrix_has_the_published_row_of_z1(page):
    assert page.rows("matrix")[0][4].startswith("53.3%24")
    assert [bool(cell) for cell in page.rows("matrix")[0]] == [False, True, True, False, True, True, True]


@pytest.mark.slow
def test_the_page_is_small_repeatable_and_refers_to_nothing_outside():
    page = Page(terminal())
    assert len(page.html.encode()) < 300_000
    assert Page(terminal()).html == page.html
    links = {element.get(key) for element in page.root.iter() for key in ("href", "src")} - {None, "data:,"}
    assert links
    assert all(link.startswith("#") and page.element(link[1:]) is not None for link in links)
    clips = re.findall(r"url\((.*?)\)", page.html)
    assert all(clip.startswith("#") and page.element(clip[1:]) is not None for clip in clips)
    assert "http" not in page.html.replace("http-equiv", "")
    ids = [element.get("id") for element in page.root.iterfind(".//*[@id]")]
    assert len(ids) == len(set(ids))


def test_the_terminals_summary_needs_no_plotting_library():
    """The study's schema brings in scipy's bare package, which loads nothing until it is used."""
    heavy = {"matplotlib", "scipy.special", "scipy.stats", "scipy.linalg", "scipy.optimize"}
    code = "import sys, sojourn.report.answers; print(*sys.modules)"
    assert not heavy & set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
