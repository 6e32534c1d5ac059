"""A study with one state has no log, and nothing is said of an operation process."""

import re

import pytest

import sojourn
from editions import Page
from plants import edit, refresh, stored
from sojourn.report.edition import Edition
from sojourn.store.changes import compare
from sojourn_pipelines.summary import summary

STUDY = """\
format: 1
time_units: {sojourn: hour, lifetime: year}
components: {pump: {rate: 2}}
blocks: {line: {copies: 3, parts: {pump: 1}}}
states: {running: {needs: {parallel: [line]}}}
renewal: {mean: 0.01}
"""
OF_OPERATION = r"(?i)\b(?:stays?|\d+ sojourns|transitions?|mix|log files|shares? of time(?! up))\b"


@pytest.fixture(
    scope="module", params=["", "optimize: {bounds: {running: [0, 1]}}\n"], ids=["plain", "optimize"]
)
def edition(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pumps")
    (folder / "study.yaml").write_text(STUDY + request.param)
    refresh(folder)
    edit(folder, "rate: 2", "rate: 1")
    refresh(folder)
    tables = stored(folder)
    return Edition(sojourn.load_study(folder), tables.version, tables, compare(stored(folder, 1), tables))


def test_the_summary_gives_the_lifetime_alone(edition):
    text = summary(edition.study, edition.tables)
    assert "no log is needed" in text
    assert f"{1 + 1 / 2 + 1 / 3:.2f} years" in text
    assert not re.findall(OF_OPERATION, text)


def test_the_report_has_only_the_sections_that_apply(edition):
    page = Page(edition)
    folded = [section.get("id") for section in page.root.findall(".//details/section")]
    assert folded == ["lifetime", "priorities", "equipment", "trend", "quality", "inputs"]
    assert "it needs no log" in page.text()
    assert "the plant lasts 1.83 years on average." in page.text("answers")
    assert "This plant has one state, so they agree" in page.text("answers")
    assert "rose by 100%" in page.text("changes")
    assert page.element("failures") is None
    # The table of changes lists every headline figure that the study asked for, the best mix's too.
    text = page.text().replace(page.text("changes"), "") if edition.study.optimize else page.text()
    assert not re.findall(OF_OPERATION, text)
