"""The `log` and `window` sections: how to read the plant's records, and which of them to use."""

import re
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, field_validator, model_validator

from sojourn.study.durations import Duration
from sojourn.study.rules import StateRule
from sojourn.study.section import Misplaced, Name, Section
from sojourn.study.tabular import ColumnNames, TableOptions, Values

# Dumped as it is written, so that a dumped section can be loaded again.
_Duration = Annotated[
    Duration, PlainSerializer(lambda length: f"{length.value!r} {length.unit or ''}".strip())
]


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
    tag: ColumnNames | None = Field(None, max_length=1, description="Which signal the row gives.")
    value: ColumnNames | None = Field(None, max_length=1, description="That signal's value.")

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.time and self.start:
            raise Misplaced("use `time` for events or `start` for intervals, not both.", "time")
        if bool(self.tag) != bool(self.value):
            given, lacking = ("tag", "value") if self.tag else ("value", "tag")
            raise Misplaced(f"`tag` and `value` go together. Name the `{lacking}` column too.", given)
        return self


class Log(TableOptions):
    """How the files in logs/ are read."""

    section = "log"

    columns: Columns = Columns()
    layout: Literal["pairs"] | None = Field(None, description="For lines like time|key|value|key|value.")
    rules: dict[Name, StateRule] = Field(
        default_factory=dict,
        description="State -> conditions on columns. The first that holds names the state.",
    )
    hold: bool | None = Field(
        None, description="Whether an empty cell of a signal keeps the value before it."
    )
    rename: dict[Name, Name] = Field(default_factory=dict, description="Log value -> state.")
    unobserved: Values = Field((), description="Values that mean 'no data'. They make a gap.")
    max_gap: _Duration | None = Field(None, description="The longest hole or silence that is no gap.")
    fill: Name | None = Field(None, description="The state between intervals, for a log of stops only.")
    max_fill: _Duration | None = Field(None, description="A longer hole is a gap, not the `fill` state.")
    min_stay: _Duration | None = Field(None, description="A shorter sojourn joins the one before.")
    priority: ColumnNames = Field((), description="States in order; the first wins where intervals overlap.")
    order: Literal["time", "file"] = Field("time", description="What says which row came first.")
    unit_from: Literal["file", "folder", "sheet"] | None = Field(
        None, description="What to name units after."
    )

    @property
    def spelt_states(self) -> list[str]:
        """The states that these keys name. Their spelling beats the log's."""
        return [*self.rename.values(), *self.rules, *([self.fill] if self.fill else []), *self.priority]

    @property
    def tagged(self) -> bool:
        """Whether a row gives one tag's value, so that `rules` and `columns.state` name tags."""
        return bool(self.columns.tag or self.layout)

    @property
    def signals(self) -> list[str]:
        """The columns or tags that the state is made from."""
        if not self.rules:
            return list(self.columns.state or ())
        spellings: dict[str, str] = {}
        for name in (name for rule in self.rules.values() for name in rule):
            spellings.setdefault(name.casefold(), name)
        return list(spellings.values())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.unit_from and self.columns.unit:
            raise Misplaced("the unit already comes from `columns`. Remove one of the two.", "unit_from")
        for index, state in enumerate(self.priority):
            if state in self.priority[:index]:
                raise Misplaced(f"'{state}' stands twice. Keep one.", "priority", index)
        if self.max_fill is not None and self.fill is None:
            raise Misplaced(
                "this limits the holes that `fill` fills. Add `fill`, or remove this.", "max_fill"
            )
        return self

    @model_validator(mode="after")
    def _one_source_of_states(self) -> Self:
        if self.rules and self.columns.state:
            raise Misplaced(
                "the state already comes from `rules`. Remove one of the two.", "columns", "state"
            )
        for (state, rule), later in zip(self.rules.items(), list(self.rules)[1:], strict=False):
            if not rule:
                message = f"`otherwise` always holds, so '{later}' is never reached. Put this rule last."
                raise Misplaced(message, "rules", state)
        if self.tagged and not self.signals:
            raise Misplaced(
                "say which tags make the state, with `rules` or with `state: [TAG]` under `columns`.",
                *(("layout",) if self.layout else ("columns", "tag")),
            )
        for role in ("start", "end", "duration", "next_state") if self.tagged else ():
            if getattr(self.columns, role):
                message = (
                    "a tag's value holds until its next one, so its rows have only a `time`. Remove this."
                )
                raise Misplaced(message, "columns", role)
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
