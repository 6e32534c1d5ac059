"""Uncertain rates and repair times, each with its own interval and the way in which it changes a problem."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from sojourn.models.interface import Problem
from sojourn.plant.equipment import Component, Life
from sojourn.uncertainty.reruns import STEP

Change: TypeAlias = Callable[[Problem], Problem]
NARROW = 1.05  # a factor within which a figure is taken as a power of the rate or time


class Doubt(NamedTuple):
    """`factors` are the ends of its interval over its estimate, and `change` multiplies it by one.

    `records` counts the failures or repairs behind it, if there are any.
    """

    source: str  # `rate`, `shape` or `repair`
    factors: np.ndarray
    change: Callable[[float], Change]
    records: int | None = None
    component: str | None = None
    state: str | None = None
    block: str | None = None
    unseen: bool = False  # whether it is only the half a failure that stands for none
    power: float = 1.0  # of the factor, in the hazard: a Weibull law's shape

    @property
    def narrow(self) -> bool:
        """Whether it is known so well that its slope is enough."""
        return bool(self.power * np.abs(np.log(self.factors)).max() < np.log(NARROW))

    @property
    def step(self) -> float:
        """The factor for a simulation's slope."""
        return STEP ** (1 / self.power)


def wear_change(
    name: str, factor: float, shape: float | None = None, only: Collection[str | None] = ()
) -> Change:
    """Multiplies a component's rates at every level: all, or `only` some states', with None for the usual."""

    def moved(lives: tuple[Life, ...], state: str | None) -> tuple[Life, ...]:
        if only and state not in only:
            return lives
        return tuple(Life(life.rate * factor, shape or life.shape) for life in lives)

    def change(problem: Problem) -> Problem:
        part = problem.lifetimes.plant.components[name]
        in_state = {state: moved(lives, state) for state, lives in part.in_state.items()}
        other = Component(moved(part.lives, None), in_state)
        if all(other.life(state, 1) == part.life(state, 1) for state in problem.states):
            return problem
        return replace(problem, lifetimes=problem.lifetimes.with_component(name, other))

    return change


def repair_change(blocks: Collection[str], factor: float) -> Change:
    """Multiplies these blocks' repair times."""

    def change(problem: Problem) -> Problem:
        if problem.upkeep is None:
            return problem
        maintenance = problem.upkeep.maintenance
        policies = {
            name: replace(policy, repair=policy.repair.scaled(factor))
            if name in blocks and policy.repair
            else policy
            for name, policy in maintenance.policies.items()
        }
        return replace(
            problem, upkeep=problem.upkeep._replace(maintenance=replace(maintenance, policies=policies))
        )

    return change
