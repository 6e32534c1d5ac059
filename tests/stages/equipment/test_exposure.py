"""Exposure in cases that can be worked out by hand, and against a plain simulation's own books."""

import numpy as np
import pandas as pd
import pytest

from learnt_studies import Laws
from maintained_records import Truth, learnt, simulate
from sojourn import InputError
from sojourn.tables.laws import AGES

# Ten days on, five off, a gap of five, and ten on.
LOG = """state,start,end
on,2024-01-01 00:00,2024-01-11 00:00
off,2024-01-11 00:00,2024-01-16 00:00
on,2024-01-21 00:00,2024-01-31 00:00
"""
HEADER = "item,failed,restored\n"
ORDERS = HEADER + "P1,2024-01-03 06:00,2024-01-05 06:00\n"
JANUARY = {"block": "pump", "observed": {"start": "2024-01-01", "end": "2024-01-31"}}
BY_STATE = {"learn": "rate_by_state"}


def counts(laws):
    return {state: (row.failures, pytest.approx(row.exposure)) for (_, state), row in laws.laws.iterrows()}


@pytest.mark.parametrize(
    ("pump", "exposure"),
    [
        ({}, 2 * 25 - 2),
        ({"parts": {"seal": 3}}, 3 * (2 * 25 - 2)),
        ({"idle_wear": 0.5}, 2 * 22.5 - 2),
        ({"running": 1, "idle_wear": 0}, 20),  # the standby pump stands in
        ({"running": 1, "idle_wear": 0.1}, 20 * 1.1 + 5 * 0.2 - 2 * 0.1),
        ({"running": {"on": 1, "off": 2}, "idle_wear": 0}, 20 + 2 * 5),
    ],
)
def test_exposure_is_the_logged_time_of_all_parts_less_downtime(tmp_path, pump, exposure):
    seal = Laws(tmp_path, ORDERS, LOG, pump=pump).first
    assert (seal.failures, seal.exposure, seal.rate) == pytest.approx((1, exposure, 1 / exposure))


def test_a_failure_belongs_to_the_state_just_before_it_or_is_counted_as_outside(tmp_path):
    times = [
        "01-01 00:00",
        "01-11 00:00",
        "01-11 00:01",
        "01-16 00:00",
        "01-18 00:00",
        "01-31 00:00",
        "02-09 07:00",
    ]
    laws = Laws(tmp_path, "item,failed\n" + "".join(f"P1,2024-{time}\n" for time in times), LOG, BY_STATE)
    assert counts(laws) == {"": (5, 50), "on": (3, 40), "off": (2, 10)}
    assert laws.findings["failures_not_observed"].startswith("2 failure(s)")


def test_a_failure_at_rest_counts_for_the_last_state_with_wear(tmp_path):
    laws = Laws(tmp_path, "item,failed\nP1,2024-01-11 00:10\n", LOG, BY_STATE, idle_wear=0)
    assert counts(laws) == {"": (1, 40), "on": (1, 40), "off": (0, 0)}
    assert laws.laws["rate"].tolist() == pytest.approx([1 / 40] * 3)
    assert "failures_at_rest" in laws.findings


def test_a_bare_date_is_in_the_state_of_its_own_day(tmp_path):
    laws = Laws(tmp_path, "item,failed\nP1,2024-01-11\nP2,2024-01-16\n", LOG, BY_STATE)
    assert counts(laws) == {"": (1, 50), "on": (0, 40), "off": (1, 10)}
    assert {"state_at_noon", "failures_not_observed"} <= laws.findings.keys()


def test_downtime_counts_once_and_an_open_order_to_the_end(tmp_path):
    orders = (
        "item,component,failed,restored\n"
        "P1,seal,2024-01-03 06:00,2024-01-05 06:00\n"
        "P1,paint,2024-01-04 06:00,2024-01-06 06:00\n"
        "P2,seal,2024-01-15 12:00,\n"
    )
    assert counts(Laws(tmp_path, orders, LOG)) == {"": (2, 50 - 3 - 10.5)}


def test_a_stated_period_narrows_the_logs(tmp_path):
    failures = {"block": "pump", "observed": {"start": "2024-01-02", "end": "2024-01-22"}}
    assert counts(Laws(tmp_path, ORDERS, LOG, failures=failures)) == {"": (1, 2 * 15 - 2)}


def test_records_that_cover_little_of_the_log_are_pointed_out(tmp_path):
    orders = "item,failed\n" + "".join(f"P1,2024-01-{day} 08:00\n" for day in range(22, 31))
    assert "only 32%" in Laws(tmp_path, orders, LOG).findings["records_cover_less"]


def test_an_undated_log_weighs_the_period_by_its_shares(tmp_path):
    log = "state,duration\n" + "on,30\noff,10\n" * 4
    laws = Laws(tmp_path, ORDERS, log, BY_STATE, failures=JANUARY, idle_wear=0)
    assert counts(laws) == {"": (1, 0.75 * (60 - 2))}
    assert "states_not_learnt" in laws.findings


