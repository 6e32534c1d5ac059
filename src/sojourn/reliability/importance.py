"""Which blocks and parts matter most, under the `mixture` model."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sojourn.reliability.lifetime import Lifetime, log_of
from sojourn.reliability.plant import Component, Life, Plant

RATE_CUT = 0.1
_LOG_HUGE = 600  # of a cumulative hazard, short of overflow


class Subject(NamedTuple):
    """One copy of a block, one part in one copy of a block, or (with no block) all parts of a kind."""

    block: str | None
    component: str | None


class Importance(NamedTuple):
    birnbaum: float
    criticality: float


def improved(plant: Plant, component: str) -> Plant:
    """The plant with one kind of part failing at a rate that is lower by `RATE_CUT`, at every age."""
    kind = plant.components[component]
    in_state = {state: tuple(map(_slowed, lives)) for state, lives in kind.in_state.items()}
    better = Component(tuple(map(_slowed, kind.lives)), in_state)
    return replace(plant, components={**plant.components, component: better})


def mean_gain(weights: Mapping[Lifetime, float], component: str) -> float:
    """What `improved` adds to the mean of a mixture of lifetimes with finite means."""
    gain = 0.0
    for life, weight in weights.items():
        if component in life.lives:
            better = Lifetime(life.structure, {**life.lives, component: _slowed(life.lives[component])})
            gain += weight * max(better.moments.mean - life.moments.mean, 0)
    return gain


def importances(plant: Plant, weights: Mapping[Lifetime, float], time: float) -> dict[Subject, Importance]:
    """The importance at a time of each block, of each part in it, and of each kind of part.

    Birnbaum's is the chance that the subject decides whether the plant is up. Criticality is the chance that
    it does so and is down, given that the plant is down; NaN where that cannot be.
    """
    totals: dict[Subject, np.ndarray] = defaultdict(lambda: np.zeros(2))
    risk = 0.0
    for life, weight in weights.items():
        risk += weight * float(life.chances(log_of(time))[1][0])
        for subject, decides, hazard in _deciders(plant, life, time):
            figures = weight * decides * np.array([1, -math.expm1(-hazard)])
            totals[subject] += figures
            if subject.block is not None and subject.component is not None:
                block = plant.blocks[subject.block]
                totals[Subject(None, subject.component)] += (
                    block.copies * block.parts[subject.component] * figures
                )
    subjects = [
        *(Subject(name, None) for name in plant.blocks),
        *(Subject(name, kind) for name, block in plant.blocks.items() for kind in block.parts),
        *(Subject(None, kind) for kind in plant.components),
    ]
    return {
        subject: Importance(float(totals[subject][0]), float(totals[subject][1] / risk) if risk else math.nan)
        for subject in subjects
    }


def _deciders(plant: Plant, life: Lifetime, time: float) -> Iterator[tuple[Subject, float, float]]:
    """Each block and part in one state, with the chance that it decides and its cumulative hazard."""
    lines = life.hazards(log_of(time))
    hazards = {
        kind: math.exp(min(part.shape * (math.log(part.rate) + math.log(time)), _LOG_HUGE))
        if part.rate
        else 0
        for kind, part in life.lives.items()
    }
    for name, (decides,) in life.structure.birnbaum(np.exp(-lines), -np.expm1(-lines)).items():
        yield Subject(name, None), decides, lines[life.structure.line_of[name], 0]
        parts = plant.blocks[name].parts
        for kind in parts:
            rest = sum((count - (other == kind)) * hazards[other] for other, count in parts.items())
            yield Subject(name, kind), decides * math.exp(-rest), hazards[kind]


def _slowed(life: Life) -> Life:
    return Life(life.rate * (1 - RATE_CUT) ** (1 / life.shape), life.shape)
