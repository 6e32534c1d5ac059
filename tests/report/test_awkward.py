"""Studies at the edges render, say what is missing, and stay bounded."""

import re

import numpy as np
import pandas as pd
import pytest

import sojourn
from editions import (
    ODD_NAMES,
    Page,
    analysed,
    blank,
    having,
    many_states,
    oddly_named,
    pumps,
    study_of,
    terminal,
    walk,
    words,
)
from places import DATA
from sojourn.report.text import visible, with_code


def assert_no_gaps(page):
    """Nothing of Python's for a missing number has reached the text or a drawing."""
    assert not re.findall(r"\b(?:nan|NaN|None|inf|NaT)\b(?! of)|&lt;NA&gt;", page.html)


def test_names_stay_text_everywhere():
    page = Page(oddly_named())
    assert not {"script", "img"} & {element.tag for element in page.root.iter()}
    assert not re.findall(r"<b>\$line|<i>_pump|<u>Plant|[\x07\u202e]", page.html)
    assert words(page.root.find(".//h1")) == "</title><u>Plant"
    drawn = {id: [words(text) for text in page.element(id).iter("text")] for id in ("timeline", "equipment")}
    assert "bell\\x07\\u202eend" in page.text("shares")
    assert "bell\\x07\\u202eend" in [words(text) for text in page.element("operation").iter("text")]
    for name in ODD_NAMES[:4]:
        assert name in page.text("shares")
        assert name in drawn["timeline"]
    assert "<b>$line$" in drawn["equipment"]
    assert "Improve <i>_pump first" in page.text("advice")


def test_a_finding_sets_keys_as_code_but_not_names():
    assert (
        with_code("'`a`<' isn't under `states`\x00")
        == "&#39;`a`&lt;&#39; isn&#39;t under <code>states</code>\\x00"
    )
    assert visible("\ud800").encode() == b"\\ud800"


@pytest.mark.parametrize("study", [study_of(), pumps(["a", "b"])], ids=["no components", "components"])
def test_every_table_empty(study):
    page = Page(having(blank(study), inputs=[{"file": "a.csv", "sha256": "0f", "status": "retracted"}]))
    assert "There are no results" in page.text("answers")
    assert page.rows("files")[0][:2] == ["a.csv", "retracted"]
    assert_no_gaps(page)


def test_no_components():
    log = pd.DataFrame({"state": ["on", "off"] * 3, "next_state": ["off", "on"] * 3, "duration": [3, 1] * 3})
    page = Page(analysed(study_of(), log))
    assert "spends 75.0% of its time in on" in page.text("answers")
    assert "add components" in page.text("answers")
    assert page.element("lifetime") is None
    assert_no_gaps(page)


@pytest.mark.parametrize("durations", [[5], [0, 0, 0]])
def test_a_log_with_next_to_nothing_in_it(durations):
    page = Page(
        analysed(study_of(), pd.DataFrame({"state": list("aba")[: len(durations)], "duration": durations}))
    )
    assert f"From {len(durations)} stay" in page.text()
    assert_no_gaps(page)


@pytest.mark.slow
def test_expert_figures_and_no_log():
    edition = analysed(sojourn.load_study(DATA / "eight-states"))
    page = Page(edition)
    assert "with no log" in page.text()
    assert f"{edition.tables['headline']['mixture_mean'].item():.3g} years" in page.answer("mixture_mean")
    assert "current mix against the attainable one" in page.text("priorities")
    assert page.element("timeline") is None
    assert_no_gaps(page)


def test_a_state_that_needs_nothing_makes_the_published_mean_unlimited():
    study = pumps(["on", "off"], states={"on": {"needs": "line"}, "off": {"needs": "nothing"}})
    page = Page(analysed(study, walk(["on", "off"], 60)))
    assert page.answer("mixture_mean").endswith("unlimited")
    assert "days" in page.answer("ageing_mean")
    assert "Needs nothing" in page.text("equipment")
    assert_no_gaps(page)


def test_a_plant_that_cannot_fail():
    page = Page(analysed(pumps(["a", "b"], components={"pump": {"rate": 0}}), walk(["a", "b"], 60)))
    assert "has no limit. Its risk of failure never passes" in page.text("answers")
    assert page.answer("mixture_risk_time").endswith("never")
    assert_no_gaps(page)


def test_several_closed_classes_give_the_observed_shares_alone():
    log = pd.concat([walk(["a", "b"], 20), walk(["c", "d"], 20, units=["B"])])
    edition = analysed(pumps(list("abcd")), log)
    page = Page(edition)
    assert "These results are incomplete" in page.text("errors")
    assert "No lifetime, risk or availability could be worked out" in page.text("answers")
    assert f"{edition.tables['states']['observed_share'].max():.1%}" in page.text("answers")
    assert len(page.rows("matrix")) == 4
    assert_no_gaps(page)


def test_forty_long_names_can_be_told_apart():
    page = Page(many_states(40))
    labels = [words(head) for head in page.element("matrix").findall("tr/th")]
    assert sorted(int(re.search(r"berth (\d+)", label)[1]) for label in labels) == list(range(40))
    assert len(page.rows("shares")) == 40


def test_two_hundred_states_are_cut_and_the_page_says_so():
    page = Page(many_states(200))
    assert "Only the 40 states that take most time are shown, of 200" in page.text("operation")
    assert len(page.rows("matrix")) == 40
    assert len(page.html.encode()) < 400_000


def test_a_thousand_files_and_versions():
    top, numbers = terminal().tables["headline"], np.arange(1, 1001)
    status = np.where(numbers == 3, "held", "used")
    page = Page(
        having(
            terminal(),
            headline=top.loc[[0] * 1000].assign(version=numbers, maintained_mean=4 + np.sin(numbers) / 50),
            inputs=pd.DataFrame(
                {"file": [f"{n}.csv" for n in numbers], "sha256": "0" * 64, "status": status}
            ),
            findings=[{"severity": "error", "message": f"fault {n}"} for n in numbers],
        )
    )
    assert [row[0] for row in page.rows("files")[:2]] == ["3.csv", "1000.csv"]
    assert "'3.csv'" in page.text("errors")
    assert "first 5 of 1,000 errors" in page.text("errors")
    assert "10 latest versions are shown, of 1,000" in page.text("trend")
    assert len(page.html.encode()) < 400_000


def test_the_trend_is_in_todays_unit():
    top = terminal().tables["headline"]
    earlier = top.assign(lifetime_unit="day", maintained_mean=73.0, permitted_risk=0.1)
    page = Page(having(terminal(), headline=pd.concat([earlier, top.assign(version=2)])))
    assert [row[4:7] for row in page.rows("versions")] == [
        ["99.950%", "0.327", mean] for mean in ("3.876", "0.2000")
    ]
    assert "not all versions measure the same thing" in page.text("trend")
