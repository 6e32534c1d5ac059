"""The `outlook` section."""

from typing import Annotated

from pydantic import Field

from sojourn import limits
from sojourn.findings import suggestion
from sojourn.plant.equipment import Plant
from sojourn.study.durations import PositiveTime
from sojourn.study.section import Misplaced, Name, OneOrMore, Section
from sojourn.units import SECONDS

_USUAL_DAYS = (7, 30)


class Outlook(Section):
    """How far to look ahead from now, the risk that is permitted, and what overrides the records."""

    periods: (
        Annotated[tuple[PositiveTime, ...], Field(min_length=1, max_length=limits.OUTLOOK_PERIODS), OneOrMore]
        | None
    ) = Field(None, description="7 days and 30 days by default.")
    permitted: Annotated[float, Field(gt=0, lt=1)] | None = Field(
        None, description="The greatest probability of an outage within any of the periods."
    )
    state: Name | None = Field(None, description="The state now, as if it had just been entered.")
    down: dict[Name, Annotated[int, Field(ge=0)]] | None = Field(
        None, description="How many copies of each block are down now, as if they had just failed."
    )

    def lengths(self, lifetime_unit: str) -> list[float]:
        """The periods in rising order."""
        usual = (days * SECONDS["day"] / SECONDS[lifetime_unit] for days in _USUAL_DAYS)
        return sorted(set(self.periods or usual))

    def check_names(self, plant: Plant) -> None:
        if self.state is not None and self.state not in plant.needs:
            message = f"'{self.state}' is not under `states`. {suggestion(self.state, plant.needs)}"
            raise Misplaced(message, "outlook", "state")
        for name, count in (self.down or {}).items():
            if not (copies := plant.copies_named(name)):
                known = plant.origins.values()
                message = f"'{name}' is no block of `parts` that a state needs. {suggestion(name, known)}"
                raise Misplaced(message, "outlook", "down", name)
            if count > len(copies):
                message = f"{count} cannot be down out of {len(copies)}. Lower this."
                raise Misplaced(message, "outlook", "down", name)
