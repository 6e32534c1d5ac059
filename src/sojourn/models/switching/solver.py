"""A plant's lifetime under each switching model: exact where that can be had, and otherwise simulated."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sojourn.models.interface import Problem, Solution
from sojourn.models.mixture import solver as mixture
from sojourn.models.mixture.mixture import Mixture
from sojourn.models.risk_curve import NO_RISK, Curve
from sojourn.models.switching.exact.ageing import Ageing
from sojourn.models.switching.exact.inversion import Inversion
from sojourn.models.switching.exact.lifetime import Exact
from sojourn.models.switching.exact.restart import Restart
from sojourn.models.switching.exact.state_space import StateSpace, TooLarge
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.switching.simulation.sampling import (
    DEAREST_LIFE,
    LEAST_RUNS,
    Budget,
    Sample,
    paired_gain,
    sample_lives,
    simulated_curve,
)
from sojourn.models.switching.simulation.simulator import Simulator
from sojourn.models.switching.simulation.stretching import Stretch
from sojourn.models.transitions import Transitions
from sojourn.plant.importance import RATE_CUT, Subject, improved
from sojourn.plant.lifetime import Lifetimes
from sojourn.plant.structure.counting import TooComplex

# In about nanoseconds of one core, for all levels of one mix together.
_ANSWER_EFFORT, _CHECK_EFFORT, _GAINS_EFFORT = 1.6e9, 0.5e9, 2e9
_MOST_PAIRS = 20_000
_NO_CURVE = Curve(np.empty(0), np.empty(0), math.nan, math.nan)
_ROUGH = "the exact curve's estimated error is too great"

Gain = tuple[float, float | None]  # with its standard error, if it is simulated


@dataclass(frozen=True, eq=False, kw_only=True)
class SwitchingSolution(Solution):
    """`failures` is the chance of failing in each state. `cause` says why anything had to be simulated.

    `rough` marks an exact curve that misses its tolerance, where no simulation could do better.
    """

    failures: np.ndarray
    endless: bool
    cause: str = ""
    rough: bool = False
    sample: Sample | None = None
    risk_time_stretch: Stretch | None = None


def restart(problem: Problem) -> list[SwitchingSolution | None]:
    return _by_level(problem, Switching.restart)


def ageing(problem: Problem) -> list[SwitchingSolution | None]:
    return _by_level(problem, Switching.ageing)


def _by_level(
    problem: Problem, solve: "Callable[[Switching], SwitchingSolution | None]"
) -> list[SwitchingSolution | None]:
    if problem.transitions is None:  # with no change of state, nothing is renewed or carried over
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
    return [solve(Switching.of(problem, level)) for level in range(1, problem.lifetimes.plant.levels + 1)]


@dataclass(frozen=True, eq=False)
class Switching:
    """One plant, level and operation process. `runs` is None to choose the number of lives by their cost."""

    lifetimes: Lifetimes
    routes: Transitions
    level: int
    idle_wear: float
    permitted: float
    runs: int | None
    seed: int

    @classmethod
    def of(cls, problem: Problem, level: int) -> "Switching":
        assert problem.transitions is not None
        return cls(
            problem.lifetimes,
            problem.transitions,
            level,
            problem.idle_wear,
            problem.permitted,
            problem.runs,
            problem.seed,
        )

    def ageing(self) -> SwitchingSolution | None:
        """None where the lives are too long to simulate and there is no exact route."""
        equipment = self._equipment(self.idle_wear)
        simulator, budget = Simulator(equipment, False, self.seed), self._budget(_ANSWER_EFFORT)
        lasting = equipment.copies * ~equipment.wearing(self.routes.recurrent)
        endless = bool(equipment.states_up(lasting[None])[0, self.routes.recurrent].all())
        if isinstance(self._ageing, str):
            answer = self._simulated(simulator, budget, endless, self._ageing)
            if answer and math.isnan(answer.curve.risk_time) and (curve := self._curve_of_like_states()):
                return replace(answer, curve=curve, curve_simulated=False, risk_time_stretch=None)
            return answer
        return self._solved(Exact(self._ageing[1], self.routes), simulator, budget, endless)

    def restart(self) -> SwitchingSolution | None:
        """An exact answer comes with a sample too, as a check, unless the lives are too long."""
        equipment = self._equipment(idle_wear=0)
        simulator, budget = Simulator(equipment, True, self.seed), self._budget(_ANSWER_EFFORT)
        lasting = [equipment.copies * ~equipment.wearing(np.array([b])) for b in range(len(equipment.roots))]
        endless = bool(equipment.states_up(np.array(lasting)).diagonal()[self.routes.recurrent].all())
        try:
            exact = Exact(Restart(self.lifetimes, self.routes, self.level), self.routes)
        except TooComplex:
            return self._simulated(simulator, budget, endless, "a state's structure is too complex")
        answer = self._solved(exact, simulator, budget, endless)
        least_sojourns = answer.mean / self.routes.state_means.max()
        if answer.sample is not None or least_sojourns * simulator.sojourn_effort > DEAREST_LIFE:
            return answer
        check = replace(self._budget(_CHECK_EFFORT), sharers=self.lifetimes.plant.levels)
        return replace(answer, sample=sample_lives(simulator, self.routes, check))

    def ageing_gains(self, answer: SwitchingSolution) -> tuple[dict[Subject, Gain], bool]:
        """What a lower rate adds to this finite ageing mean, and whether that is given for every subject.

        Each gain takes another solution, so kinds of part come first, and blocks if there is time left.
        """
        plant, routes, equipment = self.lifetimes.plant, self.routes, self._equipment(self.idle_wear)
        kinds = list(dict.fromkeys(kind for name in equipment.blocks for kind in plant.blocks[name].parts))
        if isinstance(self._ageing, str):
            return self._simulated_gains(kinds, answer.sample), False
        damage, model = self._ageing
        exact = Exact(model, routes)
        most = _GAINS_EFFORT / (model.products + 2 * exact.cost(math.inf)[0] + exact.law_cost)
        if len(kinds) > most:
            return self._simulated_gains(kinds, answer.sample), False
        whole = len(kinds) + len(equipment.blocks) <= most
        better = {Subject(None, kind): self._improved(kind) for kind in kinds}
        for number, block in enumerate(equipment.blocks if whole else ()):
            speeds = equipment.speeds * (1 - RATE_CUT * (equipment.owners == number))
            better[Subject(block, None)] = replace(equipment, speeds=speeds)
        return {
            subject: (
                max(Exact(Ageing(each, damage, routes.longest), routes).summary.mean - answer.mean, 0.0),
                None,
            )
            for subject, each in better.items()
        }, whole

    def _simulated_gains(self, kinds: list[str], sample: Sample | None) -> dict[Subject, Gain]:
        """For all the kinds, or for none."""
        if sample is None:
            return {}
        runs = int(min(_GAINS_EFFORT / len(kinds) / sample.lives.effort, _MOST_PAIRS, sample.runs))
        if runs < min(LEAST_RUNS, sample.runs):
            return {}
        gains: dict[Subject, Gain] = {}
        for kind in kinds:
            gain = paired_gain(sample, Simulator(self._improved(kind), False, self.seed), runs)
            if gain is None:
                return {}
            gains[Subject(None, kind)] = gain
        return gains

    def _improved(self, kind: str) -> PlantArrays:
        plant = improved(self.lifetimes.plant, kind)
        return _timed(PlantArrays.of(plant, self.routes.states, self.level, self.idle_wear), self.routes)

    @cached_property
    def _ageing(self) -> tuple[StateSpace, Ageing] | str:
        """The exact model, or why there is none."""
        equipment = self._equipment(self.idle_wear)
        if not equipment.exponential:
            return "it has Weibull parts"
        try:
            damage = StateSpace.of(equipment)
            return damage, Ageing(equipment, damage, self.routes.longest)
        except TooLarge as refusal:
            return str(refusal)

    def _curve_of_like_states(self) -> Curve | None:
        """Where every state needs the same parts with the same laws, a change of state changes nothing."""
        if not self._equipment(self.idle_wear).alike(self.routes.state_means > 0):
            return None
        timed, whole = self.routes.states[self.routes.state_means.argmax()], np.ones(1)
        try:
            return mixture.risk_curve(
                Mixture.of(self.lifetimes, {timed: 1.0}, self.level), whole, self.permitted
            )
        except TooComplex:
            return None

    def _solved(self, exact: Exact, simulator: Simulator, budget: Budget, endless: bool) -> SwitchingSolution:
        """Exact moments. The curve is exact if that is quick, else simulated, else exact at greater cost."""
        mean, sd, failures, _ = exact.summary
        answer = SwitchingSolution(mean, sd, _NO_CURVE, failures=failures, endless=endless)
        curve, cause = self._inverted(exact, insist=simulator.restart)  # whose lives are dear to simulate
        if not cause:
            return replace(answer, curve=curve)
        simulated = self._simulated(simulator, budget, endless, cause)
        if simulated is None or math.isnan(simulated.curve.risk_time):
            if not simulator.restart:
                curve, cause = self._inverted(exact, insist=True)
            if simulated is None or not math.isnan(curve.risk_time):
                return replace(answer, curve=curve, rough=bool(cause))
        return replace(simulated, mean=mean, sd=sd, failures=failures, standard_error=None)

    def _inverted(self, exact: Exact, insist: bool) -> tuple[Curve, str]:
        """The exact curve, and why it will not do, if it will not."""
        try:
            curve, trusted = Inversion(exact, insist).curve(self.permitted)
        except TooLarge as refusal:
            return _NO_CURVE, str(refusal)
        return curve, "" if trusted else _ROUGH

    def _simulated(
        self, simulator: Simulator, budget: Budget, endless: bool, cause: str
    ) -> SwitchingSolution | None:
        if endless and not self.routes.initial[~self.routes.recurrent].any():  # then it cannot fail at all
            return SwitchingSolution(
                math.inf, math.inf, NO_RISK, failures=np.zeros(len(self.routes.states)), endless=endless
            )
        sample = sample_lives(simulator, self.routes, budget)
        if sample is None:
            return None
        curve, stretch = simulated_curve(sample, simulator, self.routes, budget, self.permitted)
        mean, sd, error = (math.inf, math.inf, None) if endless else sample.moments
        failures = np.bincount(self.routes.sources, sample.lives.failures) / sample.runs
        return SwitchingSolution(
            mean,
            sd,
            curve,
            error,
            True,
            failures=failures,
            endless=endless,
            cause=cause,
            sample=sample,
            risk_time_stretch=stretch,
        )

    def _equipment(self, idle_wear: float) -> PlantArrays:
        return _timed(
            PlantArrays.of(self.lifetimes.plant, self.routes.states, self.level, idle_wear), self.routes
        )

    def _budget(self, effort: float) -> Budget:
        return Budget(self.runs, effort / min(self.lifetimes.plant.levels, 5))


def _timed(equipment: PlantArrays, routes: Transitions) -> PlantArrays:
    """Nothing wears in a state that takes no time."""
    return replace(equipment, speeds=equipment.speeds * (routes.state_means > 0)[:, None])
