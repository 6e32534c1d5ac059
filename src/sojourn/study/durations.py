"""A length of time in a study: a number in its key's usual unit, or text with a unit, like `36 h`."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainValidator

from sojourn.units import SECONDS

_SPELLINGS = {
    "second": "s sec secs",
    "minute": "min mins",
    "hour": "h hr hrs",
    "day": "d",
    "week": "w wk wks",
    "year": "y yr yrs",
}
_UNITS = {word: unit for unit, short in _SPELLINGS.items() for word in (unit, f"{unit}s", *short.split())}
_WRITTEN = re.compile(r"(.*?[\d.])\s*([a-z]*)")


@dataclass(frozen=True)
class Length:
    """`unit` is None for a bare number."""

    value: float
    unit: str | None = None

    def of(self, usual_unit: str) -> float:
        """The length in the unit that a bare number has for this key."""
        return self.value if self.unit is None else self.value * SECONDS[self.unit] / SECONDS[usual_unit]

    def seconds(self, usual_unit: str) -> float:
        return self.value * SECONDS[self.unit or usual_unit]


def _read(written: Any) -> Length:
    if isinstance(written, Length):
        return written
    found = _WRITTEN.fullmatch(str(written).strip().casefold())
    try:
        value = float(found[1]) if found else math.nan
    except ValueError:
        value = math.nan
    if not found or not 0 <= value < math.inf:
        raise ValueError(
            f"'{written}' is not a length of time. Write one like 36 h or 1.5 days, or a number."
        )
    if found[2] and found[2] not in _UNITS:
        raise ValueError(f"'{found[2]}' is not a unit of time. Use s, min, h, days, weeks or years.")
    return Length(value, _UNITS.get(found[2]))


Duration = Annotated[Length, PlainValidator(_read, json_schema_input_type=str)]
