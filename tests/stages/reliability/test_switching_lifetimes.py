"""The stage's tables and findings, on made-up studies."""

import math

import numpy as np
import pandas as pd
import pytest

from sojourn.models.switching import gains as ageing_gains
from sojourn.models.switching import solver
from sojourn.models.switching.exact import inversion
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.plant.structure.errors import TooComplex
from sojourn.study.loading import load_study
from sojourn.tables.importance import FAILURE_SHARES, IMPORTANCE
from sojourn.tables.lifetimes import LIFETIMES, OPTIMUM, RISK_CURVE
from sojourn.tables.output import Output
from sojourn.tables.switching import RESTART_HISTOGRAM, RESTART_SIMULATION, RESTART_TRANSITIONS
from stage_runs import evaluate

WEIBULL = {"pump": {"weibull": {"scale": 0.5, "shape": 2}}}


def taking(easy, hard):
    return {
        "initial": {"easy": 1},
        "transitions": {
            "easy": {"hard": {"probability": 1, "mean": easy}},
            "hard": {"easy": {"probability": 1, "mean": hard}},
        },
    }


def outputs_of(**changes):
    study = {
        "format": 1,
        "time_units": {"sojourn": "day", "lifetime": "year"},
        "components": {"pump": {"rate": 2}},
        "blocks": {"line": {"copies": 3, "parts": {"pump": 1}}},
        "states": {
            "easy": {"needs": {"parallel": ["line"]}},
            "hard": {"needs": {"at_least": 2, "of": ["line"]}},
        },
        "operation": taking(40, 20),
        "simulation": {"runs": 1000},
    } | changes
    outputs = {"sojourns": Output()}
    evaluate(
        "switching_lifetimes", load_study({key: value for key, value in study.items() if value}), outputs
    )
    return outputs


def run(**changes):
    return outputs_of(**changes)["switching_lifetimes"]


def row(output, model, scenario="current", level=1):
    return output[LIFETIMES].set_index(["scenario", "model", "level"]).loc[scenario, model, level]


def codes(output):
    return {finding.code: finding.severity for finding in output.findings}


@pytest.fixture(scope="module")
def optimized():
    bounds = {"easy": [0.1, 0.9], "hard": [0.1, 0.9]}
    return outputs_of(components={"pump": {"rate": [2, 3]}}, optimize={"bounds": bounds})


def test_every_scenario_model_and_level_has_a_row_and_a_whole_curve(optimized):
    output = optimized["switching_lifetimes"]
    assert len(output[LIFETIMES]) == 8 and not output.findings
    for (scenario, model, level), curve in output[RISK_CURVE].groupby(["scenario", "model", "level"]):
        life = row(output, model, scenario, level)
        assert 150 < len(curve) < 260 and curve["time"].iloc[0] == 0 and curve["reliability"].iloc[-1] < 1e-4
        assert (np.diff(curve["time"]) > 0).all() and curve["risk"].is_monotonic_increasing
        assert np.trapezoid(curve["reliability"], curve["time"]) == pytest.approx(life["mean"], rel=1e-3)
        assert np.interp(life["risk_time"], curve["time"], curve["risk"]) == pytest.approx(0.05, rel=1e-2)
    first, second = row(output, "ageing"), row(output, "ageing", level=2)
    assert [first["mean_in_level"], second["mean_in_level"]] == [
        first["mean"] - second["mean"],
        second["mean"],
    ]
    assert output[FAILURE_SHARES].groupby(["scenario", "model"])["share"].sum().tolist() == pytest.approx(
        [1] * 4
    )


def test_the_optimal_scenario_is_the_plant_run_with_the_optimal_sojourns(optimized):
    rerun = run(operation=taking(*optimized["optimization"][OPTIMUM]["optimal_mean_sojourn"]))
    for model in ("restart", "ageing"):
        best = row(optimized["switching_lifetimes"], model, "optimal")
        assert best[["mean", "sd"]].tolist() == pytest.approx(row(rerun, model)[["mean", "sd"]].tolist())


def test_the_restart_simulations_tables_add_up(optimized):
    output, keys = optimized["switching_lifetimes"], ["scenario", "level"]
    assert output[RESTART_SIMULATION]["runs"].tolist() == [1000] * 4
    assert output[RESTART_TRANSITIONS].groupby(keys)["failures"].sum().tolist() == [1000] * 4
    assert output[RESTART_HISTOGRAM].groupby(keys)[["count", "expected"]].sum().to_numpy() == pytest.approx(
        1000
    )


def test_the_restart_check_has_the_published_number_of_lives_unless_more_are_asked_for():
    for simulation, runs in (({}, 1000), ({"runs": 1500}, 1500)):
        assert set(run(simulation=simulation)[RESTART_SIMULATION]["runs"]) == {runs}


