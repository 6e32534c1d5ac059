import mpmath
import numpy as np
import pytest
from scipy.linalg import expm

from operation_runs import Run, walks
from sojourn.distributions.discrete import Empirical, Fixed
from sojourn.distributions.families import law_from
from sojourn.distributions.survival import variation
from sojourn.operation.first_passage import first_passage
from sojourn.operation.forecast import settling_time, state_probabilities
from sojourn.operation.process import Process
from sojourn.tables.forecast import FIRST_PASSAGE, FORECAST
from stage_runs import evaluate


def law(family, **parameters):
    return law_from({"family": family, **parameters})


def process_of(probabilities, law_of):
    probabilities = np.array(probabilities, float)
    laws = {(source, to): law_of(source, to) for source, to in np.argwhere(probabilities).tolist()}
    size = len(probabilities)
    return Process(tuple(map(str, range(size))), np.eye(size)[0], probabilities, laws)


def random_chain(size, rng):
    weights = rng.random((size, size)) * (rng.random((size, size)) < 0.5) + np.roll(np.eye(size), 1, axis=1)
    np.fill_diagonal(weights, 0)
    return weights / weights.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("means", [[1, 3], [2, 1, 5, 0.5, 3], [1e-4, 1, 1e4, 30]])
def test_a_markov_chain_follows_its_matrix_exponential_within_the_stated_error(means):
    chain = random_chain(len(means), np.random.default_rng(1))
    process = process_of(chain, lambda source, _: law("exponential", mean=means[source]))
    found = state_probabilities(process, process.initial, settling_time(process))
    generator = (chain - np.eye(len(means))) / np.array(means)[:, None]
    exact = np.array([expm(generator * time)[0] for time in found.times])
    assert (np.abs(found.probabilities - exact) <= found.errors).all()
    assert found.errors.max() < 1e-3
    assert exact[-1] == pytest.approx(expm(generator * 50 * found.times[-1])[0], abs=0.02)


def test_odd_laws_agree_with_simulation():
    laws = {
        (0, 1): Empirical(np.array([0.0, 1.3, 7.1]), np.array([2.0, 1, 1])),
        (0, 2): law("lognormal", mu=0, sigma=1.5),
        (1, 0): law("weibull", scale=2, shape=0.5),
        (1, 2): Fixed(0.0),
        (2, 0): law("chimney", edges=[0, 1, 2, 9], masses=[0.1, 0.7, 0.2]),
    }
    process = process_of([[0, 0.6, 0.4], [0.5, 0, 0.5], [1, 0, 0]], lambda *pair: laws[pair])
    found, rng, runs = state_probabilities(process, process.initial, 20), np.random.default_rng(2), 40_000
    state, now, counts = np.zeros(runs, int), np.zeros(runs), np.zeros((len(found.times) + 1, 3))
    while now.min() <= 20:
        following = (rng.random(runs)[:, None] > process.probabilities.cumsum(axis=1)[state]).sum(axis=1)
        later = now.copy()
        for (source, target), own in laws.items():
            rows = (state == source) & (following == target)
            later[rows] += own.sample(rng, rows.sum())
        np.add.at(counts, (np.searchsorted(found.times, now), state), 1)
        np.add.at(counts, (np.searchsorted(found.times, later), state), -1)
        state, now = following, later
    simulated = counts.cumsum(axis=0)[:-1] / runs
    assert (np.abs(found.probabilities - simulated) <= found.errors + 4 * 0.5 / runs**0.5).all()
    assert np.median(found.errors) < 1e-3


@pytest.mark.parametrize(("first", "second"), [(8, 16), (0.77, 1.93), (0.05, 3.3)])
@pytest.mark.parametrize("cycles", [3.3, 41.7, 333.3, 20_000.1])
def test_a_fixed_cycle_is_never_further_off_than_stated(first, second, cycles):
    process = process_of([[0, 1], [1, 0]], lambda source, _: Fixed(float((first, second)[source])))
    found = state_probabilities(process, process.initial, cycles * (first + second))
    exact = found.times % (first + second) < first
    assert (np.abs(found.probabilities[:, 0] - exact) <= found.errors[:, 0] + 1e-9).all()
    assert cycles > 10 or np.median(found.errors) < 1e-4


@pytest.mark.parametrize("seed", range(5))
def test_first_passage_solves_its_equations_even_for_very_rare_states(seed):
    rng = np.random.default_rng(seed)
    chain, means = random_chain(6, rng) * [1, 1, 1e-14, 1, 1, 1], rng.random(6)
    chain /= chain.sum(axis=1, keepdims=True)
    with mpmath.workdps(60):
        for target in range(6):
            rows = [[mpmath.mpf(p) / mpmath.fsum(row) for p in row] for row in chain.tolist()]
            onward = mpmath.matrix(rows)
            onward[:, target] = mpmath.zeros(6, 1)
            exact = mpmath.lu_solve(mpmath.eye(6) - onward, means.tolist())
            assert first_passage(chain, means)[:, target] == pytest.approx(list(map(float, exact)), rel=1e-10)


def test_a_state_that_may_never_come_is_infinitely_far():
    chain = np.array([[0, 1, 0, 0], [0.5, 0, 0.5, 0], [0, 0, 0, 1], [0, 0, 1, 0]])
    expected = [[np.inf, 1, 6, 9], [np.inf, np.inf, 5, 8], [np.inf, np.inf, 7, 3], [np.inf, np.inf, 4, 7]]
    assert first_passage(chain, np.array([1.0, 2, 3, 4])) == pytest.approx(np.array(expected))


def test_variation_of_known_laws():
    assert variation(law("gamma", scale=3, shape=0.25)) == pytest.approx(4, rel=0.01)
    assert variation(law("lognormal", mu=1, sigma=1.2)) == pytest.approx(np.expm1(1.44), rel=0.02)
    assert variation(Fixed(3.0)) == pytest.approx(0, abs=1e-9)


def forecast_of(log, **keys):
    run = Run(log, forecast=keys)
    return evaluate("forecast", run.study, run.outputs)


def test_the_stage_starts_where_it_is_told_and_sets_dead_ends_aside():
    output = forecast_of(walks("a:2 b:3 a:2 b:3 a:2 b:3 a:2 end"), from_state="b", until=4)
    chances = output[FORECAST].set_index(["state", "time"])["probability"]
    assert [chances["b", time] for time in (0, 2, 4)] == pytest.approx([1, 1, 0], abs=1e-6)
    waits = output[FIRST_PASSAGE].set_index(["from_state", "to_state"])["mean_time"]
    assert waits.to_dict() == {("a", "a"): 5, ("a", "b"): 2, ("b", "a"): 3, ("b", "b"): 5}


@pytest.mark.parametrize("start", ["end", "typo"])
def test_a_start_that_cannot_be_used_is_an_error(start):
    output = forecast_of(walks("a b a b end"), from_state=start)
    assert output[FORECAST].empty
    assert [(each.severity, start in each.message) for each in output.findings] == [("error", True)]


def test_two_closed_classes_have_waits_but_no_forecast():
    output = forecast_of(walks("a b a b", "c d c d"))
    assert output[FORECAST].empty
    assert np.isinf(output[FIRST_PASSAGE]["mean_time"]).sum() == 8


def test_a_forecast_that_cannot_follow_a_cycle_says_so():
    output = forecast_of(walks("a:0.77 b:1.93 " * 5), until=1e5)
    assert [(each.severity, each.code) for each in output.findings] == [("warning", "forecast_rough")]
