"""The `operation` and `fits` sections: experts' figures, and how sojourn laws are chosen."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from sojourn import limits
from sojourn.distributions.base import InvalidLaw
from sojourn.distributions.families import FAMILIES, UnknownFamily, family_named, law_from
from sojourn.distributions.piecewise import ROUNDED_SUM
from sojourn.findings import suggestion
from sojourn.study.section import Misplaced, Name, NonNegative, Section, Share


def _explained(error: InvalidLaw) -> str:
    return f"{error} {suggestion(error.key, FAMILIES)}" if isinstance(error, UnknownFamily) else str(error)


class GivenTransition(Section):
    """How often a transition happens, and how long the sojourn before it lasts."""

    count: Annotated[int, Field(ge=0, le=10**15)] | None = Field(None, description="How often it was seen.")
    probability: Share | None = Field(None, description="The probability that the state is left this way.")
    mean: NonNegative | None = Field(None, description="The mean sojourn before it, in the sojourn unit.")
    law: dict[str, Any] | None = Field(None, description="That sojourn's `family` and its parameters.")

    @property
    def ruled_out(self) -> bool:
        return self.count == 0 or self.probability == 0

    @field_validator("law")
    @classmethod
    def _valid_law(cls, spec: dict[str, Any] | None) -> dict[str, Any] | None:
        try:
            return None if spec is None else law_from(spec).spec()
        except InvalidLaw as error:
            raise Misplaced(_explained(error), *error.path) from None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if all(figure is None for figure in (self.count, self.probability, self.mean, self.law)):
            raise ValueError("give a `count` or a `probability`, and a `mean` or a `law`.")
        if self.count is not None and self.probability is not None:
            raise Misplaced("give a `count` or a `probability`, not both.", "probability")
        if self.law and self.mean is not None and (self.mean == 0) != (law_from(self.law).mean == 0):
            raise Misplaced("the law cannot be stretched to this mean. Keep `mean` or `law`.", "mean")
        return self


class Operation(Section):
    """Figures in place of a log, or to fill its holes."""

    initial: dict[Name, NonNegative] = Field(
        default_factory=dict, description="How often the process starts in each state: counts or shares."
    )
    transitions: dict[Name, dict[Name, GivenTransition]] = Field(
        default_factory=dict, description="By the state that is left, then by the state that is entered."
    )

    @property
    def state_names(self) -> tuple[str, ...]:
        entered = (target for row in self.transitions.values() for target in row)
        return tuple(dict.fromkeys([*self.transitions, *entered, *self.initial]))

    @field_validator("initial")
    @classmethod
    def _counts_or_shares(cls, initial: dict[str, float]) -> dict[str, float]:
        total = sum(initial.values())
        counts = 0 < total < 2**63 and all(value.is_integer() for value in initial.values())
        if initial and not counts and abs(total - 1) > ROUNDED_SUM:
            raise ValueError(f"these sum to {total:g}. Give whole counts, or probabilities that sum to 1.")
        return initial

    @model_validator(mode="after")
    def _rows_are_possible(self) -> Self:
        if (count := len(self.state_names)) > limits.STATES:
            raise ValueError(f"this names {count} states, and the limit is {limits.STATES}. Merge some.")
        for source, row in self.transitions.items():
            if source in row and not row[source].ruled_out:
                raise Misplaced(
                    "a state cannot follow itself: staying in it is part of the same sojourn. Remove this, "
                    "and share the row among the other states.",
                    *("transitions", source, source),
                )
            shares = [given.probability for given in row.values() if given.probability]
            if shares and any(given.count for given in row.values()):
                raise Misplaced("this row mixes counts and probabilities. Use one.", "transitions", source)
            # A sum under 1 can be right, where the log has the state's other transitions.
            if sum(shares) > 1 + ROUNDED_SUM:
                message = (
                    f"the probabilities of leaving '{source}' sum to {sum(shares):g}. Make them sum to 1."
                )
                raise Misplaced(message, "transitions", source)
        return self


class Pin(Section):
    """A family, or a number of histogram bins, to use in place of the rule's."""

    family: Name | None = Field(None, description="The family to use, whatever the tests say.")
    bins: Annotated[int, Field(ge=2, le=limits.BINS)] | None = Field(None, description="Histogram bins.")

    @field_validator("family")
    @classmethod
    def _known_family(cls, name: str | None) -> str | None:
        try:
            return name and family_named(name).name
        except UnknownFamily as error:
            raise ValueError(_explained(error)) from None


class Fits(Pin):
    """Pins for every transition or for single ones, and the tests' significance level."""

    significance: Annotated[float, Field(ge=0.001, lt=1)] = Field(
        0.05, description="A law is rejected at or under this p-value."
    )
    transitions: dict[Name, dict[Name, Pin]] = Field(
        default_factory=dict, description="By the state that is left, then by the state that is entered."
    )

    def pin(self, source: str, target: str) -> Pin:
        own = self.transitions.get(source, {}).get(target, self)
        return Pin.model_construct(family=own.family or self.family, bins=own.bins or self.bins)
