"""Influence values against brute force: give one sojourn more weight, and solve the model again."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from known_plants import PLANTS
from maintained_plants import model_of, random_study
from sojourn.distributions.discrete import Empirical
from sojourn.models.gradient import long_run_gradient
from sojourn.models.maintained.independent import are_independent
from sojourn.models.maintained.solver import Maintained
from sojourn.models.registry import AGEING, MAINTAINED, MIXTURE, RESTART
from sojourn.models.transitions import Transitions
from sojourn.operation.chain import long_run
from sojourn.operation.estimation import estimate
from sojourn.operation.process import Process
from sojourn.uncertainty.combination import combined
from sojourn.uncertainty.evidence import Evidence
from sojourn.uncertainty.gain import gain_ends
from sojourn.uncertainty.influence import Observations
from sojourn.uncertainty.propagation import Propagation
from sojourn.uncertainty.responses import LongRun
from sojourn.uncertainty.routes import life_response
from sojourn.uncertainty.transition_statistics import TransitionStatistics, weighted_sample

STATES, NO_TIMES = ("x", "y", "z"), np.empty(0)
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of figures that are 0


def walk_of(seed, size=45, scale=3.0):
    rng = np.random.default_rng(seed)
    states = np.cumsum(rng.integers(1, 3, size + 1)) % 3
    return states[:-1], states[1:], scale * rng.lognormal(0, 1, size) * (1 + states[1:]) / 3


def process_of(walk, weights, initial=None):
    """With the weighted sojourns themselves as its laws. It starts from its own p_b by default."""
    states, following, durations = walk
    counts, laws = np.zeros((3, 3)), {}
    for pair in set(zip(states.tolist(), following.tolist(), strict=True)):
        own = (states == pair[0]) & (following == pair[1])
        counts[pair], laws[pair] = weights[own].sum(), Empirical(durations[own], weights[own])
    found = Transitions.of(Process(STATES, initial, counts / counts.sum(axis=1, keepdims=True), laws))
    return replace(found, initial=found.shares) if initial is None else found


def observations(walk, process, starts=None):
    size = len(process.states)
    found, kept = estimate(*walk, size, adjust=True), np.ones(size, bool)
    statistics = TransitionStatistics.assumed(
        found.probabilities, found.means, found.counts, found.means, kept
    )
    rows = weighted_sample(
        statistics, walk, np.bincount(walk[0][walk[1] < 0], minlength=size), np.random.default_rng(1)
    )
    statistics.measure(rows)
    return Observations.of(process, statistics, rows, kept, 1.0, np.zeros(size) if starts is None else starts)


def under(model, process):
    shares = dict(zip(STATES, process.shares, strict=True))
    return replace(model.problem, transitions=process, shares=shares, upkeep=model.upkeep)


def propagation(response, problem, walk, starts=None):
    evidence = Evidence(
        observations(walk, problem.transitions, starts), starts is None, np.zeros(3, bool), []
    )
    estimates = response.figures(problem)
    return Propagation(response, problem, estimates, np.zeros(len(estimates)), evidence)


def response_of(name, problem, exact=True):
    if name == "long run":
        return LongRun()
    rough = life_response(name, problem, 1, NO_TIMES, np.ones(2), True).figures(problem)
    times = rough[1:] * 4
    estimates = life_response(name, problem, 1, times, np.append(rough, 1), True).figures(problem)
    return life_response(name, problem, 1, times, estimates, exact)


def by_brute_force(figures, walk, rows, step=0.05):
    """The slopes in the weights of some sojourns, which are numbered as `Observations` has them."""
    order, slopes = np.lexsort((walk[2], walk[0])), []
    for row in order[rows]:
        more, less = (figures(1 + each * (np.arange(len(order)) == row)) for each in (step, -step))
        slopes.append((more - less) / (2 * step))
    return np.array(slopes).T


@pytest.mark.parametrize(
    "name", [MIXTURE, RESTART, AGEING, MAINTAINED, "long run"], ids=lambda each: getattr(each, "name", each)
)
@pytest.mark.parametrize(("seed", "scale"), [(1, 3), (2, 0.02), (4, 30)])
def test_an_adjoint_solve_gives_each_sojourns_influence(name, seed, scale):
    model, walk, rows = model_of(random_study(seed)), walk_of(seed, scale=scale), np.arange(0, 45, 6)
    problem = under(model, process_of(walk, np.ones(45)))
    response = response_of(name, problem)
    found = propagation(response, problem, walk).influence.sojourns
    expected = by_brute_force(
        lambda weights: np.log(response.figures(under(model, process_of(walk, weights)))), walk, rows
    )
    finite = np.isfinite(expected).all(axis=1)
    assert finite.sum() >= 2
    sizes = np.abs(found[finite]).max(axis=1, keepdims=True)
    assert found[finite][:, rows] / sizes == pytest.approx(expected[finite] / sizes, abs=0.03)


def test_the_long_run_of_independent_blocks_has_its_influences():
    model, walk, rows = model_of(random_study(3, independent=True)), walk_of(3), np.arange(0, 45, 4)
    problem = under(model, process_of(walk, np.ones(45)))
    assert are_independent(Maintained.of(problem).equipment)
    expected = by_brute_force(
        lambda weights: np.log(LongRun().figures(under(model, process_of(walk, weights)))), walk, rows
    )
    found = propagation(LongRun(), problem, walk).influence.sojourns[:, rows]
    assert found == pytest.approx(np.nan_to_num(expected), abs=1e-5)


def test_logged_starts_add_their_own_binomial_error():
    model, walk, starts = model_of(random_study(1)), walk_of(1), np.array([12.0, 6, 2])
    problem = under(model, process_of(walk, np.ones(45), starts / 20))
    response = response_of(AGEING, problem)
    means = np.array(
        [response.figures(under(model, process_of(walk, np.ones(45), each)))[0] for each in np.eye(3)]
    )
    found = propagation(response, problem, walk, starts).influence.starts[0]
    assert starts @ found**2 == pytest.approx(np.repeat(means / (means @ starts / 20), [12, 6, 2]).var() / 20)


@pytest.mark.parametrize("keep", [None, 1])
def test_the_gain_is_that_of_keeping_to_the_advised_shares(keep):
    model, walk, advice = model_of(random_study(1)), walk_of(1), np.array([0.6, 0.1, 0.3])

    def problems(weights):
        process = process_of(walk, weights)
        factors = advice / process.shares
        return under(model, process), under(
            model, replace(process.scaled(factors / (factors[keep] if keep else 1)), initial=advice)
        )

    now, then = problems(np.ones(45))
    response = life_response(AGEING, now, 1, NO_TIMES, np.array([1, np.nan]), True)
    slopes = by_brute_force(
        lambda weights: np.diff([response.figures(each)[0] for each in problems(weights)]),
        walk,
        np.arange(45),
    )
    current = propagation(response, now, walk)
    advised = replace(current, problem=then, estimates=response.figures(then))
    brute = current.influence.first(0)._replace(sojourns=slopes)
    half = combined(current.evidence.observed.moves(brute)).ends[1, 0]
    assert gain_ends(current, advised, keep) == pytest.approx(
        advised.estimates[0] - current.estimates[0] + np.array([-half, half]), abs=0.02 * half
    )


@pytest.mark.parametrize("name", [AGEING, MAINTAINED], ids=lambda each: each.name)
def test_differences_of_a_simulation_give_nearly_the_adjoints_width(name):
    model, walk = model_of(random_study(1)), walk_of(1, 300, scale=0.5)
    problem = under(model, process_of(walk, np.ones(300)))
    exact, simulated = (
        np.diff(np.log(propagation(response_of(name, problem, each), problem, walk).interval.ends[:, 0]))
        for each in (True, False)
    )
    assert simulated == pytest.approx(exact, rel=0.25)


def test_influence_under_censoring_is_that_on_the_aalen_johansen_estimate():
    plant = replace(PLANTS["censored"], watch=60)
    walk = plant.walk(120, np.random.default_rng(4))[:3]
    found = estimate(*walk, 4, adjust=True)
    assert found.mass_left.any()
    laws = {
        pair: Empirical(found.means[pair][None], np.ones(1)) for pair in map(tuple, np.argwhere(found.counts))
    }
    process = Transitions.of(replace(plant.process, probabilities=found.probabilities, laws=laws))

    def shares(copies):
        again = estimate(*(np.repeat(part, copies) for part in walk), 4, adjust=True)
        return long_run(again.probabilities, again.means).limit

    rows = np.arange(0, len(walk[0]), 5)
    expected = by_brute_force(lambda weights: shares(np.round(100 * weights).astype(int)), walk, rows, 0.01)
    influence = observations(walk, process).influence(long_run_gradient(process, np.eye(4)))
    assert influence.sojourns[:, rows] == pytest.approx(expected, abs=1e-6)


def test_two_sojourns_in_a_state_get_students_interval():
    """The other states' many sojourns are all but equal, so they add nothing."""
    states = np.array([0, 1, 2] * 2 + [0, 1] * 200 + [0])
    durations = np.where(states[:-1] == 2, 0, 1 + 1e-4 * (np.arange(406) % 4))
    durations[states[:-1] == 2] = 1, 3
    walk = states[:-1], states[1:], durations
    observed = observations(walk, process := process_of(walk, np.ones(406)))
    gradient = long_run_gradient(process, np.eye(3)[2:])
    only_mean = gradient._replace(worths=(process.sources == 2)[None, :, None] * gradient.knots)
    ends = combined(observed.moves(observed.influence(only_mean))).ends.ravel()
    assert 2 + ends == pytest.approx(stats.ttest_1samp([1, 3], 0).confidence_interval())


