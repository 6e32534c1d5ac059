"""From records and the `outlook` key to the outlook's tables and findings."""

import math

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from maintained_plants import one_state
from places import ROOT
from sojourn import InputError, analyse, limits, load_study
from sojourn.api import _failures, _sojourns
from sojourn.stages.run import Run
from sojourn.tables.outlook import OUTLOOK, OUTLOOK_ACTIONS
from sojourn.tables.output import Output

PUMPS = YAML(typ="safe").load(ROOT / "tests/figures/maintained/pumps.yaml")
DAY_AND_WEEK = {"periods": ["24 h", "1 week"]}
START = pd.Timestamp("2026-01-01")
LOGGED = {key: value for key, value in PUMPS.items() if key != "operation"} | {
    "failures": {"items": {"P1": "pump", "P2": "pump", "P3": "pump"}},
    "fits": {"family": "exponential"},
    "outlook": DAY_AND_WEEK,
}


class Found:
    def __init__(self, content, log=None, orders=None):
        study = load_study(content)
        outputs = {"sojourns": Output() if log is None else _sojourns(study, log)}
        outputs |= {} if orders is None else {"failures": _failures(study, orders)}
        output = Run(study, outputs).output("outlook")
        findings = (*outputs["exposure"].findings, *output.findings)
        self.rows, self.actions = output[OUTLOOK], output[OUTLOOK_ACTIONS]
        self.probabilities = self.rows["outage_probability"].tolist()
        self.findings = {each.code: each.message for each in findings}


def at(hours):
    return START + pd.Timedelta(hours=hours)


def days(count=10, last="normal", **columns):
    """The pumps' cycle with its mean sojourns, which ends as `last` is entered at 8, 20 or 0 o'clock."""
    rows = [(state, at(24 * day + hour)) for day in range(count + 1) for state, hour in _CYCLE.items()]
    kept = rows[: len(rows) - 2 + list(_CYCLE).index(last)]
    return pd.DataFrame(kept, columns=["state", "time"]).assign(**columns)


_CYCLE = {"idle": 0, "normal": 8, "boost": 20}


def orders(*rows, **columns):
    listed = [(item, at(failed), restored and at(restored)) for item, failed, restored in rows]
    return pd.DataFrame(listed, columns=["item", "failed", "restored"]).assign(**columns)


@pytest.mark.parametrize(
    ("state", "down", "expected"),
    [
        ("normal", 0, [0.005238, 0.059708]),
        ("normal", 1, [0.031663, 0.131115]),
        ("idle", 2, [0.556506, 0.736498]),
    ],
)
def test_the_right_values(state, down, expected):
    found = Found(PUMPS | {"outlook": DAY_AND_WEEK | {"state": state, "down": {"pump": down}}})
    assert found.probabilities == pytest.approx(expected, abs=1e-6)
    assert set(found.rows["method"]) == {"exact"}


def test_an_open_order_gives_the_same_and_the_actions_are_the_neighbouring_cases():
    found = Found(LOGGED, days(), orders(("P1", 30, 60), ("P2", 240, None)))
    assert found.probabilities == pytest.approx([0.031663, 0.131115], abs=1e-6)
    assert found.rows["nothing_down_probability"].tolist() == pytest.approx([0.005238, 0.059708], abs=1e-6)
    first = found.rows.iloc[0]
    assert (first["as_of"], first["state"], first["down"]) == (
        at(248).tz_localize("UTC"),
        "normal",
        "pump P2",
    )

    week = found.actions[found.actions["period"] == 168].set_index(["block", "action"])
    assert week.loc[("pump", "repair"), "item"] == "P2"
    assert week.loc[("pump", "repair"), "change"] == pytest.approx(0.059708 - 0.131115, abs=1e-6)
    two = Found(PUMPS | {"outlook": {"periods": 168, "state": "normal", "down": {"pump": 2}}})
    assert week.loc[("pump", "take_out"), "outage_probability"] == pytest.approx(two.probabilities[0])
    assert week.loc[("valve", "take_out"), ["down_now", "outage_probability"]].tolist() == [True, 1]
    assert len(week) == 3


