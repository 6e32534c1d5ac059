"""The wording of today's risk, and the order of repairs."""

import numpy as np
import pytest

from outlook_rows import HOURS, NOW, action_rows, frames, outlooks_of, unit_rows
from sojourn.report.actions import actions_of
from sojourn.report.quantities import chance, short_span
from sojourn_pipelines.outlook_text import outlook_lines


def printed(outlook, actions=()):
    return " ".join(" ".join(outlook_lines(*frames(outlook, actions), HOURS)).split())


def places(outlook, actions):
    (found,) = actions_of(outlooks_of(outlook), frames(outlook, actions)[1])
    return {action.name: action.place for action in found.repairs}


def test_the_terminal_has_the_condition_the_risk_and_every_action():
    actions = action_rows("pump", 0.01, item="P-1") + action_rows("valve", 1, action="take_out")
    text = printed(unit_rows(0.1, 0.0005, down="P-1", permitted=0.2), actions)
    assert "as of 4 March 2026, 05:00 UTC In 'on' for 5 hours. Down: P-1." in text
    assert "7 days 10.0% (s.e. 0.050%) 1.0% 1.00 hours 30 days 34.4%" in text
    assert "Over the permitted 20%: 34.4% within 30 days." in text
    assert "pump P-1 1.0% 3.9% 1.00 hours within the limit" in text
    assert "valve 100% 100% 1.00 hours stops the plant" in text
    assert "laws as exact" in text and "the simulation's alone" in text
    assert printed([]) == ""


def test_nothing_is_called_within_a_limit_that_is_not_set_or_is_within_noise():
    out = action_rows("pump", 0.01, 0.001, action="take_out")
    assert "within the limit" not in printed(unit_rows(0.001), out)
    assert "too close to tell" in printed(unit_rows(0.001, permitted=0.04), out)
    assert "within the limit" in printed(unit_rows(0.001, permitted=0.05), out)


def test_a_bound_is_never_a_value_nor_over_the_limit():
    text = printed(unit_rows(0.0003001, method="bound", downtime=None, permitted=0.0001))
    assert "7 days at most 0.031% not known" in text and "Not known to be under" in text
    for bound in 10 ** np.random.default_rng(1).uniform(-9, 0, 200):
        assert float(chance(bound, "bound").removeprefix("at most ").rstrip("%")) >= 100 * bound


def test_units_are_ranked_and_one_that_is_down_is_said_to_be():
    text = printed(unit_rows(0.1, unit="a") + unit_rows(1, unit="b\x1b") + unit_rows(0.2, unit="c"))
    assert (
        text.index("Outlook, unit b\\x1b")
        < text.index("DOWN NOW")
        < text.index("unit c,")
        < text.index("unit a,")
    )


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({"probability": 0.2}, {"probability": 0.1, "downtime": 9}, (2, 1)),
        ({"probability": 1, "downtime": 5}, {"probability": 1, "downtime": 9}, (1, 2)),
        ({"probability": 0.1, "error": 0.001}, {"probability": 0.101, "error": 0.001}, (1, 1)),
        ({"probability": 1, "downtime": 5}, {"probability": 1, "downtime": 6, "downtime_error": 1}, (1, 1)),
        ({"probability": 0.002, "method": "bound", "downtime": None}, {"probability": 0.001}, (1, 1)),
        ({"probability": 0.002, "method": "bound", "downtime": None}, {"probability": 0.1}, (1, 2)),
    ],
)
def test_repairs_go_by_probability_then_downtime_and_tie_within_noise(first, second, expected):
    found = places(unit_rows(1), action_rows("a", **first) + action_rows("b", **second))
    assert (found["a"], found["b"]) == expected


def test_a_unit_that_has_long_been_silent_does_not_speak_for_today():
    silent = unit_rows(0.5, unit="old", as_of=NOW.replace(year=2020))
    assert [each.unit for each in outlooks_of(silent + unit_rows(0.1, unit="new"))] == ["new", "old"]


def test_a_period_reads_as_it_was_written():
    spans = [(7 / 365, "year"), (720, "hour"), (1, "day"), (100 / 365, "year"), (1500, "year")]
    assert [short_span(*each) for each in spans] == ["7 days", "30 days", "1 day", "100 days", "1,500 years"]
