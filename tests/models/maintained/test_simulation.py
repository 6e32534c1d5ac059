"""What a simulation promises besides the right mean."""

import tracemalloc

import numba
import numpy as np
import pytest
from scipy import stats

from maintained_plants import PUMPS_AND_VALVE, model_of, one_state, random_study
from sojourn.models.maintained.simulation.estimates import (
    risk_bound,
    risk_time_lives,
    simulated_lives,
    simulated_long_run,
)
from sojourn.models.maintained.simulation.simulator import Simulator
from sojourn.models.maintained.simulation.ziggurat import exponential
from sojourn.models.switching.simulation.draws import GAMMA
from sojourn.models.switching.simulation.sampling import SampleSize

WEIBULL = {"weibull": {"scale": 1000, "shape": 4}}
SKEWED = {"family": "lognormal", "mean": 50, "sd": 100}


def honest(scores):
    """Of 150 errors, each in units of its own standard error."""
    return abs(np.mean(scores)) < 0.35 and 0.8 < np.std(scores) < 1.25


@pytest.mark.parametrize(
    "study", [random_study(3), one_state(WEIBULL, copies=2, repair=SKEWED)], ids=["crew", "ageing"]
)
@pytest.mark.slow
def test_the_long_runs_standard_errors_are_honest(study):
    model = model_of(study)
    runs = [
        simulated_long_run(Simulator(model.equipment, seed, 1), SampleSize(1000, 3e5)) for seed in range(150)
    ]
    for figure, exact in enumerate(model.long_run.figures):
        assert not exact or honest([(run.figures[figure] - exact) / run.errors[figure] for run in runs])


@pytest.mark.slow
def test_the_first_outages_standard_errors_are_honest():
    model, size, means, times = model_of(PUMPS_AND_VALVE), SampleSize(400, 1e6), [], []
    for seed in range(150):
        simulator = Simulator(model.equipment, seed, 1)
        sample = simulated_lives(simulator, size)
        time, error = risk_time_lives(simulator, sample, size, 0.05).quantile(0.05)
        means.append((sample.moments[0] - model.first_outage.mean) / sample.moments[2])
        times.append((time - model.first_outage.curve.risk_time) / error)
    assert honest(means)
    assert honest(times)


def test_the_ziggurat_gives_the_exponential_law_far_into_both_tails():
    draws = numba.njit(lambda count: [exponential(np.uint64(number) * GAMMA) for number in range(count)])
    edges = np.concatenate([[0, 1e-5, 1e-4, 1e-3], np.arange(0.01, 8, 0.01), [8, 9, 10, 12, np.inf]])
    seen = np.histogram(draws(3_000_000), edges)[0]
    assert stats.chisquare(seen, -np.diff(np.exp(-edges)) * seen.sum()).pvalue > 0.001


def test_the_seed_decides_the_result_and_the_threads_do_not():
    equipment, size = model_of(random_study(1, markov=False)).equipment, SampleSize(500, 1e5)
    one, three, other = (Simulator(equipment, *each) for each in ((5, 1), (5, 3), (6, 1)))
    assert simulated_long_run(one, size).figures == simulated_long_run(three, size).figures
    assert simulated_long_run(one, size).figures != simulated_long_run(other, size).figures
    assert simulated_lives(one, size).moments == simulated_lives(three, size).moments


def test_the_warm_up_lets_copies_that_start_in_step_drift_apart():
    """New together, they would be replaced together, and the plant be down 16 times as much."""
    model = model_of(one_state(WEIBULL, copies=2, repair=20, replace={"age": 300, "takes": 20}))
    simulator, exact = Simulator(model.equipment, 1), model.long_run.figures.unavailability
    early = sum(batch.totals.downtime.sum() for batch in simulator.batches(100, until=3200)) / (100 * 3200)
    found = simulated_long_run(simulator, SampleSize(2000, 2e7))
    assert early > 10 * exact
    assert found.settled
    assert abs(found.figures.unavailability - exact) < 4 * found.errors.unavailability < 0.2 * exact
    assert not simulated_long_run(simulator, SampleSize(2000, 2e4)).settled


def test_the_cap_on_steps_holds_although_a_large_plant_is_quiet_while_new(monkeypatch):
    study = one_state(WEIBULL, needs=4900, copies=5000, repair=20) | {"maintenance": {"crews": 100}}
    simulator, steps, batches = Simulator(model_of(study).equipment, 1), [], Simulator.batches

    def counted(*arguments, **options):
        found = list(batches(*arguments, **options))
        steps.extend(batch.steps for batch in found)
        return found

    monkeypatch.setattr(Simulator, "batches", counted)
    assert not simulated_long_run(simulator, SampleSize(1000, 1e6)).settled
    assert sum(steps) < 6e6


def test_memory_does_not_grow_with_the_length():
    simulator, peaks = Simulator(model_of(PUMPS_AND_VALVE).equipment, 1, 1), []
    for until in (1.0, 1e4, 1e7):
        tracemalloc.start()
        steps = sum(batch.steps for batch in simulator.batches(32, until=until))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert steps > 1e6
    assert peaks[2] < 2 * peaks[1] < 500_000


@pytest.mark.parametrize("copies", [4, 5, 8])
def test_too_few_outages_give_bounds_that_hold_and_never_0(copies):
    model = model_of(one_state(WEIBULL, copies=copies, repair=SKEWED | {"mean": 20, "sd": 10}))
    exact, size = model.long_run.figures, SampleSize(1000, 2e5)
    bounds = [simulated_long_run(Simulator(model.equipment, seed, 1), size) for seed in range(20)]
    assert {each.method for each in bounds} == {"bound"}
    assert sum(each.figures.unavailability < exact.unavailability for each in bounds) <= 2
    assert sum(each.figures.frequency < exact.frequency for each in bounds) <= 2


def test_lives_too_long_to_simulate_give_a_bound_on_the_risk():
    model = model_of(one_state({"mean": 1000}, copies=4, repair=10))
    simulator, size = Simulator(model.equipment, 1), SampleSize(1000, 1e6)
    time, risk = risk_bound(simulator, size)
    assert simulated_lives(simulator, size) is None
    assert -np.expm1(-time / model.first_outage.mean) < risk < 0.1
