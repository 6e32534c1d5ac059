"""The `failures` section: how to read work orders or life tables, and what their names stand for."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from sojourn.findings import suggestion
from sojourn.study.log import Window
from sojourn.study.section import Misplaced, Name, Section
from sojourn.study.tabular import ColumnNames, TableOptions


class EquipmentNames(NamedTuple):
    """What the records' names are matched with. Unlike the plant, this does not change with its figures."""

    components: tuple[str, ...]
    blocks: Mapping[str, tuple[str, ...]]  # each one's components; none for a block made of other blocks
    learnt: tuple[str, ...]  # the components with `learn`

    @property
    def blocks_of_parts(self) -> list[str]:
        return [block for block, parts in self.blocks.items() if parts]


class FailureColumns(Section):
    """For each role a header, a position from 1, or a list of them to join.

    Work orders have `item` and `failed`; a life table has `age` and `failed`. A role left out is guessed
    from the headers. An empty list says that the records have no such column.
    """

    unit: ColumnNames | None = Field(None, description="The machine or ship, as the log names it.")
    item: ColumnNames | None = Field(None, description="The tag of the copy that failed.")
    component: ColumnNames | None = Field(None, description="The kind of part that failed.")
    failed: ColumnNames | None = Field(
        None, min_length=1, description="When it failed; in a life table, whether it did."
    )
    restored: ColumnNames | None = Field(None, description="When it worked again; empty while it is down.")
    age: ColumnNames | None = Field(None, max_length=1, description="The age at failure, or when last seen.")
    entry: ColumnNames | None = Field(None, max_length=1, description="The age when observation began.")
    count: ColumnNames | None = Field(None, max_length=1, description="How many items the row stands for.")

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        for role in ("age", "entry", "count"):
            if self.restored and getattr(self, role):
                message = f"work orders have `restored`, and a life table has `{role}`. Remove one."
                raise Misplaced(message, "restored")
        return self


class Failures(TableOptions):
    """How the files in failures/ are read."""

    section = "failures"

    columns: FailureColumns = FailureColumns()
    items: dict[Name, Name] = Field(default_factory=dict, description="Tag -> the block it is a copy of.")
    block: Name | None = Field(None, description="The block, where all rows are one block's.")
    rename: dict[Name, Name] = Field(default_factory=dict, description="Value -> component.")
    observed: Window = Field(Window(), description="The time that the records cover, if the log cannot say.")

    @model_validator(mode="after")
    def _one_source_of_blocks(self) -> Self:
        if self.items and self.block:
            raise Misplaced("`items` already gives each tag's block. Remove one of the two.", "block")
        return self

    def check_names(self, names: EquipmentNames) -> None:
        components, blocks, of_parts = names.components, names.blocks, names.blocks_of_parts
        places: dict[tuple[str, ...], str] = {("items", tag): block for tag, block in self.items.items()}
        places |= {("block",): self.block} if self.block else {}
        for place, block in places.items():
            if block not in of_parts:
                cause = "is made of blocks, not of `parts`" if block in blocks else "is not under `blocks`"
                raise Misplaced(f"'{block}' {cause}. {suggestion(block, of_parts)}", self.section, *place)
        for value, component in self.rename.items():
            if component not in components:
                message = f"'{component}' is not under `components`. {suggestion(component, components)}"
                raise Misplaced(message, self.section, "rename", value)
