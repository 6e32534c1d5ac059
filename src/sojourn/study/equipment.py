"""The `components`, `blocks` and `states` sections."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from sojourn import limits
from sojourn.plant.equipment import Life
from sojourn.study.section import Misplaced, Name, NonNegative, OneOrMore, Positive, Section

NOTHING = "nothing"

_PerLevel = Field(min_length=1, max_length=limits.LEVELS)
Rates = Annotated[tuple[NonNegative, ...], _PerLevel, OneOrMore]
Positives = Annotated[tuple[Positive, ...], _PerLevel, OneOrMore]


class Weibull(Section):
    """A scale for each level, in the lifetime unit, and one shape or a shape for each level."""

    scale: Positives
    shape: Positives


class Wear(Section):
    """A part's failure rate, mean lifetime or Weibull law, with a value for each reliability level."""

    rate: Rates | None = None
    mean: Positives | None = None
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


class Structure(Section):
    """Blocks in `series`, in `parallel`, or `at_least` so many `of` them."""

    series: "Members | None" = None
    parallel: "Members | None" = None
    at_least: Annotated[int, Field(ge=1)] | None = None
    of: "Members | None" = None

    def _forms(self) -> list[str]:
        return [key for key in ("series", "parallel", "of") if getattr(self, key) is not None]

    @property
    def key(self) -> str:
        return self._forms()[0]

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.at_least is None) != (self.of is None):
            raise ValueError("`at_least` and `of` go together, as in {at_least: 2, of: [line]}.")
        if len(self._forms()) != 1:
            parts = "`parts`, " if isinstance(self, BlockSpec) else ""
            raise ValueError(f"give exactly one of {parts}`series`, `parallel` and `at_least` with `of`.")
        return self


def _name_or_structure(value: Any) -> str:
    return "(structure)" if isinstance(value, dict | Structure) else "(name)"


Member = Annotated[
    Annotated[Name, Tag("(name)")] | Annotated[Structure, Tag("(structure)")],
    Discriminator(_name_or_structure),
]
Members = Annotated[tuple[Member, ...], Field(min_length=1), OneOrMore]
Structure.model_rebuild()


class BlockSpec(Structure):
    """A physical thing: `parts` in series, or a structure of other blocks, in so many `copies`."""

    parts: Annotated[dict[Name, Annotated[int, Field(ge=1, le=limits.PARTS)]], Field(min_length=1)] | None = (
        None
    )
    copies: Annotated[int, Field(ge=1, le=limits.COPIES)] = 1

    def _forms(self) -> list[str]:
        return ([] if self.parts is None else ["parts"]) + super()._forms()


class StateSpec(Section):
    """An operation state: a label for the report, and a block, a structure or `nothing` that it needs."""

    label: str | None = None
    needs: Member | None = None

    @model_validator(mode="before")
    @classmethod
    def _may_be_bare(cls, value: Any) -> Any:
        return {} if value is None else value
