import math

import pytest

from sojourn.plant.importance import improved
from sojourn.plant.lifetime import Lifetimes, log_of
from sojourn.stages.reliability import importance as importance_stage
from sojourn.tables.importance import FAILURE_SHARES, IMPORTANCE
from sojourn.tables.lifetimes import LIFETIMES
from structures import codes, run, study_of

SHARES = [0.7, 0.3]


def pumps(seal=1.0, pump=1.0):
    """A made-up station, with the hazard of either kind of part multiplied."""
    scale = pump**-0.5
    return study_of(
        {},
        components={
            "seal": {"rate": 0.2 * seal, "in_state": {"high": {"rate": 0.5 * seal}}},
            "pump": {"weibull": {"scale": 2 * scale, "shape": 2}},
        },
        blocks={"line": {"copies": 3, "parts": {"seal": 4, "pump": 1}}, "inlet": {"parts": {"seal": 1}}},
        states={
            "low": {"needs": {"parallel": ["line"]}},
            "high": {"needs": {"series": ["inlet", {"at_least": 2, "of": ["line"]}]}},
        },
    )


def mixed_risk(plant, time):
    lives = [Lifetimes(plant).of(state, 1) for state in plant.needs]
    return sum(
        share * life.probabilities(log_of(time))[1][0] for share, life in zip(SHARES, lives, strict=True)
    )


def test_blocks_and_parts_by_hand():
    rows = run("importance", pumps(), SHARES)[IMPORTANCE].fillna({"block": "", "component": ""})
    rows, time = rows.set_index(["subject", "block", "component"]), rows["time"][0]
    assert mixed_risk(pumps().plant, time) == pytest.approx(0.05)
    pump, inlet = math.exp(-((time / 2) ** 2)), math.exp(-0.5 * time)
    low, high = pump * math.exp(-0.8 * time), pump * inlet**4
    in_low, in_high = 0.7 * (1 - low) ** 2, 0.3 * inlet * 2 * high * (1 - high)
    one_pump = (in_low * low + in_high * high) / pump
    expected = {
        ("block", "line", ""): [in_low + in_high, (in_low * (1 - low) + in_high * (1 - high)) / 0.05],
        ("part", "line", "pump"): [one_pump, one_pump * (1 - pump) / 0.05],
        ("component", "", "pump"): [3 * one_pump, 3 * one_pump * (1 - pump) / 0.05],
    }
    for key, figures in expected.items():
        assert rows.loc[key, ["birnbaum", "criticality"]].tolist() == pytest.approx(figures, rel=1e-9)
    assert rows.loc[("block", "inlet", ""), "birnbaum"] == pytest.approx(0.3 * high**2 * (3 - 2 * high))


@pytest.mark.parametrize("kind", ["seal", "pump"])
def test_the_gain_is_that_of_a_study_with_the_lower_rate(kind):
    now, better = (
        run("risk", study, SHARES)[LIFETIMES]["mean"][0] for study in (pumps(), pumps(**{kind: 0.9}))
    )
    rows = (
        run("importance", pumps(), SHARES)[IMPORTANCE].query("subject == 'component'").set_index("component")
    )
    assert rows.loc[kind, ["mean_gain", "relative_gain"]].tolist() == pytest.approx(
        [better - now, better / now - 1]
    )
    assert mixed_risk(improved(pumps().plant, kind), 1) == pytest.approx(
        mixed_risk(pumps(**{kind: 0.9}).plant, 1)
    )


def test_the_study_can_state_the_time():
    rows = run("importance", study_of({"a": 1, "b": 2}, risk={"importance_time": 3}), [0.5, 0.5])[IMPORTANCE]
    first, second = -math.expm1(-3), -math.expm1(-1.5)
    assert rows.loc[0, ["time", "criticality"]].tolist() == pytest.approx([3, first / (first + second)])


def test_gains_go_to_the_most_critical_kinds_first(monkeypatch):
    monkeypatch.setattr(importance_stage, "MOST_GAINS", 1)
    output = run("importance", study_of({"a": 5, "b": 1}), [0.5, 0.5])
    assert output[IMPORTANCE].dropna(subset="mean_gain")["component"].tolist() == ["b"]
    assert "gains_limited" in codes(output)


def test_failures_fall_only_in_states_that_can_fail():
    study = study_of({"a": 1, "b": 2, "off": None}, optimize={"bounds": {"a": [0.1, 1], "b": [0, 1]}})
    output = run("importance", study, [0.3, 0.2, 0.5])
    assert output[FAILURE_SHARES]["share"].tolist() == pytest.approx([0.6, 0.4, 0, 0.2, 0.8, 0])
    assert output[IMPORTANCE]["mean_gain"].isna().all() and output[IMPORTANCE]["criticality"].notna().all()


def test_a_plant_that_cannot_fail():
    output = run("importance", study_of({"a": 1, "off": None}, horizon=3), [0, 1])
    assert output[IMPORTANCE][["time", "birnbaum"]].to_numpy().tolist() == [[3, 0]] * 3
    assert output[FAILURE_SHARES].empty
