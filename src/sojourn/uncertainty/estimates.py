"""What a model's intervals are worked out from, and what they come to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from sojourn.models.mixture.optimization import best_shares
from sojourn.plant.lifetime import Lifetimes


class LevelEstimate(NamedTuple):
    level: int
    mean: float
    risk_time: float


class Estimates(NamedTuple):
    """One model's figures for the current mix, the critical level first, and its risk curve at that level.

    `best_means` has the mean lifetime at that level of each best mix whose gain is finite.
    """

    by_level: Sequence[LevelEstimate]
    best_means: Mapping[str, float]
    times: np.ndarray
    risks: np.ndarray


@dataclass(frozen=True, eq=False)
class Baseline:
    """The plant as it runs now. Arrays are by state, and `state_lives` is mu_b at the critical level.

    `bounds` gives each scenario's lower and upper shares, which are 0 for a state that is not `bounded`.
    """

    lifetimes: Lifetimes
    states: tuple[str, ...]
    visits: np.ndarray
    shares: np.ndarray
    state_lives: np.ndarray
    bounded: np.ndarray
    bounds: Mapping[str, np.ndarray]
    keep_mean_sojourn_of: str | None
    critical_level: int
    permitted: float

    def best_mixes(self, scenario: str, shares: np.ndarray) -> np.ndarray:
        """The best mix for each row of present shares.

        Where the states without bounds leave the others too much or too little time, the bounds give way in
        proportion. Dropping such a resample would tilt the interval.
        """
        (low, high), rest = self.bounds[scenario], shares @ self.bounded
        best = best_shares(self.state_lives, low, high, rest)
        return np.where(self.bounded, best * (rest / best.sum(axis=1).clip(1e-300))[:, None], shares)


class Interval(NamedTuple):
    quantity: str
    scenario: str
    level: int
    estimate: float
    low: float
    high: float


class Obstacle(Enum):
    """Why a figure has no interval."""

    WEIBULL_PARTS = auto()
    TOO_LARGE = auto()
    SURROGATE_DISAGREES = auto()


@dataclass
class Intervals:
    """`band` has the lower and upper risks along the curve, and `variances` each transition's part in a
    quantity's variance. `left_out` lists quantities with their levels."""

    ends: list[Interval] = field(default_factory=list)
    band: np.ndarray | None = None
    variances: dict[str, np.ndarray] = field(default_factory=dict)
    left_out: dict[Obstacle, list[tuple[str, int]]] = field(default_factory=dict)

    def set_band(self, risks: np.ndarray, ends: np.ndarray) -> None:
        """Widened where need be, so that it holds the curve and never falls."""
        self.band = np.maximum.accumulate([np.minimum(ends[0], risks), np.maximum(ends[1], risks)], axis=1)
