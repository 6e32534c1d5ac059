"""The replacement ages and inspection intervals that give the whole plant its least long-run cost.

One key is searched at a time, with the others held, until none moves (coordinate descent). Its values are
halved from several lives of the block until the cost has doubled, and then filled in around the least. An
exact cost is then minimized by Brent's method. Simulated costs are compared on common random numbers, and
the vertex of the parabola through the least and its neighbours is tried last.

The least of many simulated costs is too low by chance. So the search has a seed of its own, and what it finds
is solved afresh, as the study would be. An age is kept only if it then beats running to failure.

Barlow and Proschan, "Mathematical Theory of Reliability", 1965, on age replacement and inspection.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sojourn.models.interface import Problem, Upkeep
from sojourn.models.maintained.comparison import Estimate, long_run_estimate
from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.long_run import LongRun
from sojourn.models.maintained.solver import Maintained
from sojourn.plant.maintenance import INSPECT_EVERY, REPLACE_AGE, Sought

NEAR = 0.01  # of the least cost: within it, a value does about as well
NOISE = 2  # standard errors
TURNS = 6  # for each key, at most
_ROUNDING = 1e-7  # of an exact cost: a smaller saving is none
_EFFORT = 1 / 8  # of a simulation, for each value tried
# The values tried are a block's life times 2 to a power within these. Those near the least are in quarters.
_HIGHEST, _LOWEST, _QUARTERS = 3, {REPLACE_AGE: -10, INSPECT_EVERY: -20}, np.arange(-3, 4) / 4

Values = Mapping[Sought, float]
CostCurve = dict[float, LongRun]  # by the value of one key


class Best(NamedTuple):
    """What was found for one key."""

    value: float  # infinite for running to failure
    low: float  # the values from `low` to `high` are not seen to cost over `NEAR` more
    high: float
    at_edge: bool  # whether the cost may fall further beyond the values tried
    saving: Estimate | None  # beside running to failure, for an age
    curve: CostCurve


class Optimum(NamedTuple):
    keys: dict[Sought, Best]
    long_run: LongRun
    converged: bool


def cost_of(long_run: LongRun) -> Estimate:
    return long_run_estimate(long_run, "cost_rate")


@dataclass(frozen=True, eq=False)
class PolicySearch:
    problem: Problem
    upkeep: Upkeep
    _tried: dict[tuple[float, ...], LongRun] = field(default_factory=dict)
    _solved: dict[tuple[float, ...], LongRun] = field(default_factory=dict)

    @cached_property
    def equipment(self) -> Equipment:
        """Without the replacements and inspections that are sought."""
        return self._model(self.problem, dict.fromkeys(self.upkeep.maintenance.sought, math.inf)).equipment

    def lives(self) -> dict[Sought, float]:
        """The scale of the first failure mode of each key's block: infinite if it does not wear.

        An age counts only the time for which it wears, and an interval all time.
        """
        equipment, found = self.equipment, dict.fromkeys(self.upkeep.maintenance.sought, math.inf)
        arrays, wear = equipment.arrays, equipment.shares[:, None] * equipment.mean_paces
        speeds = (wear[:, arrays.mode_blocks] * arrays.speeds * arrays.counts ** (1 / arrays.shapes)).sum(
            axis=0
        )
        for block, name in enumerate(arrays.blocks):
            if speed := speeds[arrays.mode_blocks == block].max(initial=0):
                for each in self.upkeep.maintenance.policies[name].sought:
                    clock = wear[:, block].sum() if each.key == REPLACE_AGE else 1
                    found[each] = min(found[each], float(clock / speed))
        return found

    def optimum(self) -> Optimum:
        """For a plant with a long run, and finite `lives`."""
        lives, curves = self.lives(), dict[Sought, tuple[CostCurve, Values]]()
        values = {each: math.inf if each.key == REPLACE_AGE else life for each, life in lives.items()}
        stale = set(lives)
        # Intervals go first, as an age means little while failures lie hidden for a whole life.
        for each in sorted(lives, key=lambda each: each.key == REPLACE_AGE) * TURNS:
            if each in stale:
                stale.remove(each)
                curve = self._curve(values, each, lives[each])
                if each in curves:
                    curve[values[each]] = self._trial(values, curve)
                if each not in curves or _exceeds(curve[values[each]], curve[_least(curve)]):
                    stale |= set(lives) - {each} if values[each] != _least(curve) else set()
                    values[each] = _least(curve)
                curves[each] = dict(sorted(curve.items())), values.copy()
        for each in lives:
            if each.key == REPLACE_AGE and not _exceeds(
                self._solve(values | {each: math.inf}), self._solve(values)
            ):
                values[each] = math.inf
        found = {each: self._best(values, each, *curves[each]) for each in lives}
        return Optimum(found, self._solve(values), converged=not stale)

    def _curve(self, values: Values, sought: Sought, life: float) -> CostCurve:
        from scipy.optimize import minimize_scalar  # slow to import

        curve: CostCurve = {}

        def cost(power: float) -> float:
            value = life * 2.0 ** float(power)
            curve[value] = self._trial({**values, sought: value}, curve)
            return cost_of(curve[value]).value

        lowest, costs = _LOWEST[sought.key], {}
        for power in range(_HIGHEST, lowest - 1, -1):
            costs[power] = cost(power)
            if power < 0 and costs[power] > 2 * min(costs.values()):
                break
        # Ages that nothing reaches cost alike, and a dip can lie just below the first of them.
        middle = min(power for power in costs if costs[power] <= min(costs.values()) * (1 + _ROUNDING))
        best = min((middle + _QUARTERS).clip(lowest, _HIGHEST), key=cost)
        if lowest < best < _HIGHEST and _is_exact(curve):
            grid = curve.copy()
            best = minimize_scalar(cost, bounds=(best - 1 / 4, best + 1 / 4), options={"xatol": 1e-7}).x
            curve = grid
            cost(best)
        elif lowest < best < _HIGHEST:
            left, centre, right = (cost(best + step) for step in (-1 / 4, 0, 1 / 4))
            if left > centre < right:
                cost(best + (left - right) / (left - 2 * centre + right) / 8)
        if sought.key == REPLACE_AGE:
            cost(math.inf)
        return curve

    def _best(self, values: Values, sought: Sought, curve: CostCurve, held: Values) -> Best:
        """`held` has the other keys' values along the curve."""
        value, found, saving = values[sought], self._solve(values), None
        if sought.key == REPLACE_AGE:
            without, cost = cost_of(self._solve({**values, sought: math.inf})), cost_of(found)
            method = "simulated" if "simulated" in (without.method, cost.method) else "exact"
            saving = Estimate(without.value - cost.value, method, without.error_beside(cost))
        low, high = _near(curve, value, lambda own: self._trial({**held, sought: own}, curve))
        ends = [min(curve)] + [max(curve)] * (sought.key == INSPECT_EVERY)
        at_edge = math.isfinite(value) and any(not _exceeds(curve[end], curve[value]) for end in ends)
        return Best(value, low, high, at_edge, saving, curve)

    def _trial(self, values: Values, curve: CostCurve) -> LongRun:
        """A short simulation, if any, over the same period as the best of the curve so far."""
        if (key := tuple(values.values())) not in self._tried:
            problem = replace(self.problem, seed=self.problem.seed + 1, effort=self.problem.effort * _EFFORT)
            like = curve[_least(curve)].histories if curve else None
            found = replace(self._model(problem, values), like=like).long_run
            assert found
            self._tried[key] = found
        return self._tried[key]

    def _solve(self, values: Values) -> LongRun:
        """As the study with these values would be."""
        if (key := tuple(values.values())) not in self._solved:
            found = self._model(self.problem, values).long_run
            assert found
            self._solved[key] = found
        return self._solved[key]

    def _model(self, problem: Problem, values: Values) -> Maintained:
        return Maintained(
            problem, self.upkeep._replace(maintenance=self.upkeep.maintenance.with_values(values))
        )


