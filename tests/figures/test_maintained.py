"""Maintained plants whose figures come from other programs, a standard and a published test system."""

from pathlib import Path

import pandas as pd
import pytest
from ruamel.yaml import YAML

from maintained_plants import HOURS, PUMPS_AND_VALVE, model_of, one_state
from places import DATA
from sojourn import load_study
from sojourn.api import _sojourns
from sojourn.models.maintained import solver
from stage_runs import evaluate

HERE = Path(__file__).parent / "maintained"
SEVEN, PUMPS, FERRY = (
    YAML(typ="safe").load(path)
    for path in (DATA / "seven-states/study.yaml", HERE / "pumps.yaml", HERE / "ferry.yaml")
)
# Copies, MW, mean life and mean repair in hours.
GENERATORS = [
    (5, 12, 2940, 60),
    (4, 20, 450, 50),
    (6, 50, 1980, 20),
    (4, 76, 1960, 40),
    (3, 100, 1200, 50),
    (4, 155, 960, 40),
    (3, 197, 950, 50),
    (1, 350, 1150, 100),
    (2, 400, 1100, 150),
]


@pytest.mark.parametrize(
    ("study", "first_outage", "unavailability", "frequency"),
    [
        (SEVEN | {"maintenance": {"repair": "2 days"}}, 3.799645, 5.221155e-4, 0.3200117),
        (SEVEN | {"maintenance": {"repair": "2 days", "crews": 1}}, 3.150066, 1.289358e-3, 0.5115761),
        (SEVEN | {"maintenance": {"repair": "2 days"}, "idle_wear": 0}, 7.696776, 2.736047e-4, 0.1606484),
        (PUMPS, 2295.941, 4.941593e-3, 1.064416e-3),
        (FERRY, 1.480310, 4.790531e-4, 2.119603),
        (PUMPS_AND_VALVE, None, 8.569622e-3, 4.569201e-4),
    ],
    ids=["terminal", "one crew", "no idle wear", "pumps", "ferry", "one state"],
)
def test_exponential_plants(study, first_outage, unavailability, frequency):
    model = model_of(study)
    assert model.long_run.figures[:2] == pytest.approx((unavailability, frequency), rel=1e-6)
    assert not first_outage or model.first_outage.mean == pytest.approx(first_outage, rel=1e-6)


def test_a_terminal_that_is_never_repaired_is_the_ageing_one():
    assert model_of(SEVEN | {"maintenance": {"repair": "never"}}).first_outage.mean == pytest.approx(
        0.208746, abs=5e-7
    )


def test_a_cold_standby_doubles_the_life():
    first = model_of(one_state({"rate": 1}, copies=2, running=1, idle_wear=0)).first_outage
    assert (first.mean, first.sd) == pytest.approx((2, 2**0.5))


@pytest.mark.parametrize(
    ("needs", "copies", "beta", "expected"),
    [(1, 1, 0, 1.0890e-2), (1, 2, 0.1, 1.2227e-3), (2, 3, 0.1, 1.4748e-3)],
)
def test_the_channels_of_iec_61508(needs, copies, beta, expected):
    keys = {"copies": copies, "repair": "8 h", "inspect": {"every": "1 year"}, "common_cause": beta}
    long_run = model_of(one_state({"rate": "2.5e-6/h"}, needs, **keys)).long_run
    assert (
        abs(long_run.figures.unavailability - expected)
        < 3.5 * long_run.errors.unavailability
        < 0.02 * expected
    )


@pytest.mark.slow
def test_the_ieee_reliability_test_system_from_its_log_of_load(monkeypatch):
    monkeypatch.setattr(solver, "STEPS", 1e6)  # for the first outage, which is not compared
    log, names = pd.read_csv(HERE / "rts-load.csv"), [f"{row[1]} MW" for row in GENERATORS]
    study = HOURS | {
        "log": {"columns": {"time": "hour", "state": "load_mw"}},
        "components": {name: {"mean": row[2]} for name, row in zip(names, GENERATORS, strict=True)},
        "blocks": {
            name: {"parts": {name: 1}, "copies": copies, "capacity": capacity, "repair": repair}
            for name, (copies, capacity, _, repair) in zip(names, GENERATORS, strict=True)
        },
        "states": {
            str(load): {"needs": {"supply": load, "from": names}} for load in sorted(set(log["load_mw"]))
        },
    }
    loaded = load_study(study)
    tables = evaluate("maintained", loaded, {"sojourns": _sojourns(loaded, log)}).tables
    (outages,) = tables["outages"].itertuples()
    assert outages.method == "exact"
    found = outages.unavailability, outages.frequency, outages.shortfall
    assert found == pytest.approx((1.125113e-3, 2.4197e-4, 0.140111), rel=0.002)
    assert tables["downtime"]["change_share"].sum() == pytest.approx(0.8, abs=0.05)
