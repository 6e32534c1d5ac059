"""The keys that say how to read a table, which every section about input files shares."""

import re
import zoneinfo
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from sojourn.findings import suggestion
from sojourn.study.section import Name, OneOrMore, Section, Share
from sojourn.units import TimeUnit

ColumnNames = Annotated[tuple[Name, ...], OneOrMore]
Values = Annotated[tuple[str, ...], OneOrMore]

NO_HEADER = 0
EPOCH_MICROSECONDS = {
    "epoch_seconds": 1e6,
    "epoch_milliseconds": 1e3,
    "epoch_microseconds": 1.0,
    "epoch_nanoseconds": 1e-3,
}
_TIME_FORMATS = ("number", "elapsed", "excel", *EPOCH_MICROSECONDS)
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_DATE_ORDERS = {"day": "dmy", "dayfirst": "dmy", "month": "mdy", "monthfirst": "mdy", "yearfirst": "ymd"}
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


class TableOptions(Section):
    """How files are read as tables, whatever their rows mean."""

    section: ClassVar[str]  # the study's key for these options, which messages name

    where: dict[Name, Annotated[Values, Field(min_length=1)]] = Field(
        default_factory=dict, description="Keep only the rows with these values in these columns."
    )
    timezone: Name | None = Field(None, description="The zone of times that carry no offset.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, description="How to read 01/02/03.")
    year: Name | None = Field(None, description="For dates without one: 2024, or 2024-07 for July to June.")
    day_starts: Name | None = Field(None, description="The clock time at which a shift sheet's date begins.")
    time_format: Name | None = Field(None, description="What numeric times are, or a strptime pattern.")
    duration_unit: TimeUnit | None = Field(None, description="The unit of bare numbers under `duration`.")
    duration_format: Literal["decimal", "hh.mm", "mm.ss"] | None = Field(
        None, description="Whether a duration of 1.30 has decimals, minutes or seconds after its point."
    )
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    sheet: ColumnNames = Field((), description="The sheets to read, by name or position from 1.")
    separator: str | None = Field(None, description="The character between fields.")
    encoding: Name | None = Field(None, description="The encoding of text files.")
    header: int | None = Field(None, description="The row that names the columns, or `none`.")
    skip_bad_rows: Share = Field(
        0.0, description="The share of a file's rows that may be skipped as invalid."
    )

    @property
    def zone(self) -> tzinfo | None:
        return None if self.timezone is None else _zone(self.timezone)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is None or _OFFSET.fullmatch(name):
            return name
        known = sorted(zoneinfo.available_timezones())
        wanted = name.casefold().replace(" ", "_")
        if exact := [zone for zone in known if zone.casefold() == wanted]:
            return exact[0]
        cities = [zone for zone in known if zone.casefold().endswith(f"/{wanted}")]
        remedy = f"Did you mean '{cities[0]}'?" if cities else suggestion(name, known)
        if not remedy.startswith("Did"):
            remedy = "Write one like Europe/Warsaw, America/Chicago, UTC or +01:00."
        raise ValueError(f"'{name}' is not a time zone. {remedy}")

    @field_validator("date_order", mode="before")
    @classmethod
    def _spell_date_order(cls, order: Any) -> Any:
        if not isinstance(order, str):
            return order
        letters = re.sub(r"[^a-z]", "", order.casefold())
        short = _DATE_ORDERS.get(letters, re.sub(r"(.)\1+", r"\1", letters))
        return short if short in _DATE_ORDERS.values() else order

    @field_validator("year")
    @classmethod
    def _year_and_month(cls, year: str | None) -> str | None:
        if year is not None and not re.fullmatch(r"(19|20|21)\d\d(-(0?[1-9]|1[0-2]))?", year):
            raise ValueError(
                f"'{year}' is not a year. Write one like 2024, or 2024-07 for the twelve months from July."
            )
        return year

    @field_validator("day_starts")
    @classmethod
    def _clock_time(cls, clock: str | None) -> str | None:
        if clock is not None and not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", clock):
            raise ValueError(f"'{clock}' is not a clock time. Write one like 06:00.")
        return clock

    @field_validator("decimal", mode="before")
    @classmethod
    def _spell_decimal(cls, mark: Any) -> Any:
        return {"point": ".", "dot": ".", "comma": ","}.get(mark, mark) if isinstance(mark, str) else mark

    @field_validator("time_format")
    @classmethod
    def _known_time_format(cls, format: str | None) -> str | None:
        if format is None or format in _TIME_FORMATS:
            return format
        if "%" not in format:
            raise ValueError(
                f"'{format}' is not a time format. Use {', '.join(_TIME_FORMATS)}, "
                "or a pattern in quotes like '%d.%m.%Y %H:%M'."
            )
        try:
            datetime.strptime(datetime(2001, 2, 3, tzinfo=_zone("+00")).strftime(format), format)
        except (ValueError, re.error) as error:
            raise ValueError(
                f"this pattern cannot be read ({error}). Write one like '%d.%m.%Y %H:%M'."
            ) from None
        return format

    @field_validator("separator")
    @classmethod
    def _one_character(cls, separator: str | None) -> str | None:
        if separator is None:
            return None
        character = _SEPARATORS.get(separator.casefold(), separator)
        if len(character) != 1 or character.isalnum() or character in '"\r\n\0':
            raise ValueError(
                f"'{separator}' cannot separate fields. Use one mark in quotes, like ';', or tab or space."
            )
        return character

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(
                f"'{name}' is not an encoding. Use one like utf-8, utf-16, cp1252 or cp1250."
            ) from None
        return name

    @field_validator("header", mode="before")
    @classmethod
    def _header_row(cls, row: Any) -> int | None:
        word = str(row).strip().casefold()
        if row is None or word in ("true", "yes"):
            return None
        if word in ("none", "false", "no"):
            return NO_HEADER
        if not (word.isascii() and word.isdigit()):
            raise ValueError(
                f"'{row}' is not a row. Give the header's row number, counted from 1, or `none`."
            )
        return int(word)


def _zone(name: str) -> tzinfo:
    if offset := _OFFSET.fullmatch(name):
        sign, hours, minutes = offset.groups("0")
        return timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes)))
    return zoneinfo.ZoneInfo(name)
