"""A time or a rate in a study: a number in its key's usual unit, or text like `36 h` or `0.4/year`."""

import math
import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator, ValidationInfo

from sojourn.study.section import NonNegative, Positive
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
_MONTHS = ("month", "months")  # twelfths of a year
_WRITTEN = re.compile(r"(.*?[\d.])\s*([a-z]*)")
_PER = re.compile(r"([\d.e+-]+)\s*(?:(?:/|per\s)\s*([a-z]+)|(fit))")
_FIT = "1e9 h"  # a FIT is one failure in this time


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
    if found[2] in _MONTHS:
        return Length(value / 12, "year")
    if found[2] and found[2] not in _UNITS:
        raise ValueError(f"'{found[2]}' is not a unit of time. Use s, min, h, days, weeks, months or years.")
    return Length(value, _UNITS.get(found[2]))


def _lifetime_unit(info: ValidationInfo) -> str:
    if not info.context:
        raise ValueError("a unit can only be read by `load_study`. Use that, or give a number.")
    return info.context["lifetime_unit"]


def _has_unit(written: Any) -> bool:
    return isinstance(written, str) and re.search(r"[\d.]\W*[a-zA-Z][a-zA-Z ]*$", written) is not None


def in_lifetime_unit(written: Any, info: ValidationInfo) -> Any:
    """A time with a unit as a number. Anything else is left to its field's own checks."""
    return _read(written).of(_lifetime_unit(info)) if _has_unit(written) else written


def per_lifetime_unit(written: Any, info: ValidationInfo) -> Any:
    """A rate with a unit as a number. Anything else is left to its field's own checks."""
    if not _has_unit(written):
        return written
    found = _PER.fullmatch(written.strip().casefold())
    if not found or not re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", found[1]):
        raise ValueError(f"'{written}' is not a rate. Write one like 0.4/year, 2.5e-6/h or 120 FIT.")
    return float(found[1]) / _read(_FIT if found[3] else f"1 {found[2]}").of(_lifetime_unit(info))


Duration = Annotated[Length, PlainValidator(_read, json_schema_input_type=str)]
# The study holds these as plain numbers in its lifetime unit.
Time = Annotated[NonNegative, BeforeValidator(in_lifetime_unit, json_schema_input_type=str)]
PositiveTime = Annotated[Positive, BeforeValidator(in_lifetime_unit, json_schema_input_type=str)]
Rate = Annotated[NonNegative, BeforeValidator(per_lifetime_unit, json_schema_input_type=str)]