def test_a_rerun_gives_the_same_tables_and_another_seed_other_lives():
    first, again, other = (
        run(components=WEIBULL, simulation={"runs": 300, "seed": seed}) for seed in (1, 1, 2)
    )
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, again.tables[name], check_exact=True)
    assert row(first, "ageing")["mean"] != row(other, "ageing")["mean"]


def test_the_gain_is_that_of_a_study_with_the_lower_rate():
    blocks = {"line": {"copies": 3, "parts": {"pump": 1, "valve": 4}}}
    now, better = (
        run(components={"pump": {"rate": rate}, "valve": {"rate": 0.1}}, blocks=blocks) for rate in (2, 1.8)
    )
    gains = now[IMPORTANCE].query("subject == 'component'").set_index("component")["mean_gain"]
    assert gains["pump"] == pytest.approx(row(better, "ageing")["mean"] - row(now, "ageing")["mean"])
    assert 0 < gains["valve"] < gains["pump"]
    both = run(components={"pump": {"rate": 1.8}, "valve": {"rate": 0.09}}, blocks=blocks)
    (by_block,) = now[IMPORTANCE].query("subject == 'block' and block == 'line'")["mean_gain"]
    assert by_block == pytest.approx(row(both, "ageing")["mean"] - row(now, "ageing")["mean"])


def test_weibull_parts_get_a_simulated_gain():
    """With one kind of part, a hazard of 0.9 stretches every life by 0.9^(-1/shape)."""
    output = run(
        components={"pump": {"weibull": {"scale": 1, "shape": 2}}},
        blocks={"line": {"copies": 2, "parts": {"pump": 1}}},
        states={state: {"needs": {"parallel": ["line"]}} for state in ("easy", "hard")},
    )
    (gain,) = output[IMPORTANCE].itertuples()
    mean = math.gamma(1.5) * (2 - 0.5**0.5)
    assert (gain.component, gain.method) == ("pump", "simulated")
    assert gain.relative_gain == pytest.approx(0.9**-0.5 - 1)
    assert abs(gain.mean_gain - mean * (0.9**-0.5 - 1)) < 4 * gain.standard_error < 0.1 * gain.mean_gain


def test_a_risk_too_small_to_simulate_is_exact_where_all_states_are_alike():
    output = run(
        components={"pump": {"weibull": {"scale": 2, "shape": 2}}},
        states={state: {"needs": {"parallel": ["line"]}} for state in ("easy", "hard")},
        risk={"permitted": 1e-24},
    )
    ageing = row(output, "ageing")
    assert (ageing["method"], ageing["risk_time_method"]) == ("simulated", "exact")
    assert ageing["risk_time"] == pytest.approx(2e-4, rel=1e-7)
    assert codes(output)["lifetime_simulated"] == "info"
    assert "risk_time_not_found" not in codes(output)


def test_gains_by_block_are_left_out_first(monkeypatch):
    monkeypatch.setattr(ageing_gains, "MAX_SOLUTIONS", 1)
    output = run()
    assert output[IMPORTANCE]["subject"].tolist() == ["component"]
    assert codes(output) == {"no_ageing_importance": "info"}


def test_an_optimum_that_is_worse_under_ageing_is_called_out():
    """The easy state lasts longer on its own, but it wears out the lines that the hard one needs."""
    output = run(
        components={"pump": {"rate": 2, "in_state": {"hard": {"rate": 1}}}},
        optimize={"bounds": {"easy": [0, 1], "hard": [0, 1]}},
        operation=taking(4, 2),
    )
    assert codes(output) == {"optimum_worse_when_ageing": "warning"}
    assert row(output, "ageing", "optimal")["mean"] < row(output, "ageing")["mean"]


def test_weibull_parts_are_simulated_and_marked():
    output = run(components=WEIBULL)
    ageing, restart = row(output, "ageing"), row(output, "restart")
    assert set(ageing[["method", "sd_method", "risk_time_method"]]) == {"simulated"}
    assert ageing["standard_error"] == pytest.approx(ageing["sd"] / math.sqrt(1000))
    assert set(restart[["method", "sd_method", "risk_time_method"]]) == {"exact"}
    assert codes(output) == {"lifetime_simulated": "info", "no_ageing_importance": "info"}


def test_a_plant_that_switches_every_few_seconds_and_lives_for_years():
    fast = {"time_units": {"sojourn": "second", "lifetime": "year"}, "operation": taking(3, 2)}
    output = run(components={"pump": {"weibull": {"scale": 5, "shape": 2}}}, **fast)
    assert codes(output)["sojourns_stretched"] == "info" and "restart_not_simulated" in codes(output)
    # So often needed, two of three lines decide the life.
    ageing, two_of_three = row(output, "ageing"), 5 * math.gamma(1.5) * (3 / 2**0.5 - 2 / 3**0.5)
    assert (
        ageing["method"] == "simulated" and abs(ageing["mean"] - two_of_three) < 4 * ageing["standard_error"]
    )
    assert row(output, "restart")["method"] == "exact" and row(output, "restart")["mean"] > 1e20