def test_without_a_period_each_item_counts_from_its_first_row_to_its_last(tmp_path):
    orders = "item,failed\nP1,2024-01-01\nP1,2024-01-05\nP2,2024-01-04\nP2,2024-01-11\n"
    laws = Laws(tmp_path, orders, pump={"copies": 3})
    assert counts(laws) == {"": (4, 4 + 7 + 10)}
    assert "observed_time_assumed" in laws.findings
    assert "watched for 21 days" in laws.findings["observed_time"]


def test_more_items_than_copies_all_count(tmp_path):
    orders = "unit,item,failed\nA,P1,2024-01-02\nA,P2,2024-01-02\nA,P3,2024-01-02\nB,P1,2024-01-02\n"
    laws = Laws(tmp_path, orders, failures=JANUARY)
    assert counts(laws) == {"": (4, (3 + 2) * 30)}
    assert "more_items_than_copies" in laws.findings


def test_the_copies_in_a_copied_structure_are_pooled(tmp_path):
    blocks = {"pump": {"copies": 2, "parts": {"seal": 1}}, "train": {"copies": 3, "series": ["pump"]}}
    laws = Laws(tmp_path, ORDERS, blocks=blocks, states={"on": {"needs": "train"}}, failures=JANUARY)
    assert counts(laws) == {"": (1, 6 * 30 - 2)}


def test_only_the_blocks_and_components_that_the_orders_would_show_are_covered(tmp_path):
    components = {"seal": {"learn": "rate"}, "shaft": {"rate": 1}}
    blocks = {"pump": {"copies": 2, "parts": {"seal": 1, "shaft": 1}}, "fan": {"parts": {"seal": 5}}}
    keys = {"components": components, "blocks": blocks, "states": {"on": {"needs": {"series": [*blocks]}}}}
    laws = Laws(tmp_path, ORDERS, failures=JANUARY, **keys).laws
    assert laws["exposure"].tolist() == pytest.approx([58, np.nan], nan_ok=True)
    laws = Laws(
        tmp_path / "named", "item,component,failed\nP1,seal,2024-01-03\n", failures=JANUARY, **keys
    ).laws
    assert laws["exposure"].tolist() == pytest.approx([60, 60])


def two_units(second):
    rows = LOG.splitlines()[1:]
    return "\n".join(
        ["unit,state,start,end", *(f"A,{row}" for row in rows), *(f"B,{second(row)}" for row in rows)]
    )


@pytest.mark.parametrize(
    ("log", "orders"),
    [
        (two_units(str), "unit,item,failed\nb,P1,2024-01-12 08:00\nC,P1,2024-01-02 08:00\n"),
        (two_units(str), "item,failed\nB,2024-01-12 08:00\n"),
        (two_units(lambda row: row.replace("2024", "2023")), "item,failed\nP1,2023-01-12 08:00\n"),
    ],
    ids=["by unit", "items are units", "units are periods"],
)
def test_orders_find_their_unit_in_the_log(tmp_path, log, orders):
    laws = Laws(tmp_path, orders, log, BY_STATE, failures={"block": "pump"})
    assert counts(laws) == {"": (1, 100), "on": (0, 80), "off": (1, 20)}


@pytest.mark.parametrize(("failures", "told"), [(5, False), (15, True)])
def test_a_unit_whose_lack_of_orders_is_implausible_is_pointed_out(tmp_path, failures, told):
    orders = "unit,item,failed\n" + "".join(f"A,P1,2024-01-{day + 1:02} 08:00\n" for day in range(failures))
    assert ("units_without_orders" in Laws(tmp_path, orders, two_units(str)).findings) == told


@pytest.mark.parametrize(
    ("log", "orders"),
    [(two_units(str), ORDERS), (LOG, "unit,item,failed\nA,P1,2024-01-02\nB,P1,2024-01-03\n")],
    ids=["orders name none", "the log names none"],
)
def test_orders_that_could_be_any_units_are_refused(tmp_path, log, orders):
    with pytest.raises(InputError, match="whose time a failure belongs to"):
        Laws(tmp_path, orders, log)


def test_age_goes_on_in_a_gap_and_begins_at_the_first_repair(tmp_path):
    orders = ORDERS + "P1,2024-01-23 06:00,2024-01-24 00:00\n"
    ages = Laws(tmp_path, orders, LOG, {"learn": "weibull"}, {"parts": {"seal": 2}}).run.outputs["exposure"][
        AGES
    ]
    expected = [[0, 10.75, 2, 0], [15.75, 18, 2, 1], [0, 7, 2, 0]]
    assert ages.drop(columns="component").to_numpy() == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"pump": {"replace": {"age": 9}}}, "replacements_not_seen"),
        ({"failures": {}}, "ages_not_known"),
    ],
)
def test_doubts_about_ages_are_told(tmp_path, keys, code):
    orders = ORDERS.replace("P1", "pump" if "failures" in keys else "P1")
    assert code in Laws(tmp_path, orders, LOG, {"learn": "weibull"}, **keys).findings


