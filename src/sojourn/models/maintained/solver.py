"""The `maintained` model: which route gives each figure.

The long run is by the first of these that can give it: `independent` copies, the `markov` renewal equations,
or `simulation`. The first outage is by the second or the third. A plant that is not repaired, and is run as
`ageing` takes it to be, is left to that model.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sojourn.models.gradient import Gradient
from sojourn.models.interface import Problem, Solution, Upkeep
from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.independent import Independent, are_independent
from sojourn.models.maintained.long_run import Histories, LongRun
from sojourn.models.maintained.markov.chain import Chain, why_not_markov
from sojourn.models.maintained.markov.renewal_equations import FirstOutage
from sojourn.models.maintained.markov.stationary import Stationary
from sojourn.models.maintained.simulation import estimates
from sojourn.models.maintained.simulation.simulator import Simulator
from sojourn.models.risk_curve import LAST_RELIABILITY, NO_CURVE, Curve, thinned
from sojourn.models.switching.exact.inversion import RISK_TIME_TOLERANCE, Inversion
from sojourn.models.switching.exact.lifetime import ExactLifetime, Summary
from sojourn.models.switching.exact.state_space import TooLarge
from sojourn.models.switching.simulation.sampling import FinishedLives, SampleSize, staircase
from sojourn.models.switching.solver import Switching, ageing
from sojourn.plant.structure.errors import TooComplex

# Caps on the simulated steps of each estimate: by default, and where the study sets the number of lives.
STEPS, REQUESTED_STEPS = 1e8, 2e9
RUNS = 100_000
_RARE = 1_000  # times the longest mean repair or sojourn: a mean life past which outages are rare events


@dataclass(frozen=True, eq=False, kw_only=True)
class FirstOutageSolution(Solution):
    failures: np.ndarray  # (states,): the probability that it begins in each
    cause: str = ""  # why anything had to be simulated
    sample: FinishedLives | None = None  # the lives behind a simulated mean
    risk_time_sample: FinishedLives | None = None  # and behind a simulated risk time, where they are known


def solve(problem: Problem) -> list[Solution | None]:
    """The time to the first outage, at the critical level alone. Without maintenance it is `ageing`."""
    if problem.upkeep is None:
        return list(ageing(problem))
    return [*[None] * (problem.upkeep.level - 1), Maintained(problem, problem.upkeep).first_outage]


@dataclass(frozen=True, eq=False)
class Maintained:
    """A long run that is simulated covers, where it can, the same period as the histories `like`."""

    problem: Problem
    upkeep: Upkeep
    like: Histories | None = None

    @classmethod
    def of(cls, problem: Problem) -> "Maintained":
        assert problem.upkeep
        return cls(problem, problem.upkeep)

    @cached_property
    def equipment(self) -> Equipment:
        return Equipment.of(self.problem, self.upkeep)

    @cached_property
    def long_run(self) -> LongRun | None:
        """None if a block is never repaired."""
        equipment = self.equipment
        if equipment.unrepaired:
            return None
        try:
            rates = (self._independent or self._stationary).rates()
        except TooLarge as refusal:
            found = estimates.simulated_long_run(self._simulator, self._size, self.like)
            return found._replace(cause=str(refusal))
        return LongRun(rates.figures(equipment), rates)

    def long_run_gradient(self) -> Gradient | None:
        """Of its figures, where they are exact."""
        if not self.long_run or self.long_run.method != "exact" or self.long_run.cause:
            return None
        return (self._independent or self._stationary).gradient()

    @cached_property
    def first_outage(self) -> FirstOutageSolution | None:
        """None where there is no exact solution, and lives are too long to simulate."""
        if self.is_ageing and (solution := self._as_ageing()):
            return solution
        try:
            exact = self.exact_lifetime()
        except TooLarge as refusal:
            return self.simulated(str(refusal))
        mean, sd, failures, _ = exact.summary
        try:
            curve, accurate = Inversion(exact).curve(self.problem.permitted)
        except TooLarge:
            curve, accurate = NO_CURVE, False
        if not accurate:
            curve = self._exponential_limit(exact.summary) or NO_CURVE
        if curve is NO_CURVE and (simulated := self.simulated("its exact curve is out of reach")):
            return replace(simulated, mean=mean, sd=sd, failures=failures, standard_error=None)
        return FirstOutageSolution(mean, sd, curve, failures=failures)

    def risk_bound(self) -> estimates.RiskBound:
        """What can still be said where there is no `first_outage`."""
        return estimates.risk_bound(self._simulator, self._size)

    def exact_lifetime(self) -> ExactLifetime:
        """Raises `TooLarge`."""
        return ExactLifetime(FirstOutage.of(self._chain()), self.equipment.transitions)

    @cached_property
    def _independent(self) -> Independent | None:
        with suppress(TooComplex):
            return Independent(self.equipment) if are_independent(self.equipment) else None
        return None

    @cached_property
    def _stationary(self) -> Stationary:
        return Stationary(self._chain())

    def _chain(self) -> Chain:
        if cause := why_not_markov(self.equipment):
            raise TooLarge(cause)
        return Chain(self.equipment)

    @cached_property
    def _simulator(self) -> Simulator:
        return Simulator(self.equipment, self.problem.seed)

    @property
    def _size(self) -> SampleSize:
        runs = self.problem.runs
        return (SampleSize(runs, REQUESTED_STEPS) if runs else SampleSize(RUNS, STEPS)).part(
            self.problem.effort
        )

    def simulated(self, cause: str = "") -> FirstOutageSolution | None:
        if (sample := estimates.simulated_lives(self._simulator, self._size)) is None:
            return None
        early = estimates.risk_time_lives(self._simulator, sample, self._size, self.problem.permitted)
        curve = Curve(*staircase(sample.lives.lengths), *early.quantile(self.problem.permitted))
        mean, sd, error = sample.moments
        failures = sample.lives.failures / sample.runs
        return FirstOutageSolution(
            mean,
            sd,
            curve,
            error,
            curve_simulated=True,
            failures=failures,
            cause=cause,
            sample=sample,
            risk_time_sample=early,
        )

    def _exponential_limit(self, exact: Summary) -> Curve | None:
        """The time to a rare event is exponential (J. Keilson, "Markov Chain Models", 1979).

        An early start or delay d would move the mean by d and not the sd, so their gap is the error.
        """
        equipment, error = self.equipment, abs(exact.mean - exact.sd)
        risk_time = -exact.mean * math.log1p(-self.problem.permitted)
        if not (
            exact.mean > _RARE * max([*equipment.repair_means, equipment.longest_sojourn])
            and error <= RISK_TIME_TOLERANCE * risk_time
        ):
            return None
        hazards = np.geomspace(1e-3, -math.log(LAST_RELIABILITY), 2_000)
        return Curve(*thinned(exact.mean * hazards, -np.expm1(-hazards)), risk_time, error)

    @property
    def is_ageing(self) -> bool:
        equipment, problem = self.equipment, self.problem
        plant, states = equipment.plant, equipment.states
        needed = [
            [name in used for name in plant.blocks] for used in (plant.under(plant.needs[b]) for b in states)
        ]
        return bool(
            not equipment.repairable.any()
            and not any(each.common_cause or each.replace_age < math.inf for each in equipment.policies)
            and not equipment.on_standby.any()
            and (equipment.mean_paces == np.where(needed, 1, problem.idle_wear)).all()
        )

    def _as_ageing(self) -> FirstOutageSolution | None:
        problem, level = self.problem, self.upkeep.level
        if problem.transitions:
            found = Switching(problem, problem.transitions, level).ageing()
        else:
            found = next(iter(ageing(problem)[level - 1 :]), None)
        if found is None:
            return None
        sample = found.sample
        own_risk_time = sample and sample.quantile(problem.permitted)[0] == found.curve.risk_time
        return FirstOutageSolution(
            found.mean,
            found.sd,
            found.curve,
            found.standard_error,
            found.curve_simulated,
            failures=found.failures,
            cause=found.cause,
            sample=sample,
            risk_time_sample=sample if own_risk_time else None,
        )
