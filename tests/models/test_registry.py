"""What holds for every model, through the interface alone."""

import numpy as np
import pytest

from sojourn.distributions.families import law_from
from sojourn.models.interface import Problem
from sojourn.models.registry import MODELS
from sojourn.models.transitions import Transitions
from sojourn.operation.process import Process
from sojourn.plant.equipment import Block, Component, Gate, Life, Plant
from sojourn.plant.lifetime import Lifetimes


def lifetimes(at_least, *states):
    pump = {"pump": Component((Life(2.0), Life(5.0)))}
    gates = {"lines": Gate(at_least, ("line",))}
    return Lifetimes(Plant(2, pump, {"line": Block({"pump": 1}, 2)}, gates, dict.fromkeys(states, "lines")))


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_series_of_exponential_parts_has_their_summed_rate_however_the_state_changes(model):
    law = law_from({"family": "gamma", "scale": 0.02, "shape": 3})
    process = Process(("a", "b"), np.array([1.0, 0.0]), 1 - np.eye(2), {(0, 1): law, (1, 0): law})
    problem = Problem(lifetimes(2, "a", "b"), {"a": 0.5, "b": 0.5}, 0.05, Transitions.of(process), runs=100)
    for solution, rate in zip(model.solve(problem), (4, 10), strict=True):
        times, reliabilities, risks = solution.curve.points(0.05)
        assert (solution.mean, solution.sd) == pytest.approx((1 / rate, 1 / rate))
        assert solution.curve.risk_time == pytest.approx(-np.log(0.95) / rate, rel=1e-3)
        assert reliabilities == pytest.approx(np.exp(-rate * times), abs=1e-3)
        assert reliabilities + risks == pytest.approx(1)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_plant_with_one_state_has_that_states_lifetime(model):
    solutions = model.solve(Problem(lifetimes(1, "on"), {"on": 1.0}))
    assert [solution.mean for solution in solutions] == pytest.approx([1.5 / 2, 1.5 / 5])
