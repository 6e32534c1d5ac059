"""The `operation` and `fits` sections: experts' figures, and how sojourn laws are chosen."""

from typing import Annotated, Any

from pydantic import Field

from sojourn import limits
from sojourn.study.section import Name, NonNegative, Section, Share


class GivenTransition(Section):
    """How often a transition happens, and how long the sojourn before it lasts."""

    count: Annotated[int, Field(ge=0)] | None = None
    probability: Share | None = None
    mean: NonNegative | None = None
    law: dict[str, Any] | None = None


class Operation(Section):
    """Figures in place of a log, or to fill its holes."""

    initial: dict[Name, NonNegative] = Field(default_factory=dict)
    transitions: dict[Name, dict[Name, GivenTransition]] = Field(default_factory=dict)


class Pin(Section):
    """A family, or a number of histogram bins, to use in place of the rule's."""

    family: Name | None = None
    bins: Annotated[int, Field(ge=2, le=limits.BINS)] | None = None


class Fits(Pin):
    """Pins for every transition or for single ones, and the tests' significance level."""

    significance: Annotated[float, Field(gt=0, lt=1)] = 0.05
    transitions: dict[Name, dict[Name, Pin]] = Field(default_factory=dict)
