from dataclasses import replace

import numpy as np
import pytest

from coverage_trials import ageing
from known_plants import PLANTS
from sojourn.distributions.survival import variation
from sojourn.models.switching.exact.state_space import StateSpace
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.uncertainty.sensitivity import Sensitivity
from sojourn.uncertainty.surrogate import Processes, Surrogate

EXPONENTIAL = replace(PLANTS["skewed"], law={"family": "exponential", "mean": 1})


def surrogate(plant):
    equipment = PlantArrays.of(plant.study.plant, plant.process.states, 1, plant.study.idle_wear)
    return Surrogate(equipment, StateSpace.of(equipment), *np.nonzero(plant.process.probabilities))


def operation(plant, process):
    means = np.array([law.mean for _, law in sorted(process.laws.items())])
    means *= plant.study.time_units.sojourn_in_lifetime
    residuals = means * (1 + variation(process.laws[0, 1])) / 2
    chances = process.probabilities[process.probabilities > 0]
    return Processes(*(part[None] for part in (process.initial, chances, means, residuals)))


def stretched(process, factors):
    return replace(process, laws={pair: law.scaled(factors[pair[0]]) for pair, law in process.laws.items()})


@pytest.mark.parametrize("slower", [0.001, 1, 100])
def test_it_is_exact_for_exponential_sojourns_of_any_length(slower):
    process = stretched(EXPONENTIAL.process, [slower] * 4)
    exact, model, own = (
        ageing(EXPONENTIAL.study, process),
        surrogate(EXPONENTIAL),
        operation(EXPONENTIAL, process),
    )
    assert model.means(own) == pytest.approx([exact["mean"]], rel=1e-3)
    assert model.risks(own, np.array([exact["risk_time"]])) == pytest.approx([0.05], rel=0.02)


@pytest.mark.parametrize("part", range(4))
def test_slopes_match_finite_differences(part):
    plant = PLANTS["skewed"]
    model, own = surrogate(plant), operation(plant, plant.process)
    move = own[part] * np.random.default_rng(part).normal(size=own[part].shape) * 1e-4
    if part == 1:  # each state's chances must still sum to 1
        move -= own[part] * np.bincount(model.sources, move[0])[model.sources]
    ahead, behind = (own._replace(**{own._fields[part]: own[part] + sign * move}) for sign in (1, -1))
    change = (model.means(ahead) - model.means(behind))[0] / 2
    assert (model.mean_slopes(own)[part] * move).sum() == pytest.approx(change, rel=1e-4)
    change = (model.risks(ahead, np.array([0.03])) - model.risks(behind, np.array([0.03])))[0] / 2
    assert (model.risk_slopes(own, 0.03)[part] * move).sum() == pytest.approx(change, rel=1e-3)


@pytest.mark.parametrize("name", ["skewed", "censored"])
def test_the_ends_are_those_of_the_exact_solver_on_every_resample(name):
    plant, rng = PLANTS[name], np.random.default_rng(1)
    processes = [stretched(plant.process, rng.lognormal(0, 0.4, 4)) for _ in range(39)]
    resamples = Processes(*map(np.vstack, zip(*(operation(plant, each) for each in processes), strict=True)))
    sensitivity = Sensitivity(surrogate(plant), operation(plant, plant.process), resamples)
    centre, each = ageing(plant.study, plant.process), [ageing(plant.study, own) for own in processes]
    found = {
        "mean": sensitivity.mean_ends(centre["mean"]),
        "risk_time": sensitivity.risk_time_ends(centre["risk_time"], 0.05),
    }
    for figure, ends in found.items():
        exact = np.sort([own[figure] for own in each])[[0, -1]]
        assert ends == pytest.approx(exact, abs=0.06 * (exact[1] - exact[0]))
    assert np.isnan(sensitivity.mean_ends(1.3 * centre["mean"])).all()
