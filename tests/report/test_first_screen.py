"""Today's risk, the best action and the choices, in the report and the summary. The rows are made up."""

import math
from xml.etree import ElementTree

import pandas as pd
import pytest

from editions import Page, Stored, blank, having, study_of
from outlook_rows import HOURS, NOW, action_rows, outlooks_of, policy_row, unit_rows, what_if_row
from sojourn.report.best_action import best_action
from sojourn.report.charts.outlook_history import outlook_history
from sojourn.report.charts.palette import ACCENT
from sojourn.report.what_if import WhatIfs
from sojourn.tables.record import HEADLINE
from sojourn_pipelines.summary import summary

TOP = {"version": 1, "lifetime_unit": "hour", "outlook_period": 168, "outlook_method": "exact"}
COUNTS = dict.fromkeys(["files", "sojourns", "transitions", "states", "errors", "warnings"], 0)
YEAR = 8760


def plant(priced=True, **tables):
    study = study_of(
        time_units=HOURS.model_dump(),
        components={"pump": {"rate": 1}},
        blocks={"pump": {"parts": {"pump": 1}, "repair": 1}},
        states={"on": {"needs": "pump", **({"outage_cost": 1} if priced else {})}},
    )
    return having(blank(study), headline=[TOP | COUNTS], **tables)


def advice(**tables):
    return " ".join(best_action(plant(**tables).answers)[:2])


def test_today_leads_the_page_and_the_summary_with_its_assumptions():
    edition = plant(
        outlook=unit_rows(0.1, 0.001, down="pump <i>1", permitted=0.2, unit="<u>")
        + unit_rows(0.05, unit="b"),
        outlook_actions=action_rows("pump", 0.01, item="<i>1", unit="<u>"),
        findings=[{"severity": "info", "stage": "outlook", "message": "Ages are assumed."}],
    )
    page, printed = Page(edition), " ".join(summary(edition.study, Stored(edition)).split())
    assert [each.get("id") for each in page.root.findall(".//main/section")][:2] == ["today", "actions"]
    assert page.answer("outlook") == "10.0% chance of an outage within 7 days"
    assert page.rows("periods")[0] == ["7 days", "10.0% s.e. 0.10%", "1.0%", "1.00 hours"]
    assert [row[0] for row in page.rows("units")] == ["<u> over the limit", "b"]
    for shown in (page.text("today"), printed):
        assert "Over the permitted 20%: 34.4% within 30 days." in shown and "Ages are assumed." in shown
        assert "Repair pump <i>1, on unit <u>" in shown and "falls from 10.0% to 1.0%" in shown


def test_a_plant_that_is_down_is_said_to_be_and_repairs_go_by_downtime():
    actions = action_rows("a", 1, downtime=9) + action_rows("b", 1, downtime=5)
    page = Page(plant(outlook=unit_rows(1, downtime=10, down="1 of a, 1 of b"), outlook_actions=actions))
    assert page.answer("outlook") == "The plant is down now"
    assert "Repair b first No one repair brings the plant back." in page.text("best-action")
    assert "from 10.0 hours to 5.00 hours" in page.text("best-action")


def test_a_repair_is_not_preferred_on_noise_nor_silently_against_the_downtime():
    now = unit_rows(0.3, 0.002, down="x")
    tied = advice(outlook=now, outlook_actions=action_rows("a", 0.1, 0.001) + action_rows("b", 0.101, 0.001))
    assert tied.startswith("Repair a or b The") and "cannot tell" in tied
    assert "no clear fall" in advice(outlook=now, outlook_actions=action_rows("a", 0.299, 0.002))
    split = action_rows("a", 0.1) + action_rows("b", 0.2, downtime=0.5)
    assert "But repairing b instead leaves less downtime" in advice(outlook=now, outlook_actions=split)


def test_a_period_with_no_figure_is_not_under_the_limit():
    week, month = unit_rows(0.001, permitted=0.5)
    (found,) = outlooks_of([week, month | {"outage_probability": None, "method": None}])
    assert found.against_limit == "Not known to be under the permitted 50% within 30 days."


