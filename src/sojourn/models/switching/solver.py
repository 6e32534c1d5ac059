"""The `restart` and `ageing` models: which figures are exact, and which are simulated.

1. The mean and sd are exact if the model has a sojourn kernel. `restart` has one unless a structure is too
   complex, and `ageing` if its parts are exponential and its state space is within the limits.
2. The curve and risk time are then exact too, if the inversion is within its size limits and its tolerance.
3. What is left is simulated.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from sojourn.models.interface import Problem, Solution
from sojourn.models.mixture import solver as mixture
from sojourn.models.mixture.mixture import Mixture
from sojourn.models.risk_curve import NO_CURVE, NO_RISK, Curve
from sojourn.models.switching.exact.ageing import AgeingKernel
from sojourn.models.switching.exact.inversion import MAX_COEFFICIENTS, Inversion
from sojourn.models.switching.exact.lifetime import ExactLifetime
from sojourn.models.switching.exact.restart import RestartKernel
from sojourn.models.switching.exact.state_space import StateSpace, TooLarge
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.switching.simulation.sampling import (
    MAX_RESTART_STEPS,
    MAX_RUNS,
    Sample,
    SampleSize,
    sample_lives,
    simulated_curve,
)
from sojourn.models.switching.simulation.simulator import Simulator
from sojourn.models.switching.simulation.stretching import Stretch
from sojourn.models.transitions import Transitions
from sojourn.plant.equipment import Plant
from sojourn.plant.structure.errors import TooComplex

# Caps on simulated steps, shared among the levels: for a result, and for the check of an exact mean.
RESULT_STEPS, CHECK_STEPS = 3e8, 1.5e8
CHECK_RUNS = 1_000  # the lives of such a check, as many as in E. Kuligowska's simulation
REQUESTED_STEPS = 3e9  # where the study sets the number of lives
MAX_CURVE_NODES = 500_000  # of the sojourn laws, for an exact `ageing` curve
RARE_RISK = 1e-4  # simulation may miss a smaller one, so the limits on an exact curve are eased


@dataclass(frozen=True, eq=False, kw_only=True)
class SwitchingSolution(Solution):
    failures: np.ndarray  # (states,): the probability of failing in each
    endless: bool  # whether the plant can live for ever
    cause: str = ""  # why anything had to be simulated
    rough: bool = False  # whether an exact curve misses its tolerance, where no simulation could do better
    sample: Sample | None = None
    risk_time_stretch: Stretch | None = None
    # Of an exact `ageing` solution, for its gains.
    state_space: StateSpace | None = None
    matrix_entries: int = 0


def restart(problem: Problem) -> list[SwitchingSolution | None]:
    return [each.restart() for each in _levels(problem)] or _one_state(problem)


def ageing(problem: Problem) -> list[SwitchingSolution | None]:
    return [each.ageing() for each in _levels(problem)] or _one_state(problem)


def _levels(problem: Problem) -> list["Switching"]:
    levels = range(1, problem.lifetimes.plant.levels + 1)
    return [Switching(problem, problem.transitions, level) for level in levels if problem.transitions]


def _one_state(problem: Problem) -> list[SwitchingSolution | None]:
    """With no change of state, nothing is renewed or carried over, and both models are the mixture."""
    try:
        solutions = mixture.solve(problem)
    except TooComplex:  # which the state's own lifetime has reported
        return []
    return [
        SwitchingSolution(
            **vars(each), failures=np.isfinite([each.mean]) * 1.0, endless=math.isinf(each.mean)
        )
        for each in solutions
    ]


@dataclass(frozen=True, eq=False)
class Switching:
    """A problem at one level. There is no solution if none is exact and lives are too long to simulate."""

    problem: Problem
    transitions: Transitions
    level: int

    def ageing(self) -> SwitchingSolution | None:
        simulator = self.simulator(restart=False)
        try:
            model = self.ageing_kernel()
        except TooLarge as refusal:
            return self._simulated_ageing(simulator, str(refusal))
        solution = self._exact(ExactLifetime(model, self.transitions), simulator)
        return replace(solution, state_space=model.space, matrix_entries=model.matrix_entries)

    def ageing_kernel(self) -> AgeingKernel:
        """Raises `TooLarge`."""
        equipment = self.equipment(self.problem.lifetimes.plant, self.problem.idle_wear)
        if not equipment.exponential:
            raise TooLarge("it has Weibull parts")
        return AgeingKernel(equipment, StateSpace.of(equipment), self.transitions.longest)

    def simulator(self, restart: bool) -> Simulator:
        equipment = self.equipment(self.problem.lifetimes.plant, 0 if restart else self.problem.idle_wear)
        return Simulator(equipment, restart, self.problem.seed)

    def restart(self) -> SwitchingSolution | None:
        """An exact solution comes with a sample too, as a check, unless the lives are too long."""
        simulator = self.simulator(restart=True)
        try:
            model = RestartKernel(self.problem.lifetimes, self.transitions, self.level)
        except TooComplex:
            return self.simulated(simulator, "a state's structure is too complex")
        solution = self._exact(ExactLifetime(model, self.transitions), simulator)
        min_sojourns = solution.mean / self.transitions.state_means.max()
        if solution.sample or min_sojourns * simulator.sojourn_steps > MAX_RESTART_STEPS:
            return solution
        runs, levels = self.problem.runs, self.problem.lifetimes.plant.levels
        size = SampleSize(runs or CHECK_RUNS, (REQUESTED_STEPS if runs else CHECK_STEPS) / levels)
        return replace(solution, sample=sample_lives(simulator, self.transitions, size))

    def equipment(self, plant: Plant, idle_wear: float) -> PlantArrays:
        """Nothing wears in a state that takes no time."""
        arrays = PlantArrays.of(plant, self.transitions.states, self.level, idle_wear)
        return replace(arrays, speeds=arrays.speeds * (self.transitions.state_means > 0)[:, None])

    def _exact(self, exact: ExactLifetime, simulator: Simulator) -> SwitchingSolution:
        """Exact moments, with the exact curve if it will do, and else with a simulated one."""
        mean, sd, failures, _ = exact.summary
        curve, fault = self._inverted(exact, simulator)
        simulated = self.simulated(simulator, fault) if fault else None
        if simulated and (math.isnan(curve.risk_time) or not math.isnan(simulated.curve.risk_time)):
            return replace(simulated, mean=mean, sd=sd, failures=failures, standard_error=None)
        endless = self._endless(simulator)
        return SwitchingSolution(mean, sd, curve, failures=failures, endless=endless, rough=bool(fault))

    def _inverted(self, exact: ExactLifetime, simulator: Simulator) -> tuple[Curve, str]:
        """The exact curve, and why it will not do, if it will not."""
        permitted = self.problem.permitted
        rare = min(permitted, 1 - permitted) < RARE_RISK
        if not (simulator.restart or rare) and self.transitions.node_count > MAX_CURVE_NODES:
            return NO_CURVE, "it has too many sojourn laws for an exact curve"
        try:
            curve, accurate = Inversion(exact, MAX_COEFFICIENTS * (10 if rare else 1)).curve(permitted)
        except TooLarge as refusal:
            return NO_CURVE, str(refusal)
        return curve, "" if accurate else "the exact curve's estimated error is too great"

    def simulated(self, simulator: Simulator, cause: str = "") -> SwitchingSolution | None:
        problem, transitions, endless = self.problem, self.transitions, self._endless(simulator)
        if endless and not transitions.initial[~transitions.recurrent].any():  # then it cannot fail at all
            failures = np.zeros(len(transitions.states))
            return SwitchingSolution(math.inf, math.inf, NO_RISK, failures=failures, endless=True)
        steps = RESULT_STEPS / problem.lifetimes.plant.levels
        size = SampleSize(problem.runs, REQUESTED_STEPS) if problem.runs else SampleSize(MAX_RUNS, steps)
        if (sample := sample_lives(simulator, transitions, size.part(problem.effort))) is None:
            return None
        steps *= problem.effort
        curve, stretch = simulated_curve(sample, simulator, transitions, steps, problem.permitted)
        mean, sd, error = (math.inf, math.inf, None) if endless else sample.moments
        return SwitchingSolution(
            mean,
            sd,
            curve,
            error,
            curve_simulated=True,
            failures=np.bincount(transitions.sources, sample.lives.failures) / sample.runs,
            endless=endless,
            cause=cause,
            sample=sample,
            risk_time_stretch=stretch,
        )

    def _simulated_ageing(self, simulator: Simulator, cause: str) -> SwitchingSolution | None:
        """A risk too small to simulate still has an exact time if a change of state changes nothing."""
        solution, means = self.simulated(simulator, cause), self.transitions.state_means
        if not (solution and math.isnan(solution.curve.risk_time) and simulator.equipment.alike(means > 0)):
            return solution
        shares = {self.transitions.states[means.argmax()]: 1.0}
        try:
            held = Mixture.of(self.problem.lifetimes, shares, self.level)
            curve = mixture.risk_curve(held, np.ones(1), self.problem.permitted)
        except TooComplex:
            return solution
        return replace(solution, curve=curve, curve_simulated=False, risk_time_stretch=None)

    def _endless(self, simulator: Simulator) -> bool:
        """Whether blocks that never wear keep every recurrent state up."""
        equipment, recurrent = simulator.equipment, np.flatnonzero(self.transitions.recurrent)
        worn_in = recurrent[:, None] if simulator.restart else [recurrent] * len(recurrent)
        lasting = np.array([equipment.copies * ~equipment.wearing(states) for states in worn_in])
        return bool(equipment.states_up(lasting)[:, recurrent].diagonal().all())
