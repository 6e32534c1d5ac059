"""The event loop against brute force and the exact solver, and the sampling around it."""

import math
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from sojourn.distributions.families import law_from
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.switching.simulation import sampling
from sojourn.models.switching.simulation.alias_table import alias_table, uniforms_of
from sojourn.models.switching.simulation.sampling import SampleSize, sample_lives
from sojourn.models.switching.simulation.simulator import Simulator
from sojourn.models.switching.simulation.stretching import stretched
from sojourn.models.transitions import Transitions
from structures import with_capacities
from switching_plants import LAWS, brute_force, cycle, law, lines, process_of, random_case, solver

RUNS = 40_000


def simulate(plant, process, idle_wear=1.0, restart=False, runs=RUNS, seed=1, max_steps=1e9, **options):
    transitions = Transitions.of(process)
    simulator = Simulator(PlantArrays.of(plant, transitions.states, 1, idle_wear), restart, seed)
    return simulator.run(alias_table(transitions, uniforms_of(transitions)), runs, max_steps, **options)


def assert_drawn_from(solution, times, states):
    """Lives and the states of their failures agree with an exact solution."""
    noise = 1 / math.sqrt(len(times))
    assert abs(times.mean() - solution.mean) < 4.5 * solution.sd * noise
    seen = np.searchsorted(np.sort(times), solution.curve.times, "right") / len(times)
    assert np.abs(seen - solution.curve.risks).max() < 2.2 * noise + 0.002
    shares = np.bincount(states, minlength=len(solution.failures)) / len(states)
    assert shares == pytest.approx(solution.failures, abs=2.2 * noise)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(("seed", "supply"), [(seed, seed >= 10) for seed in range(14)])
def test_exact_simulated_and_brute_force_agree(seed, supply, restart):
    plant, process, idle_wear = random_case(100 + seed, mean_sojourn=0.3 if restart else None)
    plant = with_capacities(plant, seed) if supply else plant
    models = solver(plant, process, idle_wear, runs=2)
    solution = models.restart() if restart else models.ageing()
    assert solution.standard_error is None and not solution.curve_simulated
    lives = simulate(plant, process, idle_wear, restart)
    assert_drawn_from(solution, lives.times, models.transitions.sources[lives.endings])
    assert_drawn_from(solution, *brute_force(plant, process, idle_wear, restart, 4000))


@pytest.mark.parametrize("shapes", [(2.0,), (0.6, 1.0, 3.0)])
@pytest.mark.parametrize("seed", range(4))
def test_weibull_parts_carry_their_hazard_as_in_brute_force(seed, shapes):
    plant, process, idle_wear = random_case(200 + seed, shapes=shapes, mean_sojourn=0.3)
    ours = simulate(plant, process, idle_wear).lengths
    theirs = np.sort(brute_force(plant, process, idle_wear, False, 10_000)[0])
    gaps = (
        np.searchsorted(ours, theirs * (1 + 1e-9)) / RUNS
        - np.searchsorted(theirs, theirs * (1 + 1e-9)) / 10_000
    )
    assert np.abs(gaps).max() < 2.2 * math.sqrt(1 / RUNS + 1 / 10_000)


@pytest.mark.parametrize("seed", range(4))
def test_restart_with_weibull_parts_is_exact_and_simulates_alike(seed):
    plant, process, _ = random_case(300 + seed, shapes=(0.4, 1.0, 2.5), mean_sojourn=0.4)
    models = solver(plant, process, runs=RUNS)
    solution = models.restart()
    assert not solution.curve_simulated
    assert_drawn_from(
        solution, solution.sample.lives.times, models.transitions.sources[solution.sample.lives.endings]
    )


@pytest.mark.parametrize("spec", LAWS, ids=str)
def test_drawn_sojourns_follow_their_law(spec):
    """A plant that is down on entering the second state lives for just the first sojourn."""
    sojourn = law_from(spec)
    plant = lines(1, {"a": 0, "b": 1}, rate=1e200)
    lengths = simulate(plant, cycle(a=sojourn, b=law(mean=1)), runs=400_000).lengths
    times = sojourn.quantile(np.linspace(0.001, 0.999, 200)) * (1 + 1e-9) + 1e-150
    assert np.searchsorted(lengths, times) / len(lengths) == pytest.approx(sojourn.cdf(times), abs=0.0035)


@pytest.mark.parametrize("restart", [False, True])
def test_a_seed_gives_the_same_lives_on_any_number_of_threads(restart):
    case = random_case(7, shapes=(1.0, 2.0), mean_sojourn=0.3)
    one, *others = (simulate(*case, restart, runs=1001, threads=threads) for threads in (1, 2, 7))
    for other in others:
        assert np.array_equal(one.times, other.times) and np.array_equal(one.endings, other.endings)
        assert np.array_equal(one.transition_counts, other.transition_counts) and one.steps == other.steps
    assert np.array_equal(simulate(*case, restart, runs=77).times, one.times[:77])
    assert not np.array_equal(simulate(*case, restart, runs=1001, seed=2).times, one.times)


def test_a_life_that_has_not_ended_is_never_dropped(monkeypatch):
    plant, process = lines(2, {"a": 1, "b": 1}), cycle(a=law(mean=1e-9), b=law(mean=1e-9))
    assert not simulate(plant, process, runs=100, max_steps=2e4).finished
    monkeypatch.setattr(sampling, "_ATTEMPTS", 1)
    assert solver(lines(2, {"a": 1, "b": 1}, shape=2), process).ageing() is None


