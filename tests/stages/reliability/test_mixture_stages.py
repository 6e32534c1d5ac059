import math

import numpy as np
import pytest

from sojourn.plant.structure.bdd import build as decisions
from sojourn.study.loading import load_study
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.mixture import RELIABILITY_TERMS, STATE_LIFETIMES
from sojourn.tables.output import Output
from stage_runs import evaluate
from structures import codes, run, study_of


def test_two_exponential_states():
    study = study_of({"a": [2, 1], "b": [4, 0.5]})
    output = run("risk", study, [0.25, 0.75])
    rows = output[LIFETIMES]
    assert rows["mean"].tolist() == pytest.approx([3.5, 0.625])
    assert rows["mean_in_level"].tolist() == pytest.approx([2.875, 0.625])
    assert rows["sd"][0] == pytest.approx(math.sqrt(0.25 * 8 + 0.75 * 32 - 3.5**2))
    curve = output[RISK_CURVE].query("level == 1")
    times = curve["time"].to_numpy()
    assert times[0] == 0 and (np.diff(times) > 0).all() and curve["reliability"].iloc[-1] < 1e-5
    expected = -0.25 * np.expm1(-times / 2) - 0.75 * np.expm1(-times / 4)
    assert curve["risk"].to_numpy() == pytest.approx(expected, rel=1e-12, abs=0)
    assert curve.set_index("time")["risk"][rows["risk_time"][0]] == pytest.approx(0.05, rel=1e-11)
    terms = run("system_reliability", study, [0.25, 0.75])[RELIABILITY_TERMS].query("level == 1")
    assert terms[["coefficient", "rate"]].to_numpy().tolist() == [[0.75, 0.25], [0.25, 0.5]]


def test_a_state_that_needs_nothing_makes_the_mean_infinite():
    study = study_of({"on": [2, 1], "off": None})
    assert "in 'off' nothing is needed" in run("system_reliability", study, [0.5, 0.5]).findings[0].message
    rows = run("risk", study, [0.5, 0.5])[LIFETIMES]
    assert rows["mean"].tolist() == rows["sd"].tolist() == [math.inf] * 2
    assert rows["mean_in_level"].tolist() == pytest.approx([0.5, math.inf])
    assert rows["risk_time"][0] == pytest.approx(-2 * math.log(0.9))


def test_a_state_without_a_share_changes_nothing():
    study = study_of({"on": 2, "off": None})
    assert not run("system_reliability", study, [1, 0]).findings
    row = run("risk", study, [1, 0])[LIFETIMES].iloc[0]
    assert row[["mean", "sd", "mean_in_level", "risk_time"]].tolist() == pytest.approx([2, 2, 2, 0.10258659])


@pytest.mark.parametrize("share", [0, 0.01, 1 - 0.95])
def test_a_risk_that_is_never_reached(share):
    output = run("risk", study_of({"on": 2, "off": None}), [share, 1 - share])
    assert output[LIFETIMES]["risk_time"][0] == math.inf
    assert "risk_never_reached" in codes(output)
    assert output[RISK_CURVE]["risk"].iloc[-1] == pytest.approx(share, rel=1e-5)


def one_part(component, states=("a", "b")):
    sections = {"components": {"p": component}, "blocks": {"x": {"parts": {"p": 2}}}}
    return study_of({}, **sections, states={state: {"needs": "x"} for state in states})


def test_rates_by_state_and_the_reason_for_a_rate_of_0():
    study = one_part({"rate": [1, 2], "in_state": {"b": {"rate": [0, 5]}}})
    means = evaluate("state_reliability", study, {})[STATE_LIFETIMES]["mean"]
    assert means.tolist() == pytest.approx([0.5, 0.25, math.inf, 0.1])
    message = run("system_reliability", study, [0.5, 0.5]).findings[0].message
    assert "at level 1:" in message and "in 'b' parts of rate 0" in message


@pytest.mark.parametrize(
    ("shapes", "words"), [([1, 2], "before time 0.25"), ([2, 1], "after time 2"), (2, None)]
)
def test_weibull_levels_that_cross(shapes, words):
    output = evaluate("state_reliability", one_part({"weibull": {"scale": [1, 0.5], "shape": shapes}}), {})
    assert [words in finding.message for finding in output.findings] == [True] * bool(words)


def test_a_negative_time_in_a_level_is_left_out():
    output = evaluate("state_reliability", one_part({"weibull": {"scale": [1, 1], "shape": [1, 3]}}), {})
    assert output[STATE_LIFETIMES]["mean_in_level"].isna().tolist() == [True, False] * 2


def test_a_refused_structure_costs_only_the_figures_that_need_it(monkeypatch):
    monkeypatch.setattr(decisions, "ALLOWANCES", (1,))
    paths = {"parallel": [{"series": ["a", "b"]}, {"series": ["a", "c"]}]}
    study = study_of(dict.fromkeys("abc", 1), states={"plain": {"needs": "a"}, "mesh": {"needs": paths}})
    output = evaluate("state_reliability", study, {})
    assert output[STATE_LIFETIMES]["state"].tolist() == ["plain"]
    assert codes(output)["structure_too_complex"].severity == "error"
    assert not run("risk", study, [0.5, 0.5]).tables
    assert run("risk", study, [1, 0])[LIFETIMES]["mean"][0] == pytest.approx(1)


def test_nothing_to_work_on():
    bare = load_study({"format": 1, "time_units": {"sojourn": "hour", "lifetime": "year"}})
    upstream = dict.fromkeys(
        ("limit_probabilities", "transition_probabilities", "switching_lifetimes", "maintained"), Output()
    )
    for study in (bare, study_of({"a": 1, "b": 2}, optimize={"bounds": {"a": [0, 1]}})):
        for stage in ("system_reliability", "risk", "optimization", "availability", "importance"):
            assert vars(evaluate(stage, study, dict(upstream))) == vars(Output())
