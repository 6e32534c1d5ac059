"""The mean `ageing` lifetime gained from a lower failure rate, for each kind of part and each block.

Each gain needs the model solved again. Kinds of part come first, and blocks if the limits allow them too.
Past the limits, a simulated solution's first lives are run again with common random numbers, so that most of
the sampling error cancels in the difference.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from sojourn.models.interface import Problem
from sojourn.models.switching.exact.ageing import AgeingKernel
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.switching.simulation.sampling import MIN_RUNS, OVERRUN, STRETCHED_SOJOURNS, Sample
from sojourn.models.switching.simulation.simulator import Simulator
from sojourn.models.switching.solver import Switching, SwitchingSolution
from sojourn.plant.importance import RATE_CUT, Subject, improved

# For all gains together.
MAX_SOLUTIONS, MAX_NODES, MAX_MATRIX_ENTRIES = 1_000, 1e6, 2e8
MAX_STEPS = 4e8
MAX_RUNS = 20_000  # for each gain


class Gain(NamedTuple):
    value: float
    standard_error: float | None = None  # if it is simulated


def ageing_gains(
    problem: Problem, level: int, solution: SwitchingSolution
) -> tuple[dict[Subject, Gain], bool]:
    """The gains over this finite solution, and whether every subject has one."""
    plant, transitions, space = problem.lifetimes.plant, problem.transitions, solution.state_space
    assert transitions is not None
    switching = Switching(problem, transitions, level)
    equipment = switching.equipment(plant, problem.idle_wear)
    kinds = dict.fromkeys(kind for name in equipment.blocks for kind in plant.blocks[name].parts)
    better = {Subject(None, k): switching.equipment(improved(plant, k), problem.idle_wear) for k in kinds}
    nodes, entries = transitions.node_count, max(solution.matrix_entries, 1)
    limit = min(MAX_SOLUTIONS, MAX_NODES / nodes, MAX_MATRIX_ENTRIES / entries)
    if space is None or len(kinds) > limit:
        return _simulated(better, solution.sample, problem.seed) if solution.sample else {}, False
    complete = len(kinds) + len(equipment.blocks) <= limit
    for number, block in enumerate(equipment.blocks if complete else ()):
        speeds = equipment.speeds * (1 - RATE_CUT * (equipment.mode_blocks == number))
        better[Subject(block, None)] = replace(equipment, speeds=speeds)
    gains = {}
    for subject, each in better.items():
        mean = ExactLifetime(AgeingKernel(each, space, transitions.longest), transitions).summary.mean
        gains[subject] = Gain(max(mean - solution.mean, 0.0))
    return gains, complete


def _simulated(better: dict[Subject, PlantArrays], sample: Sample, seed: int) -> dict[Subject, Gain]:
    """For all the subjects, or for none."""
    runs = int(min(MAX_STEPS / len(better) / sample.lives.steps, MAX_RUNS, sample.runs))
    if runs < min(MIN_RUNS, sample.runs):
        return {}
    gains, max_steps = {}, OVERRUN * max(sample.lives.steps, STRETCHED_SOJOURNS)
    for subject, equipment in better.items():
        lives = Simulator(equipment, restart=False, seed=seed).run(sample.table, runs, max_steps)
        if not lives.finished:
            return {}
        differences = lives.times - sample.lives.times[:runs]
        gains[subject] = Gain(float(differences.mean()), float(differences.std(ddof=1) / math.sqrt(runs)))
    return gains
