"""Which blocks and parts matter most, under the `mixture` model."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from sojourn.plant.equipment import Component, Life, Plant
from sojourn.plant.lifetime import Lifetime, hazard_at

RATE_CUT = 0.1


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
    birnbaum, failed, risk = defaultdict[Subject, float](float), defaultdict[Subject, float](float), 0.0
    for life, weight in weights.items():
        risk += weight * life.chances_at(math.log(time))[1]
        for subject, decides, hazard in _deciders(plant, life, math.log(time)):
            birnbaum[subject] += weight * decides
            failed[subject] -= weight * decides * math.expm1(-hazard)
    subjects = [
        *(Subject(name, None) for name in plant.blocks),
        *(Subject(name, kind) for name, block in plant.blocks.items() for kind in block.parts),
        *(Subject(None, kind) for kind in plant.components),
    ]
    return {
        subject: Importance(birnbaum[subject], failed[subject] / risk if risk else math.nan)
        for subject in subjects
    }


def _deciders(plant: Plant, life: Lifetime, log_time: float) -> Iterator[tuple[Subject, float, float]]:
    """What each block adds to the subjects in one state: a chance of deciding, with a cumulative hazard."""
    lines = life.hazards_at(log_time)
    hazards = {kind: hazard_at(part, log_time) for kind, part in life.lives.items()}
    for name, decides in life.structure.birnbaum(lines).items():
        block = plant.blocks[name]
        yield Subject(name, None), decides, lines[life.structure.line_of[name]]
        whole = sum(count * hazards[kind] for kind, count in block.parts.items())
        for kind, count in block.parts.items():
            part_decides = decides * math.exp(hazards[kind] - whole)  # if the rest of its line is up
            yield Subject(name, kind), part_decides, hazards[kind]
            yield Subject(None, kind), block.copies * count * part_decides, hazards[kind]


def _slowed(life: Life) -> Life:
    return Life(life.rate * (1 - RATE_CUT) ** (1 / life.shape), life.shape)
