"""Exports that are easy to misread give the figures that an engineer means, with the right keys."""

from pathlib import Path

import pytest

from log_files import finding, history

FOLDER = Path(__file__).parents[1] / "hard_logs"
STOPS = {"rules": {"down": "otherwise"}, "fill": "running", "max_fill": "8 h", "unit": "minute"}
STOP_TIMES = {"start": ["date", "stop_start"], "end": "stop_end"}
TAGS = {"time": "TimeString", "tag": "VarName", "value": "VarValue"}
SHIPS = {"columns": {"unit": "MMSI", "time": "Timestamp", "state": "Navigational status"}}
AT_SEA = {"Moored": 6, "At anchor": 6, "Under way using engine": 8}

# file -> keys, number of sojourns, time in each state
CASES = {
    "unit-names.psv": (
        {
            "columns": {"unit": 2, "time": 1},
            "rules": {"off": {3: 0}, "full": {3: 100}, "reduced": "otherwise"},
        },
        15,
        {"off": 96, "reduced": 144, "full": 264},
    ),
    "tags.csv": (
        {"columns": {**TAGS, "state": ["PumpA_Run", "PumpB_Run"]}},
        6,
        {"1 0": 3, "0 1": 3, "1 1": 1},
    ),
    "series.csv": ({"columns": {"unit": "Series", "time": "Time", "state": "Value"}}, 12, {"0": 9, "1": 9}),
    "sparse-columns.csv": (
        {"columns": {"state": ["pump1", "pump2"]}},
        10,
        {"true false": 5, "true true": 4, "false true": 3},
    ),
    "weekday-stops.csv": ({"fill": "running", "max_fill": "8 h"}, 21 + 14, {"down": 14, "running": 28}),
    "bare-stops.csv": ({"columns": STOP_TIMES, **STOPS}, 8 + 6, {"down": 120, "running": 295}),
    "bare-stops.xlsx": ({"columns": STOP_TIMES, **STOPS}, 8 + 6, {"down": 120, "running": 295}),
    "looms.csv": ({"columns": {"unit": "tear"}}, 15, {"0": 19 / 6, "1": 28 / 3}),
    "pairs.txt": (
        {"layout": "pairs", "columns": {"state": "execution"}, "unit": "minute"},
        10,
        {"ACTIVE": 60, "READY": 50, "STOPPED": 70},
    ),
    "compressor.csv": (
        {
            "rules": {
                "off": {"Motor_current": "< 1"},
                "idle": {"Motor_current": ">= 1 and <= 5"},
                "loaded": {"Motor_current": "> 5"},
            },
            "unit": "minute",
        },
        11,
        {"off": 7, "idle": 5, "loaded": 5},
    ),
    "ships.csv": (SHIPS, 10, AT_SEA),
    "ships-some-blank.csv": (SHIPS, 10, AT_SEA),
    "jobs.csv": ({"columns": {"unit": "caseid", "state": "task"}}, 13, {"Cut": 6, "Weld": 4, "Paint": 3}),
}


def read(name):
    return history((name, (FOLDER / name).read_bytes()), **CASES[name][0])


def test_every_file_has_a_case():
    assert {path.name for path in FOLDER.iterdir()} == {*CASES, "README.md"}


@pytest.mark.parametrize("name", CASES)
def test_sojourns_and_time_in_each_state(name):
    result, (_, count, times) = read(name), CASES[name]
    assert len(result.sojourns) == count, list(map(str, result.findings))
    assert result.sojourns.groupby("state").duration.sum().to_dict() == pytest.approx(times)


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        (
            "unit-names.psv",
            {("full", "off"): 2, ("full", "reduced"): 2, ("off", "reduced"): 3, ("reduced", "full"): 5},
        ),
        ("series.csv", {("0", "1"): 5, ("1", "0"): 5}),
        ("looms.csv", {("0", "1"): 6, ("1", "0"): 6}),
        ("weekday-stops.csv", {("down", "running"): 14, ("running", "down"): 14}),
        ("bare-stops.csv", {("down", "running"): 6, ("running", "down"): 6}),
    ],
)
def test_transitions(name, counts):
    assert read(name).sojourns.groupby(["state", "next_state"]).size().to_dict() == counts


def test_the_waits_between_jobs_are_gaps():
    result = read("jobs.csv")
    assert result.sojourns.censored.all()
    assert finding(result, "gaps").message.startswith("11 hole(s)")
