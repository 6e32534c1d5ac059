import math

import numpy as np
import pytest
from scipy import stats

from learnt_studies import Laws
from maintained_records import Truth, learnt, simulate
from sojourn import InputError, load_study
from sojourn.stages.equipment.component_laws import lifetimes_in
from sojourn.tables.laws import WEIBULL_POINTS

FOUR_IN_100 = "age,failed,count\n10,yes,4\n20,no,3\n"
NONE_IN_100 = "age,failed\n100,no\n"
RATES = {"off": 0.001, "normal": 0.001, "boost": 0.004}
STATION = Truth({"motor": RATES}, {"bearing": (400, 2.5)}, {"bearing": 2})
LEARN_BOTH = {"motor": {"learn": "rate_by_state"}, "bearing": {"learn": "weibull"}}


def component(run, name="seal"):
    return lifetimes_in(run.outputs["component_laws"]).plant.components[name]


def test_an_experts_figure_counts_only_with_an_error_factor(tmp_path):
    alone = Laws(tmp_path, FOUR_IN_100, seal={"learn": "rate", "rate": 0.02}).first
    assert (alone.source, alone.rate, alone.study_rate) == ("records", pytest.approx(0.04), 0.02)
    both = Laws(tmp_path, FOUR_IN_100, seal={"learn": "rate", "mean": 50, "error_factor": 3}).first
    weight = 1 / math.expm1((math.log(3) / 1.6448536) ** 2)
    assert (both.source, both.rate) == ("both", pytest.approx((weight + 4) / (weight * 50 + 100)))
    unlearnt = Laws(tmp_path, FOUR_IN_100, seal={"rate": 0.02, "error_factor": 3}).first
    assert (unlearnt.source, unlearnt.rate, unlearnt.failures, unlearnt.exposure) == ("study", 0.02, 4, 100)


@pytest.mark.parametrize("method", ["rate", "rate_by_state", "weibull"])
@pytest.mark.parametrize("records", [NONE_IN_100, "item,failed\n"], ids=["life table", "work orders"])
def test_no_failure_counts_as_half_of_one(tmp_path, method, records):
    failures = {"block": "pump", "observed": {"start": "2024-01-01", "end": "2024-02-20"}}
    laws = Laws(tmp_path, records, seal={"learn": method}, failures=failures)
    assert laws.first[["failures", "rate", "high"]].tolist() == pytest.approx([0, 0.005, 0.02512], rel=1e-4)
    assert "no_failures" in laws.findings


def test_too_few_failures_give_no_shape(tmp_path):
    laws = Laws(tmp_path, FOUR_IN_100, seal={"learn": "weibull"})
    assert (laws.first.family, laws.first.rate) == ("exponential", pytest.approx(0.04))
    assert "its 4 failure(s)" in laws.findings["shape_not_learnt"]
    kept = Laws(tmp_path, FOUR_IN_100, seal={"learn": "weibull", "weibull": {"scale": 20, "shape": 2}}).first
    assert kept[["source", "scale", "shape"]].tolist() == ["study", 20, 2]


@pytest.mark.parametrize("records", [None, "item,failed\nP1,2024-01-01\n"], ids=["no file", "no time"])
def test_without_exposure_there_is_the_experts_figure_or_an_error(tmp_path, records):
    laws = Laws(tmp_path, records, seal={"learn": "rate", "rate": 0.3})
    assert (laws.first.source, laws.first.rate) == ("study", 0.3)
    assert "law_not_learnt" in laws.findings
    with pytest.raises(InputError, match="The law of 'seal' cannot be learnt"):
        Laws(tmp_path, records)


def test_other_levels_keep_their_ratios_to_the_critical_one(tmp_path):
    components = {"seal": {"learn": "rate", "rate": [1, 2, 6]}, "shaft": {"learn": "rate"}}
    lives = "component,age,failed\nseal,10,yes\nshaft,4,yes\n"
    laws = Laws(tmp_path, lives, components=components, risk={"critical_level": 2})
    assert [life.rate for life in component(laws.run).lives] == pytest.approx([0.05, 0.1, 0.3])
    assert [life.rate for life in component(laws.run, "shaft").lives] == pytest.approx([0.25] * 3)
    assert laws.findings["levels_not_learnt"].startswith("'shaft'")


def test_states_keep_the_experts_ratios():
    truth = Truth({"motor": RATES})
    records = simulate(truth, 20_000, 1)
    motor = {"learn": "rate", "rate": 1, "in_state": {"boost": {"rate": 4}}}
    laws, _ = learnt(truth.study({"motor": motor}), records)
    rate = records.failures.total() / (records.exposure.total() + 3 * records.exposure["boost"])
    assert laws["rate"].to_dict() == pytest.approx({("motor", ""): rate, ("motor", "boost"): 4 * rate})


