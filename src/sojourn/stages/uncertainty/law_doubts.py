"""From the tables of laws to how unsure each rate, Weibull shape and repair time is."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sojourn.distributions.survival import variation
from sojourn.learning.rates import estimate_rate, expert_ends
from sojourn.learning.weibull import Ages
from sojourn.models.interface import Problem
from sojourn.plant.equipment import Plant
from sojourn.plant.maintenance import Policy
from sojourn.stages.equipment.component_records import ComponentRecords
from sojourn.study.components import Learning
from sojourn.tables.laws import COMPONENT_LAWS, REPAIR_LAWS
from sojourn.tables.output import Output
from sojourn.uncertainty.analytic_intervals import MeanError
from sojourn.uncertainty.doubts import Change, Doubt, repair_change, wear_change
from sojourn.uncertainty.transition_statistics import gamma_moments


class LawDoubts(NamedTuple):
    """With the components and the blocks whose figures have no stated error."""

    doubts: list[Doubt]
    exact_rates: list[str]
    exact_repairs: list[str]


def law_doubts(
    problem: Problem | None,
    exposure: Output,
    component_laws: Output,
    repair_laws: Output,
    learning: Mapping[str, Learning],
    origins: Mapping[str, str],
) -> LawDoubts:
    """Of the equipment that some state needs."""
    if problem is None:
        return LawDoubts([], [], [])
    plant, laws = problem.lifetimes.plant, component_laws[COMPONENT_LAWS]
    used = _blocks_of(plant, problem.states)
    # A best mix may give time to a state that is never visited.
    doubts = list(_wear_doubts(_laws_of(laws, plant, _blocks_of(plant, plant.needs)), exposure, learning))
    laws = _laws_of(laws, plant, used)
    exact = laws["component"][
        (laws["rate"] > 0) & ~laws["component"].isin([each.component for each in doubts])
    ]
    policies = problem.upkeep.maintenance.policies if problem.upkeep else {}
    repaired = {
        name: each for name, each in policies.items() if name in used and each.repair and each.repair.mean
    }
    unsure = {name: each for name, each in repaired.items() if each.learn_repair or each.repair_error_factor}
    doubts += _repair_doubts(unsure, repair_laws[REPAIR_LAWS], origins)
    return LawDoubts(
        doubts, list(exact.unique()), list(dict.fromkeys(origins[b] for b in repaired if b not in unsure))
    )


def _blocks_of(plant: Plant, states: Iterable[str]) -> set[str]:
    return set[str]().union(*(plant.under(plant.needs[state]) for state in states)) & plant.blocks.keys()


def _laws_of(laws: pd.DataFrame, plant: Plant, blocks: Iterable[str]) -> pd.DataFrame:
    return laws[laws["component"].isin({kind for name in blocks for kind in plant.blocks[name].parts})]


def _wear_doubts(laws: pd.DataFrame, exposure: Output, learning: Mapping[str, Learning]) -> Iterator[Doubt]:
    by_component = dict(iter(laws.groupby("component", sort=False)))
    for name, records in ComponentRecords.each(exposure, by_component):
        usual, *in_state = by_component[name].itertuples()
        if usual.source == "study":
            if pd.notna(usual.error_factor):
                yield _rate(name, expert_ends(usual.error_factor))
        elif pd.notna(usual.shape_low):
            yield from _weibull(usual, records.ages)
        else:
            by_state = learning[name].method == "rate_by_state"
            own = [row for row in in_state if by_state and row.state in records.by_state.index]
            others = {None, *(row.state for row in in_state)} - {row.state for row in own}
            for row in own:
                if row.rate > 0:
                    yield _rate(name, _ends(row), row.failures, {row.state})._replace(state=row.state)
            unseen = usual.source == "records" and not usual.failures
            yield _rate(name, _ends(usual), usual.failures, others)._replace(unseen=unseen)


def _apart(factors: np.ndarray) -> np.ndarray:
    """On either side of 1, and above 0, which the ends of a very skew law may not be."""
    return factors.clip([1e-9, 1 + 1e-6], [1 - 1e-6, np.inf])


def _ends(law: Any) -> np.ndarray:
    return np.array([law.low, law.high]) / law.rate


def _rate(
    name: str, factors: np.ndarray, count: int | None = None, only: set[str | None] | None = None
) -> Doubt:
    return Doubt("rate", _apart(factors), partial(wear_change, name, only=only or ()), count, name)


def _weibull(law: Any, ages: Ages) -> Iterator[Doubt]:
    """The hazard at the fitted shape, and the shape with its own best scale, which are uncorrelated."""
    failures = int(ages.failures.sum())
    hazard = estimate_rate(failures, failures)
    factors = np.array([hazard.low, hazard.high]) ** (1 / law.shape)
    yield _rate(law.component, factors, failures)._replace(power=law.shape)

    def reshaped(factor: float) -> Change:
        shape = factor * law.shape
        speed = (failures / ages.expected_failures(1 / law.scale, shape)) ** (1 / shape)
        return wear_change(law.component, speed, shape)

    factors = np.array([law.shape_low, law.shape_high]) / law.shape
    yield Doubt("shape", factors, reshaped, failures, law.component)


def _repair_doubts(
    policies: Mapping[str, Policy], laws: pd.DataFrame, origins: Mapping[str, str]
) -> Iterator[Doubt]:
    """Blocks that share one figure in the study, or one set of records, share its error."""
    counts, sharing = dict(zip(laws["block"], laws["repairs"], strict=True)), dict[str | None, list[str]]()
    for name, policy in policies.items():
        sharing.setdefault(origins[name] if policy.own_repair or policy.learn_repair else None, []).append(
            name
        )
    for origin, blocks in sharing.items():
        policy, count = policies[blocks[0]], None
        if policy.repair_error_factor:
            factors = expert_ends(policy.repair_error_factor)
        else:
            assert policy.repair
            seen, count = np.array([counts[blocks[0]]], float), counts[blocks[0]]
            moments = gamma_moments(np.array([variation(policy.repair)]), seen)
            measured = np.array([policy.repair.name != "exponential"])
            factors = MeanError.of(seen, moments, np.ones(1), measured).factors().ravel()
        yield Doubt("repair", _apart(factors), partial(repair_change, blocks), count, block=origin)
