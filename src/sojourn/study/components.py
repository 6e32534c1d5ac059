"""The `components` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sojourn import limits
from sojourn.plant.equipment import Life
from sojourn.study.durations import PositiveTime, Rate
from sojourn.study.section import Misplaced, Name, OneOrMore, Positive, Section

_PerLevel = Field(min_length=1, max_length=limits.LEVELS)
Times = Annotated[tuple[PositiveTime, ...], _PerLevel, OneOrMore]


class Weibull(Section):
    """A scale for each level, in the lifetime unit, and one shape or a shape for each level."""

    scale: Times
    shape: Annotated[tuple[Positive, ...], _PerLevel, OneOrMore]


class Wear(Section):
    """A part's failure rate, mean lifetime or Weibull law, with a value for each reliability level."""

    rate: Annotated[tuple[Rate, ...], _PerLevel, OneOrMore] | None = None
    mean: Times | None = None
    weibull: Weibull | None = None

    @property
    def key(self) -> str:
        return next(key for key in ("rate", "mean", "weibull") if getattr(self, key) is not None)

    @property
    def lives(self) -> tuple[Life, ...]:
        if self.weibull is not None:
            scales, shapes = self.weibull.scale, self.weibull.shape
            shapes = shapes * len(scales) if len(shapes) == 1 else shapes
            return tuple(Life(1 / scale, shape) for scale, shape in zip(scales, shapes, strict=True))
        return tuple(map(Life, self.rate or [1 / mean for mean in self.mean or ()]))

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if sum(law is not None for law in (self.rate, self.mean, self.weibull)) != 1:
            raise ValueError("give exactly one of `rate`, `mean` and `weibull`.")
        if self.weibull and len(self.weibull.shape) not in (1, len(self.weibull.scale)):
            raise Misplaced("give one shape, or one for each scale.", "weibull", "shape")
        rates = [life.rate for life in self.lives]
        if rates != sorted(rates):
            raise Misplaced(
                "a part leaves a higher level no later than a lower one, so rates cannot fall, nor means and "
                "scales rise, along the list. List level 1, the worst working one, first.",
                self.key,
            )
        return self


class ComponentSpec(Wear):
    """A kind of part, with other figures for the states in which it wears differently."""

    in_state: dict[Name, Wear] = Field(default_factory=dict)
