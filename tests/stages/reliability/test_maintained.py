"""The `maintained` stage's tables and findings."""

import math

import pytest

from maintained_plants import HOURS, PUMPS_AND_VALVE, one_state, random_study
from sojourn import load_study
from sojourn.models.maintained import solver
from sojourn.tables.output import Output
from stage_runs import evaluate

WEIBULL = {"weibull": {"scale": 1000, "shape": 2}}


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    monkeypatch.setattr(solver, "STEPS", 1e6)


def solved(study, stage="maintained"):
    return evaluate(stage, load_study(study), {"sojourns": Output()})


def said(output):
    return {finding.code: finding for finding in output.findings}


def test_a_study_without_maintenance_keys_has_no_such_model():
    assert not solved(one_state({"rate": 1}) | {"idle_wear": 0}).tables


def test_the_outages_agree_with_each_other_and_with_the_availability():
    output = solved(PUMPS_AND_VALVE)
    (row,) = output.tables["outages"].itertuples()
    assert row.mean_up_time + row.mean_down_time == pytest.approx(1 / row.frequency)
    assert row.mean_down_time * row.frequency == pytest.approx(row.unavailability)
    assert all(map(math.isnan, (row.cost_rate, row.shortfall, row.standard_error)))
    assert set(said(output)) == {"maintenance_ignored"}
    available = solved(PUMPS_AND_VALVE | {"renewal": {"mean": 500}}, "availability").tables["availability"]
    assert available.query("model == 'maintained'")["availability"].tolist() == [1 - row.unavailability]


@pytest.mark.parametrize("markov", [True, False])
def test_the_shares_of_downtime_outages_and_cost_sum_to_one(markov):
    output = solved(random_study(2, markov=markov))
    sums = output.tables["downtime"].groupby("by").sum(numeric_only=True)
    assert sums[["downtime_share", "cost_share"]].to_numpy() == pytest.approx(1)
    assert sums.at["state", "outage_share"] == pytest.approx(1)
    assert sums.at["block", "outage_share"] + sums.at["state", "change_share"] == pytest.approx(1)
    assert output.tables["outages"]["method"].item() == ("exact" if markov else "simulated")
    assert ("maintained_simulated" in said(output)) != markov


def test_only_the_critical_level_is_solved():
    study = one_state({"rate": [1, 4]}, repair=0.01) | {"risk": {"critical_level": 2}}
    assert solved(study).tables["lifetimes"][["level", "mean"]].to_numpy().tolist() == [
        [2, pytest.approx(0.25)]
    ]


def test_a_block_that_is_never_repaired_leaves_no_long_run_but_renovation_still_counts():
    blocks = PUMPS_AND_VALVE["blocks"] | {"valve": {"parts": {"valve": 1}}}
    study = PUMPS_AND_VALVE | {"blocks": blocks, "renewal": {"mean": 100}}
    output = solved(study)
    (row,), (life,) = output.tables["outages"].itertuples(), output.tables["lifetimes"].itertuples()
    assert math.isnan(row.unavailability)
    assert row.reason == "'valve' can fail and is never repaired"
    assert said(output)["never_repaired"].severity == "warning"
    available = solved(study, "availability").tables["availability"].set_index("model")["availability"]
    assert available["maintained"] == pytest.approx(life.mean / (life.mean + 100))


def test_a_plant_that_cannot_fail_is_always_up():
    tables = solved(one_state({"rate": 0}, inspect={"every": 10}, costs={"inspect": 5})).tables
    assert tables["outages"][["unavailability", "frequency", "cost_rate"]].to_numpy().tolist() == [
        [0, 0, 0.5]
    ]
    assert tables["lifetimes"]["mean"].item() == math.inf


def test_equipment_that_no_visited_state_needs_changes_nothing():
    change, study = {"probability": 1, "mean": 5}, one_state(WEIBULL, repair=5)
    study["states"] |= {"a": {"needs": "nothing"}, "b": {"needs": "nothing"}}
    tables = solved(study | {"operation": {"transitions": {"a": {"b": change}, "b": {"a": change}}}}).tables
    assert (tables["outages"]["unavailability"].item(), tables["lifetimes"]["mean"].item()) == (0, math.inf)


def test_a_crew_that_cannot_keep_up_leaves_the_plant_down_and_with_no_up_time():
    output = solved(one_state(WEIBULL, needs=100, copies=200, repair=100) | {"maintenance": {"crews": 1}})
    (row,) = output.tables["outages"].itertuples()
    assert row.unavailability == pytest.approx(1)
    assert math.isnan(row.mean_up_time)


def test_outages_too_rare_to_simulate_are_bounded_and_said_to_be():
    output = solved(one_state(WEIBULL, copies=9, repair=5) | {"maintenance": {"crews": 3}})
    (row,) = output.tables["outages"].itertuples()
    assert (row.method, 0 < row.unavailability < 1e-5, row.frequency > 0) == ("bound", True, True)
    assert output.tables["lifetimes"].empty
    assert output.tables["downtime"].empty
    assert {"too_few_outages", "first_outage_not_found"} <= set(said(output))


@pytest.mark.parametrize(
    ("study", "code"),
    [
        (
            one_state({"mean": 1000}, repair=5) | {"maintenance": {"crews": {"fitters": 1}}},
            "crew_without_work",
        ),
        (one_state({"mean": 1000}, needs=2, copies=3, running=1, repair=5), "too_few_running"),
        (one_state({"mean": 2}, repair=36), "repair_outlasts_life"),
        (one_state(WEIBULL, copies=2, repair=5, replace={"age": 500, "takes": 5}), "replaced_together"),
    ],
)
def test_keys_that_are_likely_mistakes_are_pointed_out(study, code):
    assert code in said(solved(study))


@pytest.mark.parametrize(("cost", "warned"), [("1000/year", True), ("1000/h", False), (0, False)])
def test_an_outage_cost_in_the_wrong_unit_is_pointed_out(cost, warned):
    study = one_state({"mean": 5000}, repair=48, costs={"repair": 4000})
    study["states"]["on"]["outage_cost"] = cost
    assert ("outage_nearly_free" in said(solved(study))) == warned


@pytest.mark.parametrize(("slow", "harm"), [("steady", True), ("fragile", False)])
def test_a_best_mix_that_does_harm_is_warned_of(slow, harm):
    """The published formula prefers the block that fails less, however long its repair takes."""
    change = {"probability": 1, "mean": 10}
    study = HOURS | {
        "components": {"steady": {"mean": 2000}, "fragile": {"mean": 1000}},
        "blocks": {
            name: {"parts": {name: 1}, "repair": 100 if name == slow else 1} for name in ("steady", "fragile")
        },
        "states": {"a": {"needs": "steady"}, "b": {"needs": "fragile"}},
        "operation": {"transitions": {"a": {"b": change}, "b": {"a": change}}},
        "optimize": {"bounds": {"a": [0.1, 0.9], "b": [0.1, 0.9]}},
    }
    output = solved(study)
    shares = {"a": 0.9, "b": 0.1}
    down = {"a": 100 / 2100 if harm else 1 / 2001, "b": 1 / 1001 if harm else 100 / 1100}
    best = output.tables["outages"].set_index("scenario").at["optimal", "unavailability"]
    assert best == pytest.approx(sum(shares[state] * down[state] for state in shares))
    assert ("raises unavailability" in str(said(output).get("best_mix_does_harm"))) == harm
