"""Which blocks and parts matter most, under the `mixture` model.

    Birnbaum:  I_i(t) = sum over b of p_b dR_b/dr_i
    criticality:  C_i(t) = sum over b of p_b (1 - r_i) dR_b/dr_i, over 1 - R(t)

r_i is the reliability of subject i in state b, and dR_b/dr_i the probability that i is critical: the plant is
up just if i is. See Birnbaum, "On the importance of different components in a multicomponent system", 1969.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sojourn.plant.equipment import Component, Life, Plant
from sojourn.plant.lifetime import HazardTerms, Lifetime, log_of

RATE_CUT = 0.1


class Subject(NamedTuple):
    """One copy of a block, one part in one copy of a block, or (with no block) all parts of a kind."""

    block: str | None
    component: str | None

    @property
    def kind(self) -> str:
        if self.block is None:
            return "component"
        return "block" if self.component is None else "part"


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
    """Of each block, each part in it, and each kind of part. Criticality is NaN where there is no risk."""
    birnbaum, failed, risk = defaultdict[Subject, float](float), defaultdict[Subject, float](float), 0.0
    for life, weight in weights.items():
        risk += weight * life.probabilities(log_of(time)).down.item()
        for subject, critical, hazard in _critical(plant, life, log_of(time)):
            birnbaum[subject] += weight * critical
            failed[subject] -= weight * critical * math.expm1(-hazard)
    subjects = [
        *(Subject(name, None) for name in plant.blocks),
        *(Subject(name, kind) for name, block in plant.blocks.items() for kind in block.parts),
        *(Subject(None, kind) for kind in plant.components),
    ]
    return {
        subject: Importance(birnbaum[subject], failed[subject] / risk if risk else math.nan)
        for subject in subjects
    }


def _critical(plant: Plant, life: Lifetime, log_time: np.ndarray) -> Iterator[tuple[Subject, float, float]]:
    """What each block adds to the subjects in one state: dR_b/dr_i, and the cumulative hazard -log r_i."""
    by_series = life.hazards(log_time)
    by_kind = HazardTerms.of((1, part) for part in life.lives.values()).at(log_time)
    hazards = dict(zip(life.lives, by_kind.ravel().tolist(), strict=True))
    for name, probability in life.structure.birnbaum(by_series).items():
        block, critical = plant.blocks[name], probability.item()
        yield Subject(name, None), critical, by_series[life.structure.series_of[name]].item()
        whole = sum(count * hazards[kind] for kind, count in block.parts.items())
        for kind, count in block.parts.items():
            part_critical = critical * math.exp(hazards[kind] - whole)  # if the rest of its copy is up
            yield Subject(name, kind), part_critical, hazards[kind]
            yield Subject(None, kind), block.copies * count * part_critical, hazards[kind]


def _slowed(life: Life) -> Life:
    return Life(life.rate * (1 - RATE_CUT) ** (1 / life.shape), life.shape)
