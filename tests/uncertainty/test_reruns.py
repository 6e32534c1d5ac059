"""Short runs for the slopes of well-known inputs, against closed forms and exact solutions."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from maintained_plants import model_of, one_state
from sojourn.uncertainty.doubts import Doubt, repair_change, wear_change
from sojourn.uncertainty.evidence import Evidence
from sojourn.uncertainty.propagation import Propagation
from sojourn.uncertainty.reruns import EFFORT, Reruns, effort_for
from sojourn.uncertainty.responses import LongRun

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of figures that are 0
ENDS = np.array([0.98, 1.02])


class Counted(LongRun):
    """Keeps the effort of each run. It finds nothing where repairs take over `limit` times as long."""

    def __init__(self, limit=np.inf):
        self.efforts, self.limit = [], limit

    def figures(self, problem):
        self.efforts.append(problem.effort)
        repair = problem.upkeep.maintenance.policies["unit"].repair.mean
        return super().figures(problem) * (1 if repair < 10 * self.limit else np.nan)


def pair(repair, **keys):
    """Two copies in parallel, with a mean life of 100 and a mean repair of 10."""
    model = model_of(one_state({"mean": 100}, repair=repair, copies=2, **keys))
    return replace(model.problem, upkeep=model.upkeep, runs=20_000)


def doubt_moves(response, problem, error=0.0):
    doubts = [
        Doubt("rate", ENDS, partial(wear_change, "part")),
        Doubt("repair", ENDS, partial(repair_change, ["unit"])),
    ]
    estimates, evidence = LongRun().figures(problem), Evidence(None, False, np.empty(0), doubts)
    found = Propagation(response, problem, estimates, error * estimates, evidence)
    return found.doubt_moves[..., 0]


def test_a_well_known_law_costs_an_exact_model_one_solution():
    response, down = Counted(), lambda ratio: (ratio / (1 + ratio)) ** 2
    moves = doubt_moves(response, pair(10))
    assert moves == pytest.approx(np.tile(np.log(down(0.1 * ENDS) / down(0.1)), (2, 1)), rel=0.005)
    assert len(response.efforts) == 2 + 1  # with the unmoved one


def test_short_simulations_give_a_well_known_law_s_exact_moves():
    """Repairs that are all but exponential force the simulation of a cold standby."""
    response, standby = Counted(), {"running": 1, "idle_wear": 0}
    nearly = pair({"family": "gamma", "mean": 10, "sd": 9.999}, **standby)
    moves = doubt_moves(response, nearly, error=0.01)
    ratios = 0.1 * np.append(1, ENDS)
    down = ratios**2 / 2 / (1 + ratios + ratios**2 / 2)
    assert moves == pytest.approx(np.tile(np.log(down[1:] / down[0]), (2, 1)), rel=0.1)
    assert sum(response.efforts) < EFFORT


def test_a_law_whose_wide_step_finds_nothing_is_solved_at_its_own_ends():
    moves = doubt_moves(Counted(limit=1.2), pair(10), error=0.01)[1]
    assert moves == pytest.approx(2 * np.log(ENDS * 1.1 / (1 + 0.1 * ENDS)))


def test_the_noise_of_all_slopes_adds_up_to_one_standard_error():
    error, step, widths = 0.01, 0.4, np.array([0.002, 0.01, 0.03])
    efforts = np.array([effort_for(width, step, len(widths)) for width in widths])
    up, down = np.random.default_rng(1).normal(0, error / np.sqrt(efforts), (2, 20_000, len(widths)))
    half_widths = np.linalg.norm((up - down) / (2 * step) * widths, axis=1)
    assert np.sqrt(np.mean(half_widths**2)) == pytest.approx(error, rel=0.02)


@pytest.mark.parametrize(
    ("needed", "tried"), [(0.03, [0.01, 0.02, 0.04, 0.04]), (1, [0.01, 0.02, 0.04, 0.08, 0.1, 0.1])]
)
def test_a_run_too_short_for_a_figure_is_lengthened_up_to_the_usual_one(needed, tried):
    efforts, problem = [], pair(10)

    def solve(problem):
        efforts.append(problem.effort)
        return np.array([2.0 if problem.effort > needed else np.inf, np.nan])

    found = Reruns(solve, problem, np.array([2, np.nan]), np.array([0.1, 0])).figures(problem, 1e-6)
    assert efforts == pytest.approx(tried)
    assert np.isfinite(found[0]) == (needed < EFFORT)


def test_a_short_long_run_that_has_not_forgotten_the_new_plant_gives_nothing():
    """Frequent failures of one block use up the steps before the other has aged."""
    study = one_state({"mean": 1}, repair={"family": "fixed", "value": 0.1}, copies=2, running=1, idle_wear=0)
    study["components"]["slow"] = {"weibull": {"scale": 1e4, "shape": 3}}
    study["blocks"]["old"] = {"parts": {"slow": 1}, "repair": 10}
    study["states"] = {"on": {"needs": {"series": [{"parallel": ["unit"]}, "old"]}}}
    model = model_of(study)
    short = replace(model.problem, upkeep=model.upkeep, effort=0.01)
    assert np.isnan(LongRun().figures(short)).all()
    assert LongRun().figures(replace(short, effort=EFFORT))[0] > 0