def test_a_plant_past_the_exact_size_is_simulated():
    output = run(blocks={"line": {"copies": 1200, "parts": {"pump": 1}}}, operation=taking(0.04, 0.02))
    ageing = row(output, "ageing")
    assert abs(ageing["mean"] - (1 / np.arange(2, 1201)).sum() / 2) < 4 * ageing["standard_error"]
    assert any("over 1,100 equipment states" in finding.message for finding in output.findings)
    assert (
        codes(output)["lifetime_beyond_numbers"] == "warning" and row(output, "restart")["mean"] == math.inf
    )


@pytest.mark.parametrize("components", [{"pump": {"rate": 2}}, WEIBULL])
def test_a_plant_that_can_live_for_ever(components):
    states = {"easy": {"needs": "nothing"}, "hard": {"needs": {"parallel": ["line", "wall"]}}}
    blocks = {"line": {"parts": {"pump": 1}}, "wall": {"parts": {"stone": 1}}}
    output = run(components=components | {"stone": {"rate": 0}}, blocks=blocks, states=states)
    assert (output[LIFETIMES][["mean", "risk_time"]] == math.inf).all(axis=None)
    assert codes(output)["plant_can_live_for_ever"] == "warning" and output[FAILURE_SHARES].empty


def test_a_curve_that_is_not_trusted_is_simulated_beside_the_exact_mean(monkeypatch):
    exact = row(run(), "ageing")
    monkeypatch.setattr(inversion, "RISK_TIME_TOLERANCE", 0)
    mixed = row(run(), "ageing")
    assert mixed[["mean", "method", "risk_time_method"]].tolist() == [exact["mean"], "exact", "simulated"]
    assert abs(mixed["risk_time"] - exact["risk_time"]) < 4 * mixed["risk_time_error"]


@pytest.mark.parametrize(("limit", "value"), [("MAX_CURVE_NODES", 10), ("MAX_COEFFICIENTS", 1e5)])
def test_a_curve_past_a_size_limit_is_simulated_unless_the_risk_is_rare(monkeypatch, limit, value):
    monkeypatch.setattr(solver, limit, value)
    usual, rare = (row(run(risk={"permitted": risk}), "ageing") for risk in (0.05, 1e-9))
    assert (usual["method"], usual["risk_time_method"]) == ("exact", "simulated")
    assert rare["risk_time_method"] == "exact" and rare["risk_time"] > 0


def test_a_structure_too_complex_to_evaluate_is_simulated(monkeypatch):
    def refuse(*_):
        raise TooComplex("made up")

    exact = row(run(), "restart")
    monkeypatch.setattr(solver, "RestartKernel", refuse)
    simulated = row(run(), "restart")
    assert abs(simulated["mean"] - exact["mean"]) < 4 * simulated["standard_error"]


def test_a_risk_too_small_to_simulate_is_missing_and_says_so():
    output = run(components=WEIBULL, risk={"permitted": 1e-9})
    assert math.isnan(row(output, "ageing")["risk_time"]) and codes(output)["risk_time_not_found"] == "error"
    assert row(output, "restart")["risk_time"] > 0


def test_cut_runs_are_reported(monkeypatch):
    monkeypatch.setattr(solver, "REQUESTED_STEPS", 1)
    output = run()
    assert output[RESTART_SIMULATION]["runs"].tolist() == [200]
    assert codes(output) == {"simulation_runs_cut": "warning"}


def test_a_wrong_exact_mean_is_caught_by_the_simulation(monkeypatch):
    right = ExactLifetime.summary.func
    monkeypatch.setattr(
        ExactLifetime, "summary", property(lambda self: right(self)._replace(mean=1.3 * right(self).mean))
    )
    assert codes(run()) == {"simulation_disagrees": "warning"}


def test_two_lives_are_too_few_to_test():
    assert run(simulation={"runs": 2})[RESTART_SIMULATION]["verdict"].tolist() == ["too few data"]


def test_a_study_without_equipment_gives_nothing():
    assert vars(run(components=None, blocks=None, states=None)) == vars(Output())


@pytest.mark.parametrize("pump", [{"rate": 2}, {"weibull": {"scale": 0.5, "shape": 1.5}}])
def test_each_curve_passes_through_its_risk_time(pump):
    output = run(components={"pump": pump}, risk={"permitted": 1e-4})
    for model, curve in output[RISK_CURVE].groupby("model"):
        assert curve["risk"].is_monotonic_increasing
        assert np.interp(row(output, model)["risk_time"], curve["time"], curve["risk"]) == 1e-4