def test_a_plant_that_is_down_is_said_to_be():
    found = Found(LOGGED, days(last="boost"), orders(("P1", 250, None), ("P3", 255, None)))
    assert found.rows["down_now"].all()
    assert found.probabilities == [1, 1]
    assert "down now in 'boost', with these copies down: pump P1, pump P3" in found.findings["down_now"]


def test_now_is_the_latest_record_and_a_log_that_lags_is_warned_of():
    soon, late = (Found(LOGGED, days(), orders(("P1", hour, None))) for hour in (251, 2_000))
    assert [each.rows["time_in_state"][0] for each in (soon, late)] == pytest.approx([3, 1_752])
    assert not {"log_behind", "long_sojourn"} & soon.findings.keys()
    assert "73 days" in late.findings["log_behind"]
    assert "longer than its laws allow" in late.findings["long_sojourn"]
    assert late.probabilities == pytest.approx(soon.probabilities, rel=1e-5)


def test_planned_work_in_the_future_does_not_move_now():
    study = LOGGED | {"failures": LOGGED["failures"] | {"where": {"kind": ["broke"]}}}
    found = Found(study, days(), orders(("P1", 30, 60), ("P2", 900, None), kind=["broke", "planned"]))
    assert (found.rows["as_of"][0], found.rows["down"].count()) == (at(248).tz_localize("UTC"), 0)


def test_each_unit_has_its_own_state_and_orders():
    log = pd.concat([days(unit="A"), days(last="idle", unit="B"), days(3, unit="old")])
    found = Found(LOGGED, log, orders(("P1", 200, None), ("P1", 210, 220), unit=["b", "A"]))
    day = found.rows[found.rows["period"] == 24].set_index("unit")
    assert day["state"].to_dict() == {"A": "normal", "B": "idle", "old": "normal"}
    assert day["time_in_state"].to_dict() == pytest.approx({"A": 0, "B": 8, "old": 0})
    assert day["down"].dropna().to_dict() == {"B": "pump P1"}
    assert day["as_of"]["old"] < day["as_of"]["A"] == day["as_of"]["B"]
    assert "'old'" in found.findings["unit_silent"]


def test_a_state_that_was_never_left_is_kept():
    study = LOGGED | {"states": PUMPS["states"] | {"test": {"needs": "valve"}}}
    found = Found(study, pd.concat([days(), pd.DataFrame({"state": ["test"], "time": at(250)})]))
    assert found.probabilities == pytest.approx(-np.expm1(-np.array([24, 168]) / 5000))
    assert "'test'" in found.findings["state_never_left"]


def test_a_new_state_that_needs_nothing_has_no_outage():
    study = LOGGED | {"states": PUMPS["states"] | {"laid_up": {"needs": "nothing"}}}
    found = Found(study, pd.concat([days(), changes(laid_up=250)]), orders(("P1", 240, None)))
    assert found.probabilities == [0, 0]
    assert "'laid_up'" in found.findings["state_never_left"]


def test_units_with_open_orders_are_the_last_to_be_left_out(monkeypatch):
    monkeypatch.setattr(limits, "OUTLOOK_UNITS", 1)
    found = Found(LOGGED, pd.concat([days(unit="A"), days(unit="B")]), orders(("P1", 240, None), unit="B"))
    assert set(found.rows["unit"]) == {"B"}
    assert "outlook_units_left_out" in found.findings


def test_an_override_names_the_orders_that_it_sets_aside():
    study = LOGGED | {"outlook": DAY_AND_WEEK | {"down": {}}}
    found = Found(study, days(), orders(("P2", 240, None)))
    assert found.probabilities == pytest.approx([0.005238, 0.059708], abs=1e-6)
    assert "pump P2" in found.findings["outlook_overridden"]


