"""Others' logs, against figures computed separately. They are not part of the project."""

import pytest

from log_files import codes, finding, history
from places import SHARED
from sojourn.inputs.onboarding.readings import Given
from sojourn.inputs.onboarding.starter import propose_study
from sojourn.inputs.operation_log.shaping.misreading import SIGNS
from sojourn.study.loading import parse_study

FOLDER = SHARED / "real-logs"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the real logs are not beside this checkout")

MACHINE = {"columns": {"time": 1, "state": 3}, "where": {2: "execution"}}
TURBINES = {"columns": {"unit": "turbine_num", "state": "stop_cat", "start": "time_on", "end": "time_off"}}


def read(name, **keys):
    return history((name, (FOLDER / name).read_bytes()), **keys)


def shares(sojourns):
    return (sojourns.groupby("state").duration.sum() / sojourns.duration.sum()).to_dict()


def counts(sojourns):
    return sojourns.groupby(["state", "next_state"]).size().to_dict()


@pytest.mark.parametrize("keys", [MACHINE, {"layout": "pairs", "columns": {"state": "execution"}}])
def test_machine_tool(keys):
    result = read("machine-tool.txt", unit="second", unobserved="UNAVAILABLE", **keys)
    seen = counts(result.sojourns)
    assert (len(result.sojourns), sum(seen.values())) == (313, 309)
    assert (seen["ACTIVE", "FEED_HOLD"], seen["ACTIVE", "PROGRAM_STOPPED"]) == (43, 41)
    assert list(shares(result.sojourns).values()) == pytest.approx(
        [0.1948, 0.0895, 0.0025, 0.2808, 0.1201, 0.3123], abs=5e-5
    )
    assert finding(result, "time_steps_back").message.startswith("1 time")


def test_machine_tools_stale_row_is_pointed_out():
    assert "89%" in finding(read("machine-tool.txt", **MACHINE), "dominant_sojourn").message


def test_server_faults():
    columns = {"unit": "node_id", "time": "event_time", "state": "event_type"}
    rename = {"fault_start": "down", "fault_end": "up"}
    sojourns = read("server-faults.json", unit="day", columns=columns, rename=rename).sojourns
    complete = sojourns[~sojourns.censored]
    assert (sojourns.unit.nunique(), len(sojourns), (complete.duration == 0).sum()) == (231, 1166, 14)
    assert counts(sojourns) == {("down", "up"): 583, ("up", "down"): 352}
    assert list(complete.groupby("state").duration.mean()) == pytest.approx([5.5057, 33.0223], abs=5e-5)
    assert shares(sojourns)["down"] == pytest.approx(0.216387, abs=5e-7)


def test_censored_spells():
    columns = {"unit": "id", "state": "state.h", "next_state": "state.j", "duration": "time"}
    sojourns = read("censored-spells.csv", unit="year", columns=columns).sojourns
    assert sojourns.censored.sum() == 371
    assert list(counts(sojourns).values()) == [95, 44, 112, 71, 115, 120]
    means = sojourns[~sojourns.censored].groupby("state").duration.mean()
    assert list(means) == pytest.approx([0.638687, 0.527747, 0.410992], abs=5e-7)


def test_turbine_alarms_are_refused_until_priority_settles_them():
    refused = read("turbine-alarms.csv", **TURBINES)
    assert refused.held == {0}
    assert finding(refused, "overlap").row == 114  # those before it are of one state, and join
    assert "`priority`" in finding(refused, "file_held_back").message
    others = ["test", "maintenance", "grid", "sensor", "curtailed"]
    others += [f"fault_{kind}" for kind in ["pt", "fc", "misc", "az", "battery", "gn", "bk", "tower"]]
    first = shares(read("turbine-alarms.csv", priority=["ok", *others], **TURBINES).sojourns)["ok"]
    last = shares(read("turbine-alarms.csv", priority=others, **TURBINES).sojourns)["ok"]
    assert (first, last) == pytest.approx((0.773204, 0.077081), abs=1e-6)  # counted second by second


@pytest.mark.parametrize(
    ("name", "columns", "sojourns"),
    [
        ("machine-tool.txt", {"state": ("execution",), "time": ("1",)}, 313),
        ("server-faults.json", {"unit": ("node_id",), "state": ("event_type",)}, 1166),
        ("censored-spells.csv", {"unit": ("id",), "next_state": ("state.j",), "duration": ("time",)}, 928),
        ("turbine-alarms.csv", {"state": ("stop_cat",), "end": ("time_off",)}, 464),
    ],
)
def test_the_likeliest_reading_is_right(name, columns, sojourns):
    study = parse_study(propose_study(FOLDER / name, Given()).starters[0].text.encode())
    assert columns.items() <= dict(study.log.columns).items()
    result = read(name, unit=study.sojourn_unit, **study.log.model_dump())
    assert len(result.sojourns) == sojourns
    assert not codes(result) & set(SIGNS)
