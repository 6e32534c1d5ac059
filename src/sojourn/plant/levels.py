"""Reliability levels: the mean time in each, and Weibull laws whose levels contradict each other."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sojourn.plant.equipment import Plant

_LOG_HOPELESS = math.log(25)  # of a cumulative hazard that about one part in 1e11 survives


class Crossing(NamedTuple):
    """Before or after `time`, a part is likelier to be above `level` than to be at it or above."""

    component: str
    level: int
    time: float
    before: bool


def crossings(plant: Plant) -> Iterator[Crossing]:
    """Two Weibull laws of unlike shape always cross. Those that hardly a part lives to see are left out."""
    for name, component in plant.components.items():
        for lives in (component.lives, *component.in_state.values()):
            for level, (lower, higher) in enumerate(pairwise(lives), start=1):
                if lower.shape == higher.shape:
                    continue
                log_lower, log_higher = math.log(lower.rate), math.log(higher.rate)
                shape_gap = lower.shape - higher.shape
                log_time = (higher.shape * log_higher - lower.shape * log_lower) / shape_gap
                before = higher.shape > lower.shape
                if before or lower.shape * (log_lower + log_time) < _LOG_HOPELESS:
                    yield Crossing(name, level, math.exp(min(log_time, 700)), before)


def means_in_level(means: np.ndarray) -> np.ndarray:
    """The mean time at exactly each level, from the mean lifetimes by level along the last axis.

    What never leaves a higher level spends no time at a lower one. Levels out of order give NaN.
    """
    higher = np.concatenate([means[..., 1:], np.zeros_like(means[..., :1])], axis=-1)
    lasting = np.isinf(higher)
    gaps = np.where(lasting, 0, means - np.where(lasting, 0, higher))
    return np.where(means < higher * (1 - 1e-9), np.nan, np.maximum(gaps, 0))