def test_an_age_is_the_running_time_since_the_last_repair():
    """The pump runs for 16 hours a day, and has done so for five days since its last repair."""
    study = LOGGED | {
        "components": {"pump": {"weibull": {"scale": 100, "shape": 3}}},
        "blocks": {"pump": {"parts": {"pump": 1}, "idle_wear": 0, "repair": 1}},
        "states": {"idle": {"needs": "nothing"}, "normal": {"needs": "pump"}, "boost": {"needs": "pump"}},
        "failures": {"items": {"P1": "pump"}},
        "fits": {"family": "fixed"},
        "outlook": {"periods": 10},
    }
    found = Found(study, days(), orders(("P1", 30, 40), ("P1", 110, 120)))
    expected = -math.expm1(0.8**3 - 0.9**3)
    assert found.probabilities == pytest.approx([expected], abs=4 * found.rows["standard_error"][0])
    assert "ages_assumed" not in found.findings
    assert "'pump'" in Found(study, days()).findings["ages_assumed"]


def changes(**hours):
    return pd.DataFrame({"state": list(hours), "time": list(map(at, hours.values()))})


def one_pump(life, **block):
    return LOGGED | {
        "components": {"pump": life},
        "blocks": {"pump": {"parts": {"pump": 1}, "repair": 1, **block}},
        "states": {state: {"needs": "pump"} for state in _CYCLE},
        "failures": {"items": {"P1": "pump"}},
        "outlook": {"periods": 10},
    }


@pytest.mark.parametrize(
    ("keys", "log"),
    [
        ({"failures": {"items": {"P1": "pump"}, "observed": {"end": "2026-01-08"}}}, days()),
        ({"log": {"max_gap": "13 h"}}, pd.concat([days(7), changes(normal=248)])),
    ],
)
def test_an_age_runs_until_now_even_where_observation_stopped(keys, log):
    found = Found(one_pump({"weibull": {"scale": 100, "shape": 3}}) | keys, log, orders(("P1", 140, 148)))
    expected = -math.expm1(1 - 1.1**3)
    assert found.probabilities == pytest.approx([expected], abs=4 * found.rows["standard_error"][0])


def test_an_inspected_copy_that_was_just_repaired_hides_no_failure():
    found = Found(one_pump({"mean": 100}, inspect={"every": 500}), days(), orders(("P1", 240, 248)))
    assert found.probabilities == pytest.approx([-math.expm1(-0.1)], abs=4 * found.rows["standard_error"][0])


def test_tags_find_their_structure_by_the_studys_order_or_are_warned_of():
    study = one_pump({"mean": 1000}, copies=2) | {"states": {state: {"needs": "train"} for state in _CYCLE}}
    study["blocks"]["train"] = {"copies": 2, "parallel": ["pump"]}
    both = orders(("A1", 5, 7), ("B1", 241, None), ("B2", 242, None), unit="U")
    fleet = {"items": {f"{train}{pump}": "pump" for train in "ABCD" for pump in "12"}}
    listed, unlisted = (
        Found(study | {"failures": each}, days(unit="U"), both) for each in (fleet, {"block": "pump"})
    )
    assert listed.rows["down_now"].all()
    assert "copy_not_placed" not in listed.findings
    assert "'B1', 'B2'" in unlisted.findings["copy_not_placed"]


