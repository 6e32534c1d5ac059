"""The `components` section."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from sojourn import limits
from sojourn.plant.equipment import Life
from sojourn.study.durations import PositiveTime, Rate
from sojourn.study.section import Misplaced, Name, OneOrMore, Positive, Section

Method = Literal["rate", "rate_by_state", "weibull"]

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
        given = sum(law is not None for law in (self.rate, self.mean, self.weibull))
        if given > 1 or not (given or getattr(self, "learn", None)):
            learn = ", or `learn` it from failure records" if hasattr(self, "learn") and not given else ""
            raise ValueError(f"give exactly one of `rate`, `mean` and `weibull`{learn}.")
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


class Learning(NamedTuple):
    """What to learn of a component, and how sure the study's own figure is."""

    method: Method | None = None
    error_factor: float | None = None


class ComponentSpec(Wear):
    """A kind of part, with other figures for the states in which it wears differently.

    One that is learnt may have no figure, and then has no `lives`.
    """

    in_state: dict[Name, Wear] = Field(default_factory=dict)
    learn: Method | None = Field(None, description="The law to estimate from the failure records.")
    error_factor: Annotated[float, Field(gt=1, le=limits.ERROR_FACTOR)] | None = Field(
        None, description="How sure the rate is: its 95th percentile over its median."
    )

    @property
    def ages(self) -> bool:
        """Whether its law is, or is to be, a Weibull law."""
        return self.learn == "weibull" if self.learn else all(life.shape != 1 for life in self.lives)

    @model_validator(mode="after")
    def _fit_to_learn(self) -> Self:
        for key in ("error_factor", "in_state"):
            if getattr(self, key) and not self.lives:
                raise Misplaced(
                    "this is relative to the component's own `rate`. Add one, or remove this.", key
                )
        if (self.learn or self.error_factor) and any(life.rate == 0 for life in self.lives):
            message = "`learn` and `error_factor` work by ratios to this. Give a rate above 0."
            raise Misplaced(message, self.key)
        if self.learn is None:
            return self
        if self.learn != "weibull" and any(life.shape != 1 for life in self.lives):
            message = "this learns a constant rate, but the figure is a Weibull law. Use `learn: weibull`."
            raise Misplaced(message, "learn")
        for state, wear in self.in_state.items():
            if {life.shape for life in wear.lives} != {life.shape for life in self.lives}:
                message = "a learnt law has one shape in all states. Give this the component's own shape."
                raise Misplaced(message, "in_state", state)
        return self
