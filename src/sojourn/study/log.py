"""The `log` and `window` sections: how to read the plant's records, and which of them to use."""

import re
from datetime import datetime
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from sojourn.study.section import Misplaced, Name, NonNegative, Section
from sojourn.study.tabular import ColumnNames, TableOptions, Values


class Columns(Section):
    """For each role a header, a position from 1, or a list of them to join.

    A role left out is guessed from the headers. An empty list says that the log has no such column.
    """

    unit: ColumnNames | None = Field(None, description="The machine, ship or week observed.")
    state: ColumnNames | None = Field(None, min_length=1, description="The operation state.")
    next_state: ColumnNames | None = Field(None, description="The state that followed.")
    time: ColumnNames | None = Field(None, description="When the state was entered or sampled.")
    start: ColumnNames | None = Field(None, description="When an interval began.")
    end: ColumnNames | None = Field(None, description="When an interval ended.")
    duration: ColumnNames | None = Field(None, description="How long the state lasted.")

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.time and self.start:
            raise Misplaced("use `time` for events or `start` for intervals, not both.", "time")
        return self


class Log(TableOptions):
    """How the files in logs/ are read."""

    section = "log"

    columns: Columns = Columns()
    rename: dict[Name, Name] = Field(default_factory=dict, description="Log value -> state.")
    unobserved: Values = Field((), description="Values that mean 'no data'. They make a gap.")
    max_gap: NonNegative | None = Field(None, description="The longest hole or silence that is no gap.")
    fill: Name | None = Field(None, description="The state between intervals, for a log of stops only.")
    priority: ColumnNames = Field((), description="States in order; the first wins where intervals overlap.")
    order: Literal["time", "file"] = Field("time", description="What says which row came first.")
    unit_from: Literal["file", "folder", "sheet"] | None = Field(
        None, description="What to name units after."
    )

    @property
    def spelt_states(self) -> list[str]:
        """The states that these keys name. Their spelling beats the log's."""
        return [*self.rename.values(), *([self.fill] if self.fill else []), *self.priority]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.unit_from and self.columns.unit:
            raise Misplaced("the unit already comes from `columns`. Remove one of the two.", "unit_from")
        for index, state in enumerate(self.priority):
            if state in self.priority[:index]:
                raise Misplaced(f"'{state}' stands twice. Keep one.", "priority", index)
        return self


class Window(Section):
    """The stretch of time to analyse, written like the log's own times."""

    start: Name | None = Field(None, description="Nothing before this counts.")
    end: Name | None = Field(None, description="Nothing after this counts.")

    @field_validator("start", "end", mode="before")
    @classmethod
    def _looks_like_a_time(cls, time: Any) -> Any:
        text = time.isoformat() if hasattr(time, "isoformat") else time
        if isinstance(text, str) and not re.search(r"\d", text):
            raise ValueError(f"'{text}' is not a time. Write one like 2024-01-31 06:00, or a number.")
        return text

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        for read in (float, datetime.fromisoformat):
            try:
                backwards = read(self.start) >= read(self.end)  # type: ignore[arg-type, operator]
            except (TypeError, ValueError):
                continue  # other spellings need the log's own settings, and are checked with it
            if backwards:
                raise Misplaced(f"this is not after the start, {self.start}. Swap or correct them.", "end")
        return self