def test_a_weibull_part_ages_faster_where_the_expert_says_so():
    """With half wear at rest, the same as an idle wear of a half."""
    truth = Truth(
        weibulls={"bearing": (400, 2.5)}, running={"off": 0, "normal": 3, "boost": 3}, idle_wear=0.5
    )
    records, plain = simulate(truth, 10_000, 1), {"learn": "weibull"}
    slower = plain | {"mean": 1, "in_state": {"off": {"mean": 2}}}
    expected = learnt(truth.study({"bearing": plain}), records)[0].iloc[0]
    laws, _ = learnt(truth.study({"bearing": slower}, pump={"idle_wear": 1}), records)
    assert laws["scale"].tolist() == pytest.approx([expected.scale, 2 * expected.scale])
    assert laws["shape"].tolist() == pytest.approx([expected["shape"]] * 2)


def test_simulated_records_give_their_laws_back():
    laws, run = learnt(STATION.study(LEARN_BOTH), simulate(STATION, 200_000, 0, units="ABC"))
    motor, bearing = laws.loc["motor"], laws.loc["bearing", ""]
    assert motor["rate"][["normal", "boost"]].tolist() == pytest.approx([0.001, 0.004], rel=0.1)
    assert motor.loc["off", "low"] < 0.001 < motor.loc["off", "high"]
    assert motor.loc["", "states_p_value"] < 1e-9
    assert bearing[["scale", "shape"]].tolist() == pytest.approx([400, 2.5], rel=0.04)
    assert component(run, "motor").life("boost", 1).rate == pytest.approx(motor.loc["boost", "rate"])
    assert component(run, "bearing").life("boost", 1).shape == bearing["shape"]
    points = run.outputs["component_laws"][WEIBULL_POINTS]
    assert len(points) == 200 and points["age"].is_monotonic_increasing and points["age"].is_unique
    true = stats.weibull_min.cdf(points["age"], 2.5, scale=400)
    assert points["probability"][:-1].tolist() == pytest.approx(true[:-1], abs=0.04)


@pytest.mark.slow
def test_the_intervals_cover_and_the_check_seldom_cries_wolf():
    """A short run of benchmarks/learning_coverage.py. Its bounds would catch 99.9% or 85% intervals."""
    in_state = {state: {"rate": rate} for state, rate in RATES.items()}
    components = {
        "motor": {"learn": "rate_by_state", "rate": 0.001, "in_state": in_state},
        "bearing": {"learn": "weibull", "weibull": {"scale": 400, "shape": 2.5}},
    }
    study, covered, alarms = STATION.study(components), [], 0
    for seed in range(40):
        laws, run = learnt(study, simulate(STATION, 8000, seed))
        bearing, motor = laws.loc["bearing", ""], laws.loc["motor"]
        covered += [
            motor.loc[state, "low"] < RATES[state] < motor.loc[state, "high"] for state in ("normal", "boost")
        ]
        covered += [
            bearing.scale_low < 400 < bearing.scale_high,
            bearing.shape_low < 2.5 < bearing.shape_high,
        ]
        alarms += any(
            each.code == "records_contradict_study" for each in run.outputs["component_laws"].findings
        )
    assert 0.9 < np.mean(covered) < 0.985
    assert alarms <= 4


@pytest.mark.parametrize(
    ("seal", "believed"),
    [
        ({"rate": 0.03}, True),
        ({"rate": 0.003}, False),
        ({"rate": 0.003, "learn": "rate"}, False),
        ({"rate": 0.005, "error_factor": 10}, True),
        ({"rate": 0.3}, False),
        ({"rate": 0}, False),
        ({"weibull": {"scale": 20, "shape": 2}}, True),
        ({"weibull": {"scale": 200, "shape": 2}}, False),
    ],
)
def test_the_studys_figure_is_held_against_the_records(tmp_path, seal, believed):
    laws = Laws(tmp_path, FOUR_IN_100, seal=seal)
    assert ("records_contradict_study" not in laws.findings) == believed == (laws.first.study_p_value > 0.05)


@pytest.mark.parametrize(
    ("seal", "message"),
    [
        ({}, "or `learn` it"),
        ({"learn": "rates"}, "rate_by_state"),
        ({"learn": "rate", "error_factor": 3}, "own `rate`"),
        ({"learn": "rate", "in_state": {"on": {"rate": 1}}}, "own `rate`"),
        ({"rate": 1, "error_factor": 1}, "error_factor"),
        ({"learn": "rate", "rate": 0}, "above 0"),
        ({"learn": "rate", "weibull": {"scale": 1, "shape": 2}}, "`learn: weibull`"),
        (
            {"learn": "weibull", "rate": 1, "in_state": {"on": {"weibull": {"scale": 1, "shape": 2}}}},
            "one shape",
        ),
        ({"learn": "weibull"}, "only Weibull parts"),
    ],
)
def test_keys_that_cannot_work_together_are_refused(seal, message):
    study = {
        "format": 1,
        "time_units": {"sojourn": "hour", "lifetime": "day"},
        "blocks": {"pump": {"copies": 2, "parts": {"seal": 1}, "common_cause": 0.1}},
        "states": {"on": {"needs": "pump"}},
    }
    assert load_study(study | {"components": {"seal": {"learn": "rate"}}}).plant.levels == 1
    with pytest.raises(InputError, match=message):
        load_study(study | {"components": {"seal": seal}})
