"""Differences between two maintained plants."""

import math
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from maintained_plants import PUMPS_AND_VALVE, model_of, one_state, random_study
from sojourn.models.maintained import comparison, solver
from sojourn.models.maintained.solver import Maintained
from sojourn.models.switching.exact.state_space import TooLarge
from sojourn.models.switching.simulation import simulator as ageing_simulator

WEIBULL = {"weibull": {"scale": 1000, "shape": 2}}
FIRST_OUTAGE, LONG_RUN = {"mean_lifetime", "risk_time"}, {"unavailability", "frequency"}
SEEDS = range(100)


@pytest.fixture(autouse=True)
def _short_simulations(monkeypatch):
    monkeypatch.setattr(solver, "STEPS", 2e5)
    monkeypatch.setattr(solver, "RUNS", 400)
    monkeypatch.setattr(ageing_simulator, "_BATCHES", 1)


class Simulated(Maintained):
    """Kept from its exact routes, which can then judge it."""

    _independent = None

    def _chain(self):
        raise TooLarge("it is a test")


def compare(current, changed):
    baseline = comparison.Baseline.of(current)
    return comparison.compare(baseline, replace(changed, like=baseline.like))


def edited(study, block, **keys):
    study = deepcopy(study)
    study["blocks"][block] |= keys
    return study


def seeded(kind, model, seed):
    return kind(replace(model.problem, seed=seed), model.upkeep)


def assert_honest(differences, true):
    changes, errors = np.array([(each.change, each.standard_error) for each in differences]).T
    assert 0.8 < changes.std() / np.sqrt(np.mean(errors**2)) < 1.25
    assert np.mean(abs(changes - true) < 2 * errors) > 0.87


def test_exact_plants_differ_exactly():
    found = compare(*(model_of(one_state({"mean": 100}, repair=1, copies=copies)) for copies in (1, 2)))
    assert found.keys() == FIRST_OUTAGE | LONG_RUN
    assert found["unavailability"][:3] == pytest.approx((1 / 101, 1 / 101**2, -100 / 101**2))
    assert found["mean_lifetime"][:3] == pytest.approx((100, 5150, 5050))  # (3 l + m) / (2 l^2)
    for each in found.values():
        assert (each.method, np.isnan([each.standard_error, each.value_error]).all()) == ("exact", True)


@pytest.mark.slow
def test_the_errors_are_the_true_spread_and_smaller_than_those_of_independent_runs():
    study = edited(PUMPS_AND_VALVE, "pump", costs={"repair": 3}, repair=150)
    study["states"]["on"]["outage_cost"] = 1
    current, changed = model_of(study), model_of(edited(study, "pump", repair=120))
    runs = [compare(seeded(Simulated, current, seed), seeded(Simulated, changed, seed)) for seed in SEEDS]
    for quantity, exact in compare(current, changed).items():
        differences = [run[quantity] for run in runs]
        assert_honest(differences, exact.change)
        before, after, change = np.array([each[:3] for each in differences]).std(axis=0)
        assert change < 0.7 * math.hypot(before, after)


def test_plants_that_are_never_repaired_are_paired_where_ageing_simulates():
    def study(scale):
        swap = {
            "on": {"off": {"probability": 1, "mean": 300}},
            "off": {"on": {"probability": 1, "mean": 300}},
        }
        own = one_state({"weibull": {"scale": scale, "shape": 2}}, repair="never")
        own["states"]["off"] = {"needs": "unit"}
        return own | {
            "operation": {"transitions": swap},
            "risk": {"permitted": 0.5},
            "simulation": {"runs": 1000},
        }

    current, changed = model_of(study(1000)), model_of(study(1100))
    runs = [compare(seeded(Maintained, current, seed), seeded(Maintained, changed, seed)) for seed in SEEDS]
    assert changed.is_ageing
    assert runs[0].keys() == FIRST_OUTAGE
    for quantity, of_scale in (("mean_lifetime", math.gamma(1.5)), ("risk_time", math.log(2) ** 0.5)):
        assert_honest([run[quantity] for run in runs], 100 * of_scale)
        assert runs[0][quantity].standard_error < runs[0][quantity].value_error / 2


@pytest.mark.parametrize("seed", range(3))
def test_no_change_gives_exactly_0_beside_the_published_figures(seed):
    study = random_study(seed, markov=seed == 0)
    found, published = compare(model_of(study), model_of(study)), model_of(study)
    assert [each.change for each in found.values()] == [0] * 5
    assert not any(each.standard_error > 0 for each in found.values())
    assert found["cost_rate"].current == published.long_run.figures.cost_rate
    assert found["risk_time"].current == published.first_outage.curve.risk_time


def test_beside_an_exact_figure_the_error_is_the_simulated_ones():
    exact, simulated = (
        model_of(PUMPS_AND_VALVE),
        model_of(edited(PUMPS_AND_VALVE, "pump", inspect={"every": 50})),
    )
    there, back = compare(exact, simulated), compare(simulated, exact)
    for quantity in FIRST_OUTAGE | LONG_RUN:
        assert (there[quantity].method, back[quantity].method) == ("simulated", "exact")
        assert there[quantity].change == -back[quantity].change
        assert (
            there[quantity].standard_error == back[quantity].standard_error == there[quantity].value_error > 0
        )


def test_bounds_and_lives_too_long_to_simulate_give_no_change():
    study = one_state(WEIBULL, repair=10, inspect={"every": 10}, costs={"repair": 1})
    common, rare = model_of(study), model_of(edited(study, "unit", copies=6))
    there, back = compare(common, rare), compare(rare, common)
    assert all(math.isnan(each[name].change) for each in (there, back) for name in FIRST_OUTAGE | LONG_RUN)
    assert all(there[name].method == "bound" and there[name].value > 0 for name in LONG_RUN)
    assert all(math.isnan(there[name].value) for name in FIRST_OUTAGE)
    cost = there["cost_rate"]  # downtime is free, so it needs no outages
    assert cost.change == pytest.approx(5 / (1000 * math.gamma(1.5) + 15), abs=4 * cost.standard_error)


def test_infinite_lifetimes_and_a_first_repair():
    endless, mortal = (model_of(one_state({"rate": rate}, repair="never")) for rate in (0, 1))
    assert compare(endless, endless)["mean_lifetime"][:3] == (math.inf, math.inf, 0)
    assert compare(mortal, endless)["risk_time"].change == math.inf
    repaired = compare(mortal, model_of(one_state({"rate": 1}, repair=1)))["unavailability"]
    assert repaired[:3] == pytest.approx((math.nan, 0.5, math.nan), nan_ok=True)