def simulated_beside_exact(problem, walk, starts=None, copies=1):
    """The `ageing` model's propagations, from a log that holds the walk so many times."""
    log = tuple(np.tile(part, copies) for part in walk)
    exact = propagation(response_of(AGEING, problem), problem, log, starts)
    errors = exact.estimates * [0.003, 0.01, 0]
    return replace(exact, response=response_of(AGEING, problem, exact=False), errors=errors), exact


def test_a_long_logs_short_simulations_give_nearly_the_adjoints_width():
    model, walk = model_of(random_study(1)), walk_of(1, 300, scale=0.5)
    found = simulated_beside_exact(under(model, process_of(walk, np.ones(300))), walk, copies=100)
    simulated, exact = (np.linalg.norm(each.influence.sojourns[0]) for each in found)
    assert simulated == pytest.approx(exact, rel=0.25)


@pytest.mark.parametrize("scale", [0.002, 0.5, 30])
def test_a_simulation_gives_nearly_the_adjoints_error_from_the_start(scale):
    model, walk, starts = model_of(random_study(1)), walk_of(1, scale=scale), np.array([12.0, 6, 2])
    problem = under(model, process_of(walk, np.ones(45), starts / 20))
    found = simulated_beside_exact(problem, walk, starts)
    simulated, exact = (np.sqrt(each.influence.starts[:2] ** 2 @ starts) for each in found)
    assert simulated == pytest.approx(exact, rel=0.25, abs=0.003)