@pytest.mark.parametrize(
    ("parts", "count", "told"),
    [
        ("seal seal seal", 1, []),
        ("seal seal paint", 1, [("info", True)]),
        ("seal paint paint", 1, [("warning", False)]),
        ("seal seal seal", 3, [("warning", False)]),
    ],
)
def test_renewals_that_are_mostly_for_other_parts_are_warned_of(tmp_path, parts, count, told):
    rows = [f"P1,{part},2024-01-0{day} 08:00\n" for day, part in enumerate(parts.split(), 2)]
    orders, pump = "item,component,failed\n" + "".join(rows), {"parts": {"seal": count}}
    findings = Laws(tmp_path, orders, LOG, {"learn": "weibull"}, pump).run.outputs["exposure"].findings
    renewed = [each for each in findings if each.code == "copy_renewed_whole"]
    assert [(each.severity, "33%" in each.message) for each in renewed] == told


@pytest.mark.parametrize("log", [LOG, None], ids=["states known", "states not known"])
@pytest.mark.parametrize(
    ("idle_wear", "duty_down", "told"), [(0.01, False, True), (0.9, False, False), (0.01, True, False)]
)
def test_ages_are_not_taken_where_the_standby_fails_as_if_on_duty(tmp_path, log, idle_wear, duty_down, told):
    rows = [f"P{1 + day % 2},2024-01-{day:02} 0{day % 7}:30,2024-01-{day:02} 08:00" for day in range(1, 11)]
    rows += [f"P1,2024-01-{day:02} 00:00,2024-01-{day:02} 09:00" for day in range(1, 11, 2) if duty_down]
    failures = JANUARY | {"observed": {"start": "2024-01-01", "end": "2024-01-11"}}
    pump = {"running": 1, "idle_wear": idle_wear}
    laws = Laws(tmp_path, HEADER + "\n".join(rows), log, {"learn": "weibull"}, pump, failures=failures)
    assert laws.findings.get("duty_not_as_stated", "").startswith("5 of 10 failure(s)") == told
    assert laws.run.outputs["exposure"][AGES].empty == told


@pytest.mark.parametrize("dated", [True, False], ids=["the log's time", "a stated period"])
def test_a_unit_that_the_log_lacks_is_named(tmp_path, dated):
    log = two_units(str) if dated else "unit,state,duration\n" + "A,on,30\nA,off,10\n" * 4
    orders = "unit,item,failed\na,P1,2024-01-12 08:00\nAA,P1,2024-01-02 08:00\n"
    assert "unit(s) 'AA', which" in Laws(tmp_path, orders, log, failures=JANUARY).findings["unknown_unit"]


@pytest.mark.parametrize("seed", range(8))
def test_exposure_and_ages_are_those_that_a_simulation_kept(seed):
    rng = np.random.default_rng(seed)
    copies, states = int(rng.integers(1, 6)), ("off", "normal", "boost")
    truth = Truth(
        rates={"motor": dict.fromkeys(states, 1 / 300)},
        weibulls={"bearing": (200, 2)},
        parts={"motor": 2},
        copies=copies,
        running=dict(zip(states, map(int, rng.integers([0, 1, 0], copies + 1)), strict=True)),
        idle_wear=[0, 0.3, 1][seed % 3],
        gaps=seed % 2 / 5,
    )
    records = simulate(truth, 5000, seed, units="AB")
    laws, run = learnt(truth.study({"motor": BY_STATE, "bearing": {"learn": "weibull"}}), records)
    for state in states:
        assert laws.loc["motor", state].failures == records.failures["motor", state]
        assert laws.loc["motor", state].exposure == pytest.approx(2 * records.exposure[state], rel=1e-7)
    ages = run.outputs["exposure"][AGES]
    true_ages = pd.Series([age for _, _, name, _, _, age in records.orders if name == "bearing"]).dropna()
    assert ages["failures"].sum() == len(true_ages) > 10
    if not truth.gaps:  # in a gap the state is not known
        assert sorted(ages["age"][ages["failures"] > 0]) == pytest.approx(sorted(true_ages), abs=1e-4)


@pytest.mark.parametrize(
    ("log_offset", "order_offset", "remedy"),
    [("", "", None), ("Z", "Z", None), ("Z", "", "failures"), ("", "Z", "log")],
)
def test_a_zone_in_only_one_of_the_log_and_the_orders_is_warned_of(
    tmp_path, log_offset, order_offset, remedy
):
    laws = Laws(tmp_path, ORDERS.replace(":00", f":00{order_offset}"), LOG.replace(":00", f":00{log_offset}"))
    assert laws.findings.get("zone_assumed", "`None`.").endswith(f"`{remedy}`.")