def test_orders_go_to_another_unit_only_where_the_log_is_of_one_plant():
    merged = Found(LOGGED, days(), orders(("P2", 241, None), ("P3", 242, None), unit=["North", "South"]))
    assert merged.rows["unit"].isna().all()
    assert "'North', 'South'" in merged.findings["units_taken_as_one"]

    weeks = days(14).assign(unit=lambda log: "week " + ((log["time"] - START).dt.days // 7).astype(str))
    assert Found(LOGGED, weeks, orders(("P2", 300, None))).rows["down"].tolist() == ["pump P2"] * 2

    undated = pd.DataFrame({"state": [*_CYCLE] * 4, "duration": [8, 12, 4] * 4, "unit": [*"AAAAAABBBBBB"]})
    apart = Found(LOGGED, undated, orders(("P2", 241, None), unit="C")).rows
    assert set(apart.dropna(subset="down")["unit"]) == {"C"}


def test_after_the_last_stop_of_a_list_of_stops_the_plant_runs():
    stops = (
        days(last="boost").rename(columns={"time": "start"}).assign(end=lambda log: log["start"].shift(-1))
    )
    study = LOGGED | {"log": {"fill": "normal"}, "failures": {"items": {"V": "valve"}}}
    ended, going_on = (
        Found(study, log[log["state"] != "normal"], orders(("V", hour, None))).rows.iloc[0]
        for log, hour in ((stops[:-1], 251), (stops, 261))
    )
    assert ended[["state", "time_in_state", "down_now"]].tolist() == ["normal", pytest.approx(3), True]
    assert going_on[["state", "time_in_state"]].tolist() == ["boost", pytest.approx(1)]


@pytest.mark.parametrize(
    ("keys", "log", "hour"),
    [
        ({"log": {"unobserved": ["lost", "gone"]}}, pd.concat([days(), changes(lost=250, gone=900)]), 900),
        ({"window": {"end": "2026-01-06 10:00"}}, days(), 241),
    ],
)
def test_the_state_is_not_known_after_the_observed_log(keys, log, hour):
    found = Found(LOGGED | keys, log, orders(("P1", 100, 241)))
    assert found.rows["state"].isna().all()
    assert found.rows["as_of"][0] == at(hour).tz_localize("UTC")
    assert "state_not_known" in found.findings


def test_a_sojourn_is_not_its_own_precedent():
    assert (
        "any sojourn on record"
        in Found(LOGGED, pd.concat([days(), changes(normal=300)])).findings["long_sojourn"]
    )


def test_a_repair_that_is_long_overdue_is_warned_of():
    assert "pump P1" in Found(LOGGED, days(20), orders(("P1", 1, None))).findings["repair_overdue"]


def test_it_needs_equipment_and_a_dated_log_or_the_key():
    plain = one_state({"rate": 0.001})
    assert Found(plain).rows.empty
    assert Found(PUMPS).rows.empty
    assert len(Found({key: LOGGED[key] for key in LOGGED.keys() - {"outlook"}}, days()).rows) == 2
    asked = Found(plain | {"outlook": {}})
    assert asked.probabilities == pytest.approx(-np.expm1(-0.001 * np.array([168, 720])))
    assert "'unit'" in asked.findings["outlook_without_repair"]


def test_the_headline_has_the_outlook_also_without_dates():
    study = load_study(
        PUMPS | {"outlook": DAY_AND_WEEK | {"state": "normal"}, "uncertainty": {"resamples": 0}}
    )
    top = analyse(study)["headline"].iloc[0]
    assert top[["outlook_period", "outlook_probability"]].tolist() == pytest.approx([24, 0.005238], abs=1e-6)
    assert top["outlook_long_probability"] == pytest.approx(0.059708, abs=1e-6)
    assert pd.isna(top["outlook_as_of"])


def test_without_a_log_the_state_is_drawn_by_the_shares_of_time():
    def probability(**keys):
        return Found(PUMPS | {"outlook": {"periods": 24, "down": {"pump": 2}, **keys}}).probabilities[0]

    by_state = [probability(state=state) for state in _CYCLE]
    assert probability() == pytest.approx(np.dot(by_state, [8, 12, 4]) / 24)


def test_copies_inside_copied_structures_can_be_named():
    study = one_state({"rate": 0.001}, repair=5) | {"states": {"on": {"needs": {"parallel": ["train"]}}}}
    study["blocks"] |= {"train": {"copies": 2, "series": ["unit"]}}
    one, both = (Found(study | {"outlook": {"down": down}}) for down in ({"unit [train 2]": 1}, {"unit": 2}))
    assert (one.rows["down"][0], one.rows["down_now"][0]) == ("1 of unit [train 2]", False)
    assert both.rows["down_now"].all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"state": "bost"}, "outlook.state: 'bost' is not under `states`. Did you mean 'boost'"),
        ({"down": {"pumps": 1}}, "outlook.down.pumps: .* Did you mean 'pump'"),
        ({"down": {"pump": 4}}, "4 cannot be down out of 3"),
        ({"periods": ["7 dais"]}, "outlook.periods: 'dais' is not a unit"),
        ({"permitted": 5}, "outlook.permitted: 5 is too large"),
    ],
)
def test_a_wrong_key_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        load_study(PUMPS | {"outlook": keys})
