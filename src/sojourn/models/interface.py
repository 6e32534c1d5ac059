"""What every lifetime model is given, and what it gives back. `registry` lists the models."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sojourn.models.risk_curve import Curve
from sojourn.models.transitions import Transitions
from sojourn.plant.lifetime import Lifetimes
from sojourn.plant.maintenance import Duty, Maintenance


class Upkeep(NamedTuple):
    """What only the `maintained` model knows. It solves the critical `level` alone."""

    maintenance: Maintenance
    duties: Mapping[str, Duty]
    level: int = 1


@dataclass(frozen=True, eq=False)
class Problem:
    """A plant under one operating mix. Times are in the lifetime unit.

    `shares` holds the limit probabilities p_b, and `permitted` is the risk that defines the risk time.
    `transitions` is None for a plant that never changes state, or a model that needs only the shares.
    `runs` is the number of lives to simulate, or None for the model to choose.
    An `effort` below 1 makes a simulation that much shorter.
    """

    lifetimes: Lifetimes
    shares: Mapping[str, float]
    permitted: float = 0.05
    transitions: Transitions | None = None
    idle_wear: float = 1.0
    runs: int | None = None
    seed: int = 1
    upkeep: Upkeep | None = None
    effort: float = 1.0

    @property
    def states(self) -> tuple[str, ...]:
        """In the order of a solution's arrays."""
        return self.transitions.states if self.transitions else tuple(self.shares)


@dataclass(frozen=True, eq=False)
class Solution:
    """The lifetime at one reliability level. A model may add to these in a subclass.

    `standard_error` is that of a simulated mean.
    `mean_in_level` is given only where it is not this level's mean less the next one's.
    """

    mean: float
    sd: float
    curve: Curve
    standard_error: float | None = None
    curve_simulated: bool = False
    mean_in_level: float | None = None
