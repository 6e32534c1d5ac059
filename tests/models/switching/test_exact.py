"""The exact solver against Markov chains, closed forms and the model's limits."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

from sojourn.distributions.families import law_from
from sojourn.models.mixture.mixture import Mixture
from sojourn.models.switching.exact.ageing import AgeingKernel
from sojourn.models.switching.exact.inversion import CURVE_TOLERANCE, Inversion
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.exact.restart import RestartKernel
from sojourn.models.switching.exact.state_space import StateSpace, TooLarge
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.transitions import Transitions
from sojourn.plant.equipment import Block, Component, Gate, Life, Plant
from sojourn.plant.lifetime import Lifetimes, log_of
from switching_plants import LAWS, cycle, law, lines, markov_chain, process_of, random_case


def exact(plant, process, restart=False, idle_wear=1.0):
    transitions = Transitions.of(process)
    if restart:
        return ExactLifetime(RestartKernel(Lifetimes(plant), transitions, 1), transitions)
    equipment = PlantArrays.of(plant, transitions.states, 1, idle_wear)
    return ExactLifetime(AgeingKernel(equipment, StateSpace.of(equipment), transitions.longest), transitions)


def curve_of(solved, permitted):
    curve, trusted = Inversion(solved).curve(permitted)
    assert trusted
    return curve


@pytest.mark.parametrize("spec", [*LAWS, {"family": "lognormal", "mu": 0, "sigma": 3.5}], ids=str)
def test_quadrature_keeps_a_laws_mass_mean_and_second_moment(spec):
    sojourn = law_from(spec)
    transitions = Transitions.of(cycle(a=sojourn, b=sojourn), unit=3)
    measures, times, weights = transitions.quadrature[0].nodes(np.array([0.3, 1.1, 5]))
    ends, survival = weights * (measures == 0), weights * (measures == 1)
    assert [ends.sum(), ends @ times / 3, survival.sum() / 3] == pytest.approx(
        [1, *[sojourn.mean] * 2], rel=1e-8
    )
    assert 2 * survival @ times == pytest.approx(ends @ times**2, rel=1e-7)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_exponential_sojourns_agree_with_the_full_markov_chain(seed, restart):
    plant, process, idle_wear = random_case(seed, LAWS[:1])
    start, rates = markov_chain(plant, process, idle_wear, restart)
    generator = rates - np.diag(rates.sum(axis=1))
    visits = np.linalg.solve(-generator[:-1, :-1].T, start[:-1])
    second = 2 * np.linalg.solve(-generator[:-1, :-1].T, visits).sum()
    solved, permitted = exact(plant, process, restart, idle_wear), [0.05, 1e-4, 1e-9, 0.9][seed % 4]
    assert solved.summary.mean == pytest.approx(visits.sum(), rel=1e-10)
    assert solved.summary.sd == pytest.approx(math.sqrt(second - visits.sum() ** 2), rel=1e-10)
    curve = curve_of(solved, permitted)
    around = curve.risk_time + curve.risk_time_error * np.array([-1, 1])
    early, late, *risks = (start @ expm(generator * time)[:, -1] for time in [*around, *curve.times[20::60]])
    assert early < permitted < late
    assert curve.risk_time_error < 1e-4 * curve.risk_time
    assert curve.risks[20::60] == pytest.approx(risks, abs=1e-7)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize(("sojourn", "other"), [(1e-8, 3e-9), (1e-13, 1e-12), (1e-9, 50), (1e4, 1e-3)])
def test_nothing_cancels_whatever_the_time_scales(sojourn, other, restart):
    plant, process = lines(3, {"a": 1, "b": 2}), cycle(a=law(mean=sojourn), b=law(mean=other))
    start, rates = markov_chain(plant, process, 0.25, restart)
    with mpmath.workdps(80):
        matrix = -mpmath.matrix(rates[:-1, :-1].tolist())
        for row in range(len(matrix)):
            matrix[row, row] += mpmath.fsum(rates[row])
        first = mpmath.lu_solve(matrix, mpmath.ones(len(matrix), 1))
        mean, second = (mpmath.fdot(start, each) for each in (first, 2 * mpmath.lu_solve(matrix, first)))
        wanted = float(mean), float(mpmath.sqrt(second - mean**2))
    assert exact(plant, process, restart, 0.25).summary[:2] == pytest.approx(wanted, rel=1e-9)


def test_a_restart_life_that_ends_in_the_far_tail_of_a_sojourn():
    """All 40 copies must fail within one exponential sojourn, which takes about 40 mean sojourns."""
    mean = 1e-3
    failing = math.prod(live / (live + 1 / mean) for live in range(1, 41))
    solved = exact(lines(40, {"a": 1, "b": 1}), cycle(a=law(mean=mean), b=law(mean=mean)), restart=True)
    assert solved.summary.mean == pytest.approx(mean * (1 - failing) / failing, rel=1e-8)
    assert curve_of(solved, 0.05).risk_time == pytest.approx(-math.log(0.95) * mean / failing, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_ageing_tends_to_the_mixture_over_the_starting_probabilities(seed):
    gaps = []
    for sojourn in (10, 1e3, 1e7):
        plant, process, idle_wear = random_case(seed, [LAWS[0], *LAWS[5:8]], mean_sojourn=sojourn)
        plant = replace(plant, needs={state: gate or "g0" for state, gate in plant.needs.items()})
        lives = [Lifetimes(plant).of(state, 1) for state in process.states]
        mixture = Mixture(lives).moments(process.initial)
        solved = exact(plant, process, idle_wear=idle_wear)
        gaps.append(abs(solved.summary.mean / mixture.mean - 1))
    assert gaps[0] > gaps[2] and gaps[1] < 1e-2 and gaps[2] < 1e-6
    assert solved.summary.sd == pytest.approx(mixture.sd, rel=1e-5)
    assert solved.summary.failures == pytest.approx(process.initial, abs=1e-6)
    curve = curve_of(solved, 0.05)
    risks = process.initial @ [life.probabilities(log_of(curve.times))[1] for life in lives]
    assert curve.risks == pytest.approx(risks, abs=1e-6)


def shift_risk(time, first, second):
    """One of three lines will do for `first`, and then all three are needed for `second`, over and over."""
    into = time % (first + second)
    if into >= first:
        return -math.expm1(-3 * time)
    worn = -math.expm1(-3 * (time - into))
    return worn + (1 - worn) * (-math.expm1(-into)) ** 3


@pytest.mark.parametrize("permitted", [0.5, 0.05, 1e-3, 1e-12])
@pytest.mark.parametrize(("first", "second"), [(0.5, 0.25), (0.05, 0.01), (3e-4, 1e-5), (2e-6, 1e-6)])
def test_fixed_shifts_make_steps_that_stay_within_the_stated_errors(first, second, permitted):
    shifts = cycle(a=law("fixed", value=first), b=law("fixed", value=second))
    curve = curve_of(exact(lines(3, {"a": 1, "b": 3}), shifts), permitted)
    true = math.exp(brentq(lambda log: shift_risk(math.exp(log), first, second) - permitted, -30, 5))
    assert abs(curve.risk_time - true) <= curve.risk_time_error < 0.02 * true
    risks = [shift_risk(time, first, second) for time in curve.times]
    assert curve.risks == pytest.approx(risks, abs=CURVE_TOLERANCE)


@pytest.mark.parametrize(("needed", "permitted"), [(1, 1e-20), (2, 1e-12), (4, 1e-30)])
def test_tiny_risks_keep_their_digits(needed, permitted):
    plant = lines(4, {"a": needed, "b": needed})
    curve = curve_of(exact(plant, cycle(a=law(mean=1e-6), b=law("uniform", low=0, high=1))), permitted)
    assert Lifetimes(plant).of("a", 1).probabilities(log_of(curve.risk_time))[1] == pytest.approx(
        permitted, rel=1e-5, abs=0
    )


def test_many_copies_are_lumped():
    solved = exact(lines(5000, {"a": 4940, "b": 4940}), cycle(a=law(mean=0.01), b=law("fixed", value=0.004)))
    stages = 1 / np.arange(4940, 5001)
    assert solved.summary[:2] == pytest.approx((stages.sum(), math.hypot(*stages)), rel=1e-9)


def in_a_row(count, at_least):
    blocks = {f"block {number}": Block({"pump": 1 + number}) for number in range(count)}
    gates = {"all": Gate(at_least, tuple(blocks))}
    return PlantArrays.of(Plant(1, {"pump": Component((Life(1),))}, blocks, gates, {"a": "all"}), ["a"], 1, 1)


def test_a_long_series_has_two_equipment_states_and_a_wide_parallel_too_many():
    assert len(StateSpace.of(in_a_row(300, 300)).live) == 2
    with pytest.raises(TooLarge, match="over 1,100 equipment states"):
        StateSpace.of(in_a_row(300, 1))


@pytest.mark.parametrize("restart", [False, True])
def test_a_plant_that_can_fail_only_at_the_start(restart):
    process = process_of({pair: (1, law(mean=1)) for pair in [("start", "a"), ("a", "b"), ("b", "a")]})
    solved = exact(lines(1, {"start": 1, "a": 0, "b": 0}), process, restart)
    assert solved.summary.mean == math.inf
    assert solved.summary.failures == pytest.approx([0.5, 0, 0])
    curve = curve_of(solved, 0.25)
    assert curve.risks == pytest.approx(-np.expm1(-2 * curve.times) / 2, abs=1e-7)
    assert curve.risk_time == pytest.approx(math.log(2) / 2, rel=1e-4)
    assert curve_of(solved, 0.6).risk_time == math.inf


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_vast_restart_life_has_its_risk_time():
    """Forty spares must all fail in one sojourn, so the life is exponential with a mean near 1e200."""
    plant = lines(40, {"a": 1, "b": 1}, rate=1e-5)
    day = law_from({"family": "fixed", "value": 1})
    solved, mean = exact(plant, cycle(a=day, b=day), restart=True), (-math.expm1(-1e-5)) ** -40
    assert solved.summary.mean == pytest.approx(mean)
    assert curve_of(solved, 0.05).risk_time == pytest.approx(-mean * math.log(0.95), rel=1e-4)
