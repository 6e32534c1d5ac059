"""The study's small sections."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from sojourn import limits
from sojourn.study.durations import PositiveTime, Time
from sojourn.study.section import Misplaced, Name, Positive, Section, Share
from sojourn.units import SECONDS, TimeUnit

_ROUNDING = 1e-9


class TimeUnits(Section):
    """The unit of sojourns and the log's numbers, and the unit of lifetimes and rates."""

    sojourn: TimeUnit
    lifetime: TimeUnit

    @field_validator("sojourn", "lifetime", mode="before")
    @classmethod
    def _singular(cls, unit: Any) -> Any:
        return unit.strip().lower().removesuffix("s") if isinstance(unit, str) else unit

    @property
    def sojourn_in_lifetime(self) -> float:
        """The length of one sojourn unit in lifetime units."""
        return SECONDS[self.sojourn] / SECONDS[self.lifetime]


class Risk(Section):
    """The level whose loss counts as failure, the permitted risk of that, and times in the lifetime unit."""

    critical_level: Annotated[int, Field(ge=1)] = 1
    permitted: Annotated[float, Field(gt=0, lt=1)] = 0.05
    min_risk_time: PositiveTime | None = None
    importance_time: PositiveTime | None = None


class Renewal(Section):
    """The mean and sd of a renovation, and the interval for interval availability, in the lifetime unit."""

    mean: Time
    sd: Time = 0.0
    interval: PositiveTime | None = None


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError(
            f"the lower bound {bounds[0]:g} is above the upper {bounds[1]:g}. Write [low, high]."
        )
    return bounds


class Optimize(Section):
    """The least and greatest share of time that each state may take."""

    bounds: Annotated[
        dict[Name, Annotated[tuple[Share, Share], AfterValidator(_ordered)]], Field(min_length=1)
    ]
    keep_mean_sojourn_of: Name | None = None

    @model_validator(mode="after")
    def _lower_bounds_fit(self) -> Self:
        if (total := sum(low for low, _ in self.bounds.values())) > 1 + _ROUNDING:
            terms = ", ".join(f"{state} {low:g}" for state, (low, _) in self.bounds.items())
            raise Misplaced(
                f"the lower bounds ({terms}) sum to {total:g}. Lower them to 1 or less.", "bounds"
            )
        return self


class Simulation(Section):
    """The number of simulated lives, chosen by their cost where left out, and the seed of all sampling."""

    runs: Annotated[int, Field(ge=2, le=limits.SIMULATION_RUNS)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1


class Uncertainty(Section):
    """`resamples: 0` leaves the intervals out. Any other number gives the same ones."""

    resamples: Annotated[int, Field(ge=0, le=limits.RESAMPLES)] = 1000


class Forecast(Section):
    """The state that the forecast starts in, and how far it looks, in the sojourn unit."""

    from_state: Name | None = None
    until: Positive | None = None