FAST = {
    "two fast states": (cycle(a=law(mean=1e-8), b=law("uniform", low=0, high=1e-8)), {"a": 1, "b": 2}),
    "a rare long state": (
        process_of(
            {
                ("a", "b"): (1, law(mean=1e-8)),
                ("b", "a"): (1, law(mean=2e-8)),
                ("b", "c"): (1e-7, law("fixed", value=0)),
                ("c", "a"): (1, law(mean=0.1)),
            }
        ),
        {"a": 1, "b": 0, "c": 3},
    ),
    "rare long sojourns": (
        cycle(a=law("empirical", values=[0, 1e-8, 0.3], weights=[1, 1, 1e-7]), b=law(mean=1e-8)),
        {"a": 0, "b": 2},
    ),
    "a state of no length": (cycle(a=law(mean=1e-9), b=law("fixed", value=0)), {"a": 1, "b": 3}),
}


@pytest.mark.parametrize(("process", "needs"), FAST.values(), ids=FAST)
def test_stretched_sojourns_give_the_exact_lifetime(process, needs):
    plant = lines(3, needs)
    models = solver(plant, process, idle_wear=0.2)
    simulator = Simulator(PlantArrays.of(plant, process.states, 1, 0.2), False, 1)
    sample, solution = (
        sample_lives(simulator, models.transitions, SampleSize(5000, 1e9), sojourns=3000),
        models.ageing(),
    )
    assert sample.stretch.factor > 1000 and sample.stretch.shift < 0.005 * solution.mean
    assert_drawn_from(solution, sample.lives.times, models.transitions.sources[sample.lives.endings])


@pytest.mark.parametrize("seed", range(5))
def test_stretching_keeps_each_transitions_share_of_time(seed):
    def shares(uniforms):
        probabilities, times = np.array(
            [(rows[:, 0].sum(), rows[:, 0] @ rows[:, 1:].mean(axis=1)) for rows in uniforms]
        ).T
        totals = np.bincount(transitions.sources, probabilities)[transitions.sources]
        visits = np.linalg.matrix_power(
            (transitions.matrix(probabilities / totals) + np.eye(len(transitions.states))) / 2, 999
        )[0]
        spent = visits[transitions.sources] * times / totals
        return spent / spent.sum(), spent.sum()

    transitions = Transitions.of(random_case(seed, mean_sojourn=1e-7)[1])
    slower, _ = stretched(transitions, uniforms_of(transitions), 1.0, 10_000)
    assert shares(slower)[0] == pytest.approx(shares(uniforms_of(transitions))[0], rel=0.01)
    assert 1 / shares(slower)[1] == pytest.approx(10_000, rel=0.6)


def test_a_small_risk_time_comes_from_lives_cut_off_early():
    plant = lines(2, {"a": 2, "b": 2}, shape=2)
    curve = solver(plant, cycle(a=law(mean=0.1), b=law(mean=0.1)), permitted=1e-3, runs=500).ageing().curve
    assert abs(curve.risk_time - math.sqrt(-math.log1p(-1e-3) / 2)) < 4 * curve.risk_time_error
    assert curve.risk_time_error < 0.02 * curve.risk_time


def test_a_simulated_curve_keeps_its_jumps_and_its_area():
    shifts = cycle(a=law("fixed", value=0.3), b=law("fixed", value=0.1))
    solution = solver(lines(3, {"a": 1, "b": 3}, shape=2), shifts).ageing()
    times, risks = solution.curve[:2]
    assert (np.diff(times) > 0).all()
    assert np.interp([0.2999, 0.3001], times, risks) == pytest.approx([0, -math.expm1(-3 * 0.09)], abs=0.03)
    assert np.trapezoid(1 - risks, times) == pytest.approx(solution.mean, rel=1e-3)


def test_lives_that_never_end_count_as_survivors():
    process = process_of(
        {("start", "a"): (1, law("fixed", value=1))}
        | dict.fromkeys([("a", "b"), ("b", "a")], (1, law(mean=1)))
    )
    solution = solver(lines(1, {"start": 1, "a": 0, "b": 0}, shape=2), process).ageing()
    assert solution.endless and solution.mean == math.inf
    assert solution.curve.risks[-1] == pytest.approx(1 - math.exp(-1), abs=0.03)
    assert abs(solution.curve.risk_time - math.sqrt(-math.log(0.95))) < 4 * solution.curve.risk_time_error


def test_standard_errors_cover_the_truth():
    plant, process = lines(1, {"a": 1, "b": 1}, shape=2), cycle(a=law(mean=0.5), b=law(mean=0.5))
    transitions = Transitions.of(process)
    simulator = Simulator(PlantArrays.of(plant, process.states, 1, 1), False, 0)
    scores = []
    for seed in range(100):
        sample = sample_lives(replace(simulator, seed=seed), transitions, SampleSize(2000, 1e9))
        (mean, _, error), (time, time_error) = sample.moments, sample.quantile(0.1)
        scores.append([(mean - math.gamma(1.5)) / error, (time - math.sqrt(-math.log(0.9))) / time_error])
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx([1, 1], abs=0.25)


def test_compiling_works_where_no_cache_can_be_written(tmp_path):
    script = tmp_path / "twice.py"
    script.write_text(
        "from sojourn.models.switching.compiled import compiled, thread_count\n"
        "@compiled\ndef twice(x):\n    return 2 * x\n"
        "print(twice(21), thread_count(), twice.stats.cache_path)\n"
    )
    (blocked := tmp_path / "__pycache__").write_text("a file, where a folder would have to be")
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked / "cache"))
    environment = {**os.environ, **homes, "NUMBA_NUM_THREADS": "3"}
    done = subprocess.run(
        [sys.executable, script], env=environment, capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["42", "3", "None"]