def _least(curve: CostCurve) -> float:
    return min(curve, key=lambda value: (cost_of(curve[value]).value, -value))


def _is_exact(curve: CostCurve) -> bool:
    return all(each.histories is None for each in curve.values())


def _excess(dear: LongRun, cheap: LongRun, share: float) -> float:
    """By how much one cost is seen to be more than that share above the other."""
    high, low = cost_of(dear), cost_of(cheap)
    return high.value - low.value * (1 + share) - NOISE * high.error_beside(low)


def _exceeds(dear: LongRun, cheap: LongRun) -> bool:
    return _excess(dear, cheap, _ROUNDING) > 0


def _near(curve: CostCurve, best: float, solve: Callable[[float], LongRun]) -> tuple[float, float]:
    """The ends of the range around the best value that does about as well, within the values tried."""
    from scipy.optimize import brentq  # slow to import

    def end(outwards: list[float]) -> float:
        inner = best
        for outer in outwards:
            if (over := _excess(curve[outer], curve[best], NEAR)) > 0:
                if math.isinf(inner + outer):
                    return inner
                if _is_exact(curve):
                    return brentq(lambda own: _excess(solve(own), curve[best], NEAR), inner, outer, rtol=1e-4)
                under = _excess(curve[inner], curve[best], NEAR)
                return inner * (outer / inner) ** (under / (under - over))
            inner = outer
        return inner

    return end([each for each in reversed(curve) if each < best]), end(
        [each for each in curve if each > best]
    )
