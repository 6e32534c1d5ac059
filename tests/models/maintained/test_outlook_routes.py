"""The outlook's two routes against closed forms, a plain Markov chain and each other."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

from maintained_plants import HOURS, model_of, one_state, random_study
from sojourn.models.maintained.outlook.present import Copy, Present, meets_aim
from sojourn.models.maintained.outlook.solver import OutlookSolver

WEIBULL = {"weibull": {"scale": 100, "shape": 3}}


def solver_of(study, period):
    model = model_of(study)
    return OutlookSolver(model.problem, model.upkeep, [period])


def chance_of(study, period, *copies, state=None, elapsed=0, steps=1e9):
    return solver_of(study, period).chances(state, elapsed, {copies: steps})[copies][0]


def assert_near(chance, probability=None, downtime=None):
    if probability is not None:
        assert chance.probability == pytest.approx(probability, abs=4 * chance.probability_error)
    if downtime is not None:
        assert chance.downtime == pytest.approx(downtime, abs=4 * chance.downtime_error)


def on_and_off(law, **block):
    """Two copies, of which `on` needs both and `off` none. Only `off` has the law."""
    return one_state({"rate": 0.02}, copies=2, **block) | {
        "states": {"on": {"needs": "unit"}, "off": {"needs": "nothing"}},
        "operation": {
            "transitions": {
                "on": {"off": {"probability": 1, "mean": 7}},
                "off": {"on": {"probability": 1, "law": law}},
            }
        },
    }


@pytest.mark.parametrize("elapsed", [0, 3, 40])
def test_time_in_the_state_counts_as_in_a_chain_of_its_phases(elapsed):
    """An Erlang sojourn is two exponential phases, and the time spent says which of them it is in."""
    phases = np.array([[-0.25, 0.25, 0], [0, -0.25, 0.25], [1 / 7, 0, -1 / 7]])
    failed = np.array([[-0.04, 0.04, 0], [0.2, -0.22, 0.02], [0, 0.4, -0.4]])
    generator = np.kron(phases, np.eye(3)) + np.kron(np.eye(3), failed)
    start = np.kron(np.array([1, 0.25 * elapsed, 0]) / (1 + 0.25 * elapsed), [0, 1, 0])
    down = np.kron([0, 0, 1], [0, 1, 1]) > 0
    probability = 1 - start[~down] @ linalg.expm(10 * generator[np.ix_(~down, ~down)]).sum(axis=1)
    downtime = integrate.quad(lambda time: start @ linalg.expm(time * generator) @ down, 0, 10)[0]

    study = on_and_off({"family": "gamma", "shape": 2, "scale": 4}, repair=5)
    found = chance_of(study, 10, Copy("unit", 0, 2.0), state="off", elapsed=elapsed)
    assert found[:3] == (pytest.approx(probability, rel=1e-5), pytest.approx(downtime, rel=1e-5), "exact")


@pytest.mark.parametrize(
    ("law", "elapsed", "ended"),
    [
        ({"family": "fixed", "value": 10}, 7, 1),
        ({"family": "fixed", "value": 10}, 2, 0),
        ({"family": "fixed", "value": 10}, 10, 1),
        ({"family": "fixed", "value": 10}, 12, -math.expm1(-5 / 2)),  # as long again as the overrun
        ({"family": "fixed", "value": 10}, 500, -math.expm1(-5 / 10)),  # or at most the usual length
        ({"family": "exponential", "rate": 0.1}, 140, -math.expm1(-5 / 10)),
        ({"family": "uniform", "low": 4, "high": 24}, 14, 0.5),
        ({"family": "empirical", "values": [2, 6, 8, 9, 30]}, 6, 2 / 3),
        (
            {"family": "lognormal", "mu": 2, "sigma": 1},
            20,
            1 - np.divide(*stats.norm.sf(np.log([25, 20]) - 2)),
        ),
    ],
)
def test_a_plant_without_its_spare_stops_when_the_sojourn_ends(law, elapsed, ended):
    study = on_and_off(law, repair="never")
    found = chance_of(study, 5, Copy("unit", 0, 0.0), state="off", elapsed=elapsed)
    assert found.probability == pytest.approx(ended, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_the_routes_agree_on_random_plants(seed):
    study, rng = random_study(seed), np.random.default_rng(seed)
    for row in study["operation"]["transitions"].values():
        for given in row.values():
            given["law"] = {"family": "weibull", "scale": given.pop("mean") * rng.uniform(1, 2), "shape": 1.7}
    solver = solver_of(study, 4)
    present = Present.of(solver.equipment.transitions, "xyz"[seed % 3], rng.uniform(0, 3))
    cases = [(), *((Copy(block, 0, 1.0),) for block in solver.equipment.arrays.blocks[:2])]
    for copies, (exact,) in solver.exact(present, cases).items():
        (simulated,) = solver.simulated(present, {copies: 1e9})[copies]
        assert simulated.probability == pytest.approx(
            exact.probability, abs=4 * simulated.probability_error + 1e-4
        )
        assert_near(simulated, downtime=exact.downtime)


@pytest.mark.parametrize(("down_for", "left"), [(0, 20), (15, 7.5), (28, 1), (32, 2), (99, 20)])
def test_time_under_repair_counts(down_for, left):
    study = one_state({"rate": 1e-9}, repair={"family": "uniform", "low": 10, "high": 30})
    assert_near(chance_of(study, 500, Copy("unit", 0, float(down_for))), 1, left)


def test_a_copy_that_waits_for_the_crew_has_all_its_repair_before_it():
    study = one_state({"rate": 1e-9}, 2, copies=2, repair={"family": "fixed", "value": 10})
    copies = Copy("unit", 0, 3.0), Copy("unit", 1, 6.0)
    assert chance_of(study, 50, *copies).downtime == pytest.approx(7)
    assert chance_of(study | {"maintenance": {"crews": 1}}, 50, *copies).downtime == pytest.approx(4 + 10)


def reliability(age):
    return math.exp(-((age / 100) ** 3))


def area(start, end=math.inf):
    return integrate.quad(reliability, start, end)[0]


@pytest.mark.parametrize(
    ("copy", "block", "probability"),
    [
        (Copy("unit", 0, None, 80, True), {"repair": 1}, 1 - reliability(100) / reliability(80)),
        (Copy("unit", 0), {"repair": 1}, area(0, 20) / area(0)),
        (Copy("unit", 0, None, 80), {"repair": 1}, area(80, 100) / area(80)),
        (Copy("unit", 0, None, 80), {"repair": "never"}, 1 - reliability(100) / reliability(80)),
        (
            Copy("unit", 0, None, 170, True),  # replaced at 90, unrecorded, and again in 10
            {"repair": 1, "replace": {"age": 90}},
            1 - reliability(90) / reliability(80) * reliability(10),
        ),
    ],
)
def test_an_age_counts_and_an_unknown_one_is_that_of_the_long_run(copy, block, probability):
    assert_near(chance_of(one_state(WEIBULL, **block), 20, copy), probability)


def test_an_age_is_running_time_so_a_cold_standby_keeps_its_own():
    study = one_state(WEIBULL, copies=2, running=1, idle_wear=0, repair="never")
    copies = Copy("unit", 0, 0.0), Copy("unit", 1, None, 80, True)
    assert_near(chance_of(study, 20, *copies), 1 - reliability(100) / reliability(80))


def test_a_failure_may_lie_unseen_since_the_last_inspection():
    study = one_state({"rate": 0.004}, inspect={"every": 100}, repair=0)
    assert_near(chance_of(study, 10), 1 - math.exp(-0.04) * -math.expm1(-0.4) / 0.4)
    assert_near(chance_of(study, 10, Copy("unit", 0).renewed()), -math.expm1(-0.04))


def test_inspected_channels_are_down_for_their_long_run_share_from_any_day():
    study = one_state({"rate": 0.001}, copies=2, inspect={"every": 100}, repair=0, common_cause=0.1)
    both = integrate.quad(lambda t: 1 - 2 * math.exp(-0.001 * t) + math.exp(-0.0019 * t), 0, 100)[0] / 100
    assert_near(chance_of(study, 30), downtime=30 * both)


def test_a_small_probability_is_simulated_to_one_percent_and_a_tiny_one_is_bounded():
    def rare(rate, **more):
        return chance_of(one_state({"rate": rate}, repair={"family": "fixed", "value": 1}), 1, **more)

    small, tiny, cut_short = rare(0.002), rare(1e-9), rare(0.002, steps=1e5)
    assert small.probability_error < 0.01 * small.probability
    assert_near(small, -math.expm1(-0.002))
    assert tiny.method == "bound"
    assert 1e-9 < tiny.probability < 1e-5
    assert [meets_aim(each) for each in (small, tiny, cut_short)] == [True, True, False]


def test_a_period_of_too_many_events_has_no_figure():
    study = HOURS | one_state({"rate": 1}, repair={"family": "fixed", "value": 1})
    assert chance_of(study, 1e9, steps=1e6).method is None
