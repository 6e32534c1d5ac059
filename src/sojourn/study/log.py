"""The `log` and `window` sections: how to read the plant's records, and which of them to use."""

from typing import Annotated, Literal

from pydantic import Field

from sojourn.study.section import Name, NonNegative, OneOrMore, Section, Share

ColumnNames = Annotated[tuple[Name, ...], OneOrMore]


class Columns(Section):
    """For each role a header, a position from 1, or a list of them to join."""

    unit: ColumnNames = ()
    state: ColumnNames = ()
    next_state: ColumnNames = ()
    time: ColumnNames = ()
    start: ColumnNames = ()
    end: ColumnNames = ()
    duration: ColumnNames = ()


class Log(Section):
    """How the files in logs/ are read."""

    columns: Columns = Columns()
    where: dict[Name, Annotated[tuple[str, ...], OneOrMore]] = Field(default_factory=dict)
    rename: dict[Name, Name] = Field(default_factory=dict)
    unobserved: Annotated[tuple[str, ...], OneOrMore] = ()
    max_gap: NonNegative | None = None
    fill: Name | None = None
    priority: tuple[Name, ...] = ()
    order: Literal["time", "file"] = "time"
    timezone: Name | None = None
    date_order: Name | None = None
    sheet: Name | None = None
    separator: str | None = None
    encoding: Name | None = None
    header: Name | None = None
    skip_bad_rows: Share = 0.0


class Window(Section):
    """The stretch of time to analyse, written like the log's own times."""

    start: Name | None = None
    end: Name | None = None