CHOICES = [
    what_if_row("cheap", "cost_rate", 2, 1.5),
    what_if_row("cheap", "unavailability", 0.01, 0.02),
    what_if_row("sturdy", "cost_rate", 2, 1.8),
    what_if_row("sturdy", "unavailability", 0.01, 0.005),
    what_if_row("lucky", "cost_rate", 2, 1, error=0.6),
]


def test_the_best_change_names_its_measure_its_drawback_and_what_is_not_counted():
    text = advice(what_if=CHOICES, best_policies=[policy_row(500, 0.4)])
    assert text.startswith("Consider 'cheap' It cuts the cost a year")
    assert "from 17,520 to 13,140" in text and "But it raises the downtime a year" in text
    assert text.endswith("The price of making the change is not counted.")
    assert advice(what_if=CHOICES, priced=False).startswith("Consider 'sturdy' It cuts the downtime a year")
    assert advice(what_if=CHOICES, best_policies=[policy_row(500, 0.6)]).startswith("Replace 'pump' at")
    for doubtful in ({"saving_error": 0.4}, {"at_edge": True}, {"what_if": "other"}):
        edition = plant(what_if=CHOICES[-1:], best_policies=[policy_row(500, 0.6, **doubtful)])
        assert best_action(edition.answers) is None


def test_what_ifs_and_policies_are_shown_with_their_noise_and_bounds():
    rare = what_if_row("rare", "unavailability", 0.01, 1 / YEAR, method="bound", change=None)
    curve = [
        {"block": "pump", "key": "replace.age", "value": age, "cost_rate": 1 + 100 / age}
        for age in (50, 500, 5000, math.inf)
    ]
    edition = plant(what_if=[*CHOICES, rare], best_policies=[policy_row(math.inf, 0)], cost_curve=curve)
    page = Page(edition)
    assert page.rows("what-ifs")[3:] == [
        ["lucky", "not known", "8,760 within noise s.e. 30%"],
        ["rare", "at most 1.00 hours", "not known"],
    ]
    assert page.element("policies").find(".//svg") is not None
    for shown in (page.text("choices"), summary(edition.study, Stored(edition))):
        assert "Run 'pump' to failure" in shown and "within noise" in shown and "at most 1.00" in shown
        assert "taken as exact" in " ".join(shown.split())
    wait = {
        "stage": "what_if",
        "severity": "info",
        "code": "what_if_wait_was_learnt",
        "message": "Held twice.",
    }
    assert "Held twice." in summary(edition.study, Stored(having(edition, findings=[wait])))
    rough = having(edition, outages=[{"scenario": "current", "method": "bound"}])
    assert WhatIfs(rough.answers).as_it_is("unavailability") == "at most 87.6 hours"


@pytest.mark.parametrize(
    ("middle", "key"),
    [
        ({"outlook_period": 24}, "within 24 hours: not comparable"),
        ({"outlook_probability": None}, "no outlook"),
        ({"outlook_method": "bound"}, "at most"),
        ({"outlook_probability": 1, "down_now": True}, "down: 100%"),
        ({"outlook_period": 7, "lifetime_unit": "day"}, None),
    ],
)
def test_the_history_joins_only_like_with_like(middle, key):
    usual = TOP | {"outlook_probability": 0.1, "outlook_as_of": NOW}
    rows = HEADLINE.frame(pd.DataFrame([usual, usual | middle, usual]).assign(version=[1, 2, 3]))
    history = outlook_history(rows, outlooks_of(unit_rows(0.1, permitted=0.2))[0])
    assert list(history.keys.values()) == list(filter(None, ["within 7 days", key, "permitted now: 20%"]))
    paths = ElementTree.fromstring(history.chart).iterfind(".//g/path")
    assert any("L" in path.get("d") for path in paths if ACCENT in path.get("style", "")) == (key is None)


def test_the_history_has_the_longest_period_too_since_the_limit_holds_for_it():
    top = TOP | {"outlook_probability": 0.1, "outlook_long_period": 720, "outlook_long_probability": 0.3}
    today = outlooks_of(unit_rows(0.1))[0]
    assert list(outlook_history(HEADLINE.frame([top]), today).keys.values()) == [
        "within 7 days",
        "within 30 days",
    ]
