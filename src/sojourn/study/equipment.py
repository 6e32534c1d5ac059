"""The `blocks` and `states` sections."""

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from sojourn import limits
from sojourn.study.durations import Rate
from sojourn.study.maintenance import PolicySpec
from sojourn.study.section import Misplaced, Name, OneOrMore, Positive, Section

NOTHING = "nothing"


class Structure(Section):
    """Blocks in `series`, in `parallel`, `at_least` so many `of` them, or a `supply` `from` them."""

    series: "Members | None" = None
    parallel: "Members | None" = None
    at_least: Annotated[int, Field(ge=1)] | None = None
    of: "Members | None" = None
    supply: Positive | None = None
    suppliers: "Members | None" = Field(None, alias="from")

    def _lists(self) -> "dict[str, Members | None]":
        return {"series": self.series, "parallel": self.parallel, "of": self.of, "from": self.suppliers}

    def _forms(self) -> list[str]:
        return [key for key, members in self._lists().items() if members is not None]

    @property
    def key(self) -> str:
        return self._forms()[0]

    @property
    def members(self) -> "Members":
        return self._lists()[self.key] or ()

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.at_least is None) != (self.of is None):
            raise ValueError("`at_least` and `of` go together, as in {at_least: 2, of: [line]}.")
        if (self.supply is None) != (self.suppliers is None):
            raise ValueError("`supply` and `from` go together, as in {supply: 120, from: [pump]}.")
        if len(self._forms()) != 1:
            parts = "`parts`, " if isinstance(self, BlockSpec) else ""
            raise ValueError(
                f"give exactly one of {parts}`series`, `parallel`, `at_least` with `of`, and `supply` "
                "with `from`."
            )
        return self


def _name_or_structure(value: Any) -> str:
    return "(structure)" if isinstance(value, dict | Structure) else "(name)"


Member = Annotated[
    Annotated[Name, Tag("(name)")] | Annotated[Structure, Tag("(structure)")],
    Discriminator(_name_or_structure),
]
Members = Annotated[tuple[Member, ...], Field(min_length=1), OneOrMore]
Structure.model_rebuild()


class BlockSpec(PolicySpec, Structure):
    """A physical thing: `parts` in series, or a structure of other blocks, in so many `copies`."""

    parts: Annotated[dict[Name, Annotated[int, Field(ge=1, le=limits.PARTS)]], Field(min_length=1)] | None = (
        None
    )
    copies: Annotated[int, Field(ge=1, le=limits.COPIES)] = 1
    capacity: Positive | None = Field(None, description="What one copy gives towards a `supply`.")

    def _forms(self) -> list[str]:
        return ([] if self.parts is None else ["parts"]) + super()._forms()

    @model_validator(mode="after")
    def _maintainable(self) -> Self:
        if self.parts is None and self.policy_keys:
            raise Misplaced(
                "this is for a block of `parts`. Put it on each such block inside this one, or write this "
                "one as `parts`.",
                self.policy_keys[0],
            )
        by_state = self.running if isinstance(self.running, dict) else {None: self.running or 0}
        for state, running in by_state.items():
            if running > self.copies:
                message = f"{running} cannot run out of {self.copies}. Lower this, or raise `copies`."
                raise Misplaced(message, "running", *filter(None, [state]))
        return self


class StateSpec(Section):
    """An operation state: a label for the report, and a block, a structure or `nothing` that it needs."""

    label: str | None = None
    needs: Member | None = None
    outage_cost: Rate | None = Field(None, description="The cost of being down in it, like 4000/h.")
    shortfall_cost: Rate | None = Field(None, description="That of each unit of supply that is missing.")

    @model_validator(mode="before")
    @classmethod
    def _may_be_bare(cls, value: Any) -> Any:
        return {} if value is None else value
