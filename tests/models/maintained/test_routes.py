"""The three routes against each other, against brute force, and against closed forms."""

import math

import numpy as np
import pytest

from maintained_plants import HOURS, brute_force, model_of, one_state, plain_history, random_study
from sojourn.models.gth import START, accumulated, visits_and_earnings
from sojourn.models.maintained.independent import Independent, are_independent
from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.maintained.markov.renewal_equations import FirstOutage
from sojourn.models.maintained.markov.stationary import Stationary
from sojourn.models.maintained.simulation.estimates import simulated_lives, simulated_long_run
from sojourn.models.maintained.simulation.simulator import Simulator
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.simulation.sampling import SampleSize
from sojourn.models.switching.solver import ageing

SIZE = SampleSize(20_000, 2e6)


def agree(simulated, figures):
    return (abs(np.subtract(simulated.figures, figures)) <= 4.5 * np.array(simulated.errors)).all()


def alike(simulator, exact, length=20_000):
    """Each rate by state and block, to within its standard error or a few events."""
    batches = simulator.batches(32, warm_up=1000, until=1000 + length)
    cells = np.array([np.concatenate(batch.totals, axis=None) for batch in batches]) / length
    errors = np.hypot(cells.std(axis=0, ddof=1) / math.sqrt(32), 2 / (32 * length))
    return (abs(cells.mean(axis=0) - np.concatenate(exact, axis=None)) < 5 * errors).all()


