"""The `maintenance` section, and the keys that say how a block is run and maintained."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag, WithJsonSchema

from sojourn import limits
from sojourn.study.durations import PositiveTime, Time
from sojourn.study.repair_times import Repair
from sojourn.study.section import Name, NonNegative, OneOrMore, Place, Section, Share


def _one_or_each(value: Any) -> str:
    return "(each)" if isinstance(value, dict) else "(one)"


_Count = Annotated[int, Field(ge=0, le=limits.COPIES)]
_Size = Annotated[int, Field(ge=1, le=limits.COPIES)]
Running = Annotated[
    Annotated[_Count, Tag("(one)")] | Annotated[dict[Name, _Count], Tag("(each)")],
    Discriminator(_one_or_each),
]
Crews = Annotated[
    Annotated[_Size, Tag("(one)")] | Annotated[dict[Name, _Size], Tag("(each)")], Discriminator(_one_or_each)
]


def _time_or_word(written: Any) -> str:
    return "(word)" if isinstance(written, str) and not any(map(str.isdigit, written)) else "(one)"


def _best(written: str) -> str:
    if written.strip().casefold() != "best":
        raise ValueError(f"'{written}' is not a length of time. Write one like 90 days, or `best`.")
    return "best"


TimeOrBest = Annotated[
    Annotated[PositiveTime, Tag("(one)")] | Annotated[Literal["best"], BeforeValidator(_best), Tag("(word)")],
    Discriminator(_time_or_word),
    WithJsonSchema({"anyOf": [{"const": "best"}, {"type": ["string", "number"]}]}),
]


class MaintenanceSpec(Section):
    """What holds for all blocks."""

    repair: Repair = Field("never", description="The repair time of blocks that give none.")
    crews: Crews | None = Field(None, description="Repairs at once: for all blocks, or by the crew's name.")


class Inspect(Section):
    """A failure stays hidden until the next inspection."""

    every: TimeOrBest = Field(description="A time, or `best` for that of least long-run cost.")


class Replace(Section):
    """A copy is renewed at an age, and is down for the time that this takes."""

    age: TimeOrBest = Field(description="A time, or `best` for that of least long-run cost.")
    takes: Time = 0.0


class CostsSpec(Section):
    """The cost of each repair, planned replacement and inspection of one copy."""

    repair: NonNegative = 0.0
    replace: NonNegative = 0.0
    inspect: NonNegative = 0.0


class PolicySpec(Section):
    """How a block of `parts` is run and maintained."""

    repair: Repair | None = Field(None, description="A mean time, a law, 0, `never` or `learn`.")
    crew: Name | None = Field(None, description="One of `maintenance.crews`.")
    repair_in: Annotated[tuple[Name, ...], Field(min_length=1), OneOrMore] | None = Field(
        None, description="The states in which its repair goes on."
    )
    running: Running | None = Field(None, description="The most copies that run; or that for each state.")
    idle_wear: Share | None = Field(None, description="How fast a copy wears while it does not run.")
    common_cause: Share | None = Field(None, description="The share of failures that take all copies.")
    inspect: Inspect | None = None
    replace: Replace | None = None
    costs: CostsSpec | None = None

    @property
    def policy_keys(self) -> list[str]:
        """Those that are given."""
        return [key for key in PolicySpec.model_fields if getattr(self, key) is not None]

    @property
    def state_references(self) -> Iterator[tuple[str, Place]]:
        yield from ((state, ("repair_in", index)) for index, state in enumerate(self.repair_in or ()))
        if isinstance(self.running, dict):
            yield from ((state, ("running", state)) for state in self.running)
