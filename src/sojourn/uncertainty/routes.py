"""Which `Response` follows each model's published lifetime."""

from functools import cache, partial

import numpy as np

from sojourn.models.interface import Problem, Solution
from sojourn.models.maintained.solver import Maintained
from sojourn.models.registry import AGEING, MAINTAINED, MIXTURE, RESTART, Model
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.exact.restart import RestartKernel
from sojourn.models.switching.solver import Switching
from sojourn.uncertainty.propagation import Response
from sojourn.uncertainty.responses import ExactLife, MixtureLife, SimulatedLife


def life_response(
    model: Model, problem: Problem, level: int, times: np.ndarray, estimates: np.ndarray, exact: bool
) -> Response:
    if model == MAINTAINED and Maintained.of(problem).is_ageing:
        model = AGEING
    if model == MIXTURE or (model != MAINTAINED and problem.transitions is None):
        return MixtureLife(level, times)

    def switching(problem: Problem) -> Switching:
        assert problem.transitions
        return Switching(problem, problem.transitions, level)

    def lifetime(problem: Problem) -> ExactLifetime:
        if model == MAINTAINED:
            return Maintained.of(problem).exact_lifetime()
        own = switching(problem)
        kernel = (
            RestartKernel(problem.lifetimes, own.transitions, level)
            if model == RESTART
            else own.ageing_kernel()
        )
        return ExactLifetime(kernel, own.transitions)

    def solution(problem: Problem) -> Solution | None:
        if model == MAINTAINED:
            return Maintained.of(problem).simulated()
        own = switching(problem)
        return own.simulated(own.simulator(restart=model == RESTART))

    unmoved = cache(partial(lifetime, problem))  # its gradient and every rerun's ratio start from this

    def kept_lifetime(other: Problem) -> ExactLifetime:
        return unmoved() if vars(other) == vars(problem) | {"effort": other.effort} else lifetime(other)

    return ExactLife(kept_lifetime, times, estimates) if exact else SimulatedLife(solution, times)