@pytest.mark.parametrize("seed", range(20))
def test_the_renewal_equations_and_the_simulator_give_what_brute_force_does(seed):
    study = random_study(seed)
    figures, mean, risk_at = brute_force(study)
    model = model_of(study)
    assert model.long_run.method == "exact"
    assert model.long_run.figures == pytest.approx(figures, rel=1e-6)
    first = model.first_outage
    assert first.mean == pytest.approx(mean, rel=1e-6)
    assert not first.curve_simulated
    assert risk_at(first.curve.risk_time) == pytest.approx(0.05, rel=1e-3)

    simulator = Simulator(model.equipment, seed)
    simulated, lives = simulated_long_run(simulator, SIZE), simulated_lives(simulator, SIZE)
    assert agree(simulated, figures)
    assert alike(simulator, model.long_run.rates)
    assert abs(lives.moments[0] - mean) < 4.5 * lives.moments[2]
    assert lives.lives.failures / lives.runs == pytest.approx(first.failures, abs=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_independent_copies_give_every_rate_of_the_renewal_equations(seed):
    study = random_study(seed, independent=True)
    for row in study["operation"]["transitions"].values():
        for given in row.values():
            given["law"] = {"family": "lognormal", "mu": 0, "sigma": 1 + seed / 10}
    equipment = model_of(study).equipment
    assert are_independent(equipment)
    for own, other in zip(Independent(equipment).rates(), Stationary(Chain(equipment)).rates(), strict=True):
        assert own == pytest.approx(other, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_independent_copies_of_any_laws_give_what_the_simulator_does(seed):
    model = model_of(random_study(seed, independent=True, markov=False))
    simulated = simulated_long_run(Simulator(model.equipment, seed), SIZE)
    assert model.long_run.method == "exact"
    assert agree(simulated, model.long_run.figures)
    assert alike(Simulator(model.equipment, seed), model.long_run.rates)


@pytest.mark.parametrize("seed", range(6))
def test_the_simulator_gives_what_a_plain_one_does_with_every_key_at_once(seed):
    study, rng = random_study(seed, markov=False), np.random.default_rng(seed)
    plain = np.array([plain_history(study, 700, rng) for _ in range(12)])
    simulated = simulated_long_run(Simulator(model_of(study).equipment, seed), SIZE)
    errors = np.hypot(simulated.errors, plain.std(axis=0, ddof=1) / math.sqrt(len(plain)))
    assert (abs(plain.mean(axis=0) - simulated.figures) <= 4.5 * errors).all()


@pytest.mark.parametrize("seed", range(4))
def test_without_repair_each_route_gives_the_ageing_lifetime(seed):
    study = random_study(seed, independent=True) | {"idle_wear": 0.3}
    for block in study["blocks"].values():
        block["repair"] = "never"
    model = model_of(study)
    (expected,) = ageing(model.problem)
    exact = ExactLifetime(FirstOutage.of(Chain(model.equipment)), model.equipment.transitions).summary
    mean, _, error = simulated_lives(Simulator(model.equipment, seed), SIZE).moments
    assert (exact.mean, exact.sd) == pytest.approx((expected.mean, expected.sd), rel=1e-7)
    assert abs(mean - expected.mean) < 4.5 * error
    assert model.first_outage.mean == expected.mean
    assert model.long_run is None


def changing(study, mean):
    """With a second state that is just like the first."""
    law = {"probability": 1, "mean": mean, "law": {"family": "gamma", "scale": 1, "shape": 3}}
    states = dict.fromkeys(("on", "again"), study["states"]["on"])
    return study | {
        "states": states,
        "operation": {"transitions": {"on": {"again": law}, "again": {"on": law}}},
    }


@pytest.mark.parametrize("sojourn", [None, 1e-3, 1e3])
@pytest.mark.parametrize("crews", [1, 6])
def test_a_tiny_unavailability_keeps_its_digits(crews, sojourn):
    """Six in parallel are a birth and death process."""
    study = one_state({"rate": 1e-6}, copies=6, repair=1) | {"maintenance": {"crews": crews}}
    model = model_of(changing(study, sojourn) if sojourn else study)
    weights = np.cumprod([1, *((6 - failed) * 1e-6 / min(failed + 1, crews) for failed in range(6))])
    mean = sum(weights[: failed + 1].sum() / (weights[failed] * (6 - failed) * 1e-6) for failed in range(6))
    down = weights[-1] / weights.sum()
    assert down < 1e-33
    assert model.long_run.figures[:2] == pytest.approx((down, down * crews), rel=1e-6, abs=0)
    assert model.first_outage.mean == pytest.approx(mean, rel=1e-6)
    assert model.first_outage.curve.risk_time == pytest.approx(-mean * math.log(0.95), rel=1e-3)


def test_ten_unlike_blocks_with_one_crew_are_exact_although_their_outage_is_too_rare_to_simulate():
    names = [f"b{number}" for number in range(10)]
    study = HOURS | {
        "components": {"part": {"mean": 1000}},
        "blocks": {name: {"parts": {"part": 1}, "repair": 10} for name in names},
        "states": {"on": {"needs": {"parallel": names}}},
        "maintenance": {"crews": 1},
    }
    apart, together = (
        model_of(study),
        model_of(one_state({"mean": 1000}, copies=10, repair=10) | {"maintenance": {"crews": 1}}),
    )
    assert apart.long_run.figures == pytest.approx(together.long_run.figures, rel=1e-9, abs=0)
    assert apart.first_outage.mean == pytest.approx(together.first_outage.mean, rel=1e-9)
    assert apart.first_outage.curve.risk_time == pytest.approx(
        together.first_outage.curve.risk_time, rel=1e-3
    )


def test_two_blocks_in_parallel_share_their_downtime_and_one_in_series_keeps_its_own():
    study = HOURS | {
        "components": {"often": {"mean": 99}, "seldom": {"mean": 9999}},
        "blocks": {
            name: {"parts": {part: 1}} for name, part in (("a", "often"), ("b", "often"), ("c", "seldom"))
        },
        "states": {"on": {"needs": {"series": [{"parallel": ["a", "b"]}, "c"]}}},
        "maintenance": {"repair": 1},
    }
    assert model_of(study).long_run.rates.downtime[0] == pytest.approx([5e-5, 5e-5, 1e-4], rel=1e-3)


def test_the_cost_of_age_replacement_is_the_textbooks():
    costs, life = {"repair": 5, "replace": 1}, {"weibull": {"scale": 1000, "shape": 2.5}}
    long_run = model_of(one_state(life, repair=0, replace={"age": 493.05}, costs=costs)).long_run
    assert long_run.figures.cost_rate == pytest.approx(0.00346204, rel=2e-6)
    assert long_run.figures.unavailability == 0
    assert long_run.figures.frequency == pytest.approx(long_run.rates.repairs.sum())


@pytest.mark.parametrize("size", [1, 2, 7, 40])
def test_elimination_solves_what_numpy_does(size):
    rng = np.random.default_rng(size)
    moves, exits, rewards = rng.random((3, size, size)), rng.random((3, size)), rng.random((3, size, 2))
    matrices = np.eye(size) * (moves.sum(axis=2) + exits)[:, None] - moves
    assert accumulated(moves, exits, rewards) == pytest.approx(np.linalg.solve(matrices, rewards))


def test_elimination_by_groups_gives_the_visits_and_earnings_of_the_whole_chain():
    rng, groups = np.random.default_rng(0), [slice(0, 2), slice(2, 5), slice(5, 6), slice(6, 9)]
    pairs = [(0, 1), (1, 0), (1, 1), (1, 2), (2, 0), (3, 0)]  # nothing enters the last group
    matrix, start = np.zeros((9, 9)), np.eye(1, 9)
    for source, target in pairs:
        matrix[groups[source], groups[target]] = rng.uniform(0, 0.15, (9, 9))[groups[source], groups[target]]
    rewards = np.column_stack([rng.uniform(size=9), 1 - matrix.sum(axis=1)])
    moves = {(source, target): matrix[groups[source], groups[target]] for source, target in pairs}
    visits, earnings = visits_and_earnings(
        moves | {(START, 0): start[:, :2]}, {number: rewards[own].copy() for number, own in enumerate(groups)}
    )
    inverse = np.linalg.inv(np.eye(9) - matrix)
    for number, own in enumerate(groups):
        assert visits[number] == pytest.approx((start @ inverse)[:, own])
        assert earnings[number] == pytest.approx((inverse @ rewards)[own])
