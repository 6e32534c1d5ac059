import json

import numpy as np
import pandas as pd
import pytest

from learnt_studies import Repairs
from sojourn import InputError
from sojourn.stages.equipment.repair_laws import repairs_in
from sojourn.tables.laws import REPAIR_LAWS

HEADER = "item,failed,restored\n"
TIMED = HEADER + "".join(
    f"P1,2024-01-0{day} 02:00,2024-01-0{day} {2 + 2 * day:02}:00\n" for day in range(1, 6)
)


def test_each_block_has_the_studys_law_or_the_learnt_one(tmp_path):
    blocks = {
        "pump": {"parts": {"seal": 1}, "repair": "learn"},
        "train": {"copies": 2, "series": ["pump"]},
        "valve": {"parts": {"seal": 1}, "repair": {"family": "lognormal", "mean": "36 h", "sd": "20 h"}},
        "pipe": {"parts": {"seal": 1}},
    }
    found = Repairs(
        tmp_path, TIMED, blocks=blocks, states={"on": {"needs": {"series": ["train", "valve", "pipe"]}}}
    )
    means = {block: law.mean for block, law in repairs_in(found.output).items()}
    assert means == pytest.approx({"pump [train 1]": 0.25, "pump [train 2]": 0.25, "valve": 1.5})
    rows = found.output[REPAIR_LAWS].fillna(0)[["repairs", "family", "source"]].to_numpy().tolist()
    assert rows == [[5, "exponential", "records"]] * 2 + [[0, "lognormal", "study"]]
    assert not found.findings


@pytest.mark.parametrize(
    ("since", "severity", "mean"), [("05 09:00", "info", 6.167), ("02 12:00", "warning", 17)]
)
def test_an_open_order_is_left_out_and_its_effect_is_told(tmp_path, since, severity, mean):
    orders = TIMED + f"P2,2024-01-{since},\n"
    found = Repairs(tmp_path, orders)
    assert (found.first.repairs, found.first["mean"]) == (5, pytest.approx(0.25))
    told = found.findings["open_repairs_left_out"]
    assert told.severity == severity and f"would be {mean} hours" in told.message


def test_a_few_orders_without_times_are_left_out(tmp_path):
    found = Repairs(tmp_path, TIMED + "P2,2024-01-08,2024-01-08\n")
    assert (found.first.repairs, found.first["mean"]) == (5, pytest.approx(0.25))
    assert "repairs_without_times" in found.findings


def test_orders_with_only_dates_count_in_whole_days(tmp_path):
    orders = (
        HEADER
        + "P1,2024-03-01 20:00,2024-03-02\nP1,2024-03-05 20:00,2024-03-05\nP1,2024-03-29 00:30,2024-04-03\n"
    )
    found = Repairs(tmp_path, orders, {"repair_in": "on"}, failures={"timezone": "Europe/Oslo"})
    assert found.first["mean"] == pytest.approx((1 + 0 + 5) / 3)
    assert found.findings.keys() == {"few_repairs", "repairs_in_days", "repair_includes_waiting"}


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        (None, "no finished repair"),
        ("item,failed\nP1,2024-01-01\n", "no finished repair"),
        (TIMED.replace("P1", "X1"), "tags belong to no block: 'X1'"),
        (HEADER + "P1,2024-01-01,2024-01-01\n", "all end on the day they begin"),
    ],
)
def test_a_repair_time_that_cannot_be_learnt_is_never_guessed(tmp_path, orders, cause):
    with pytest.raises(InputError, match=f"'pump' cannot be learnt: .*{cause}"):
        Repairs(tmp_path, orders)


def lasting(minutes, starts=None):
    """Orders of one pump, by default on consecutive days and at odd minutes."""
    starts = 1447 * np.arange(len(minutes)) if starts is None else starts
    failed = pd.Timestamp("2024-01-01 01:00") + pd.to_timedelta(starts, "min")
    restored = failed + pd.to_timedelta(minutes, "min")
    return pd.DataFrame({"item": "P1", "failed": failed, "restored": restored}).to_csv(index=False)


def test_an_items_overlapping_orders_are_one_repair_whatever_their_parts(tmp_path):
    orders = (
        "item,component,failed,restored\n"
        "P1,seal,2024-01-01 01:00,2024-01-01 05:00\n"
        "P1,motor,2024-01-01 02:00,2024-01-01 07:00\n"
        "P2,motor,2024-01-01 03:00,2024-01-01 05:00\n"
        "P2,seal,2024-01-02 01:00,2024-01-02 02:00\n"  # not over, while the motor is out
        "P2,motor,2024-01-02 01:30,\n"
    )
    found = Repairs(tmp_path, orders)
    assert (found.first.repairs, 24 * found.first["mean"]) == (2, pytest.approx((6 + 2) / 2))
    assert "counts 2 failure(s)" in found.findings["repairs_joined"].message


@pytest.mark.parametrize(("mistyped", "mean"), [(1, "101.5"), (2, "201.1")])
def test_an_end_that_is_a_year_late_is_pointed_at(tmp_path, mistyped, mean):
    rows = lasting([120] * (88 - mistyped) + [120 + 365 * 1440] * mistyped).splitlines()
    told = Repairs(tmp_path, "\n".join([*rows[:-1], rows[-1].replace("P1", "P2")])).findings["repair_outlier"]
    assert str(told).startswith(f"failures/1.csv, row {90 - mistyped}: {mistyped} repair(s)")
    assert told.severity == "warning" and f"mean {mean} hours instead of 2 hours" in told.message


def test_like_durations_are_one_value_of_an_empirical_law(tmp_path):
    law = Repairs(tmp_path, lasting([10, 25, 70, 470] * 200)).first
    assert np.array(json.loads(law.parameters)["values"]) * 1440 == pytest.approx([10, 25, 70, 470])


@pytest.mark.parametrize(("seal", "told"), [({"learn": "rate"}, True), ({"rate": 0.6}, False)])
def test_the_bias_from_hidden_failures_is_told_with_its_size(tmp_path, seal, told):
    """Daily inspections find the failures of a part whose rate is 0.6 a day: 1 - exp(-0.6) = 0.45 a day."""
    days = np.ceil(np.random.default_rng(1).exponential(1 / 0.6, 4000)).cumsum()
    pump = {"inspect": {"every": 1}, "repair": 0.1}
    found = Repairs(tmp_path, lasting(0 * days, 1440 * days), pump, seal=seal).findings
    assert ["about 25% too low" in each.message for each in found.values()] == [True] * told


def test_that_bias_has_no_size_where_the_interval_is_to_be_found(tmp_path):
    pump, states = {"inspect": {"every": "best"}, "repair": 0.1}, {"on": {"needs": "pump", "outage_cost": 1}}
    found = Repairs(tmp_path, TIMED, pump, seal={"learn": "rate"}, states=states).findings
    assert "its learnt rates are too low, and" in found["hidden_time_counted"].message
