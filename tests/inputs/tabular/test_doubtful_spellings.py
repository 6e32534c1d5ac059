"""Durations as hh.mm, dates without a year, and JSON with a list for each machine."""

import json

import pytest

from log_files import codes, finding, history, told


def durations(values, header="duration"):
    return f"state;{header}\n" + "\n".join(
        f"{'ab'[place % 2]};{text}" for place, text in enumerate(values.split())
    )


def stamps(*times):
    return "state,time\n" + "\n".join(f"{'ab'[place % 2]},{time}" for place, time in enumerate(times))


def test_hours_and_minutes_by_key_or_header():
    assert (
        told(history(durations("1.30 0,45 2.3"), duration_format="hh.mm", unit="minute"))
        == "a:90 b:45 a:150|"
    )
    assert told(history(durations("1.30 0.45", "Duration (hh.mm)"))) == "a:1.5 b:0.75|"
    assert told(history(durations("1.30 0.45"), duration_format="mm.ss", unit="second")) == "a:90 b:45|"


def test_decimals_that_never_reach_60_are_doubted():
    few, many = durations("1.30 0.45 2.15"), durations(" ".join(f"{n}.{n + 30}" for n in range(1, 16)))
    assert finding(history(few), "ambiguous_duration").severity == "warning"
    assert history(many).held == {0}
    assert "`duration_format: hh.mm`" in finding(history(many), "ambiguous_duration").message
    assert told(history(many, duration_format="decimal")).startswith("a:1.31 b:2.32")


@pytest.mark.parametrize(
    "values", ["1.30 0.45 2.15 0.75", "1.5 2.25 3 0.5", "0.11 0.32 0.07", "1.125 1.3 2.4 3.1"]
)
def test_plain_decimals_are_not(values):
    assert "ambiguous_duration" not in codes(history(durations(values)))


def test_decimals_are_not_taken_for_minutes():
    fault = finding(history(durations("1.30 1.75"), duration_format="hh.mm"), "unreadable_value")
    assert fault.row == 3
    assert "`duration_format: decimal`" in fault.message


@pytest.mark.parametrize(
    ("times", "keys"),
    [
        (("Feb 28 06:00:00", "Mar  1 06:00:00"), {}),
        (("28.02. 06:00", "01.03. 06:00"), {}),
        (("02/28 06:00", "03/01 06:00"), {}),
        (("28-Feb", "1-Mar"), {}),
        (("0228 06", "0301 06"), {"time_format": "%m%d %H"}),
    ],
)
def test_dates_without_a_year(times, keys):
    assert "`year: 2024`" in finding(history(stamps(*times), **keys), "no_year").message
    assert told(history(stamps(*times), year=2024, **keys)) == "a:48 b:0|"
    assert told(history(stamps(*times), year=2023, **keys)) == "a:24 b:0|"


def test_a_log_across_new_year_needs_its_first_month():
    text = stamps("Dec 31 23:00", "Jan 1 02:00")
    assert "`year: 2023-12`" in finding(history(text, year=2023), "no_year").message
    assert told(history(text, year="2023-12")) == "a:3 b:0|"


@pytest.mark.parametrize("wrap", [lambda rows: rows, lambda rows: {"events": rows}])
def test_json_with_a_list_for_each_machine(wrap):
    rows = [{"state": "a", "time": 0}, {"state": "b", "time": 2}]
    result = history(json.dumps({"machines": {"P.1": wrap(rows), "P.2": wrap(rows)}}))
    assert told(result) == "a:2 b:0| a:2 b:0|"
    assert result.sojourns["unit"].unique().tolist() == ["P.1", "P.2"]


def test_unlike_lists_are_not_machines():
    text = json.dumps({"events": [{"state": "a", "time": 0}], "users": [{"name": "x", "age": 3}]})
    assert "several lists" in finding(history(text), "unreadable_log").message
