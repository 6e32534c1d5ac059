"""A plant's lifetime under each switching model: exact where that can be had, and otherwise simulated."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sojourn.reliability.counting import TooComplex
from sojourn.reliability.importance import RATE_CUT, Subject, improved
from sojourn.reliability.lifetime import Lifetimes
from sojourn.reliability.mixture import RISK_TIME_ACCURACY, Mixture
from sojourn.reliability.switching.ageing import Ageing
from sojourn.reliability.switching.curves import NO_RISK, Curve
from sojourn.reliability.switching.damage import Damage, TooLarge
from sojourn.reliability.switching.equipment import Equipment
from sojourn.reliability.switching.exact import Exact
from sojourn.reliability.switching.inversion import Inversion
from sojourn.reliability.switching.restart import Restart
from sojourn.reliability.switching.routes import Routes
from sojourn.reliability.switching.sampling import (
    DEAREST_LIFE,
    LEAST_RUNS,
    Budget,
    Sample,
    paired_gain,
    sample_lives,
    simulated_curve,
)
from sojourn.reliability.switching.simulation import Simulator
from sojourn.reliability.switching.stretching import Stretch

# In about nanoseconds of one core, for all levels of one mix together.
_ANSWER_EFFORT, _CHECK_EFFORT, _GAINS_EFFORT = 1.6e9, 0.5e9, 2e9
_MOST_PAIRS = 20_000
_NO_CURVE = Curve(np.empty(0), np.empty(0), math.nan, math.nan)
_ROUGH = "the exact curve's estimated error is too great"

Gain = tuple[float, float | None]  # with its standard error, if it is simulated


@dataclass(frozen=True, eq=False)
class Answer:
    """`failures` is the chance of failing in each state. `cause` says why anything had to be simulated.

    `rough` marks an exact curve that misses its tolerance, where no simulation could do better.
    """

    mean: float
    sd: float
    failures: np.ndarray
    curve: Curve
    endless: bool
    standard_error: float | None = None
    curve_simulated: bool = False
    cause: str = ""
    rough: bool = False
    sample: Sample | None = None
    risk_time_stretch: Stretch | None = None


@dataclass(frozen=True, eq=False)
class Switching:
    """One plant, level and operation process. `runs` is None to choose the number of lives by their cost."""

    lifetimes: Lifetimes
    routes: Routes
    level: int
    idle_wear: float
    permitted: float
    runs: int | None
    seed: int

    def ageing(self) -> Answer | None:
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

    def restart(self) -> Answer | None:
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

    def ageing_gains(self, answer: Answer) -> tuple[dict[Subject, Gain], bool]:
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

    def _improved(self, kind: str) -> Equipment:
        plant = improved(self.lifetimes.plant, kind)
        return _timed(Equipment.of(plant, self.routes.states, self.level, self.idle_wear), self.routes)

    @cached_property
    def _ageing(self) -> tuple[Damage, Ageing] | str:
        """The exact model, or why there is none."""
        equipment = self._equipment(self.idle_wear)
        if not equipment.exponential:
            return "it has Weibull parts"
        try:
            damage = Damage.of(equipment)
            return damage, Ageing(equipment, damage, self.routes.longest)
        except TooLarge as refusal:
            return str(refusal)

    def _curve_of_like_states(self) -> Curve | None:
        """Where every state needs the same parts with the same laws, a change of state changes nothing."""
        if not self._equipment(self.idle_wear).alike(self.routes.state_means > 0):
            return None
        timed, whole = self.routes.states[self.routes.state_means.argmax()], np.ones(1)
        try:
            mixture = Mixture.of(self.lifetimes, {timed: 1.0}, self.level)
        except TooComplex:
            return None
        times, risk_time = mixture.curve_times(whole), mixture.risk_time(whole, self.permitted)
        risks = np.maximum.accumulate(mixture.chances(whole, times)[1])
        return Curve(times, risks, risk_time, RISK_TIME_ACCURACY * risk_time)

    def _solved(self, exact: Exact, simulator: Simulator, budget: Budget, endless: bool) -> Answer:
        """Exact moments. The curve is exact if that is quick, else simulated, else exact at greater cost."""
        mean, sd, failures, _ = exact.summary
        answer = Answer(mean, sd, failures, _NO_CURVE, endless)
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

    def _simulated(self, simulator: Simulator, budget: Budget, endless: bool, cause: str) -> Answer | None:
        if endless and not self.routes.initial[~self.routes.recurrent].any():  # then it cannot fail at all
            return Answer(math.inf, math.inf, np.zeros(len(self.routes.states)), NO_RISK, endless)
        sample = sample_lives(simulator, self.routes, budget)
        if sample is None:
            return None
        curve, stretch = simulated_curve(sample, simulator, self.routes, budget, self.permitted)
        mean, sd, error = (math.inf, math.inf, None) if endless else sample.moments
        failures = np.bincount(self.routes.sources, sample.lives.failures) / sample.runs
        return Answer(mean, sd, failures, curve, endless, error, True, cause, False, sample, stretch)

    def _equipment(self, idle_wear: float) -> Equipment:
        return _timed(
            Equipment.of(self.lifetimes.plant, self.routes.states, self.level, idle_wear), self.routes
        )

    def _budget(self, effort: float) -> Budget:
        return Budget(self.runs, effort / min(self.lifetimes.plant.levels, 5))


def _timed(equipment: Equipment, routes: Routes) -> Equipment:
    """Nothing wears in a state that takes no time."""
    return replace(equipment, speeds=equipment.speeds * (routes.state_means > 0)[:, None])
