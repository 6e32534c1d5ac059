"""Which deliveries, and which of their rows, still count; and those rows as one frame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from sojourn.findings import Finding
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.summary import VARIES

NUMBERS, UNZONED, ZONED = "plain numbers", "dates without a zone", "dates in a known zone"
_NO_NAMES = pd.CategoricalDtype(pd.Index([], dtype="str"))


class Kind(NamedTuple):
    """What files of work orders must share to be joined."""

    clock: str
    has_units: bool

    def __str__(self) -> str:
        return f"orders timed by {self.clock}, {'with' if self.has_units else 'without'} a unit column"


@dataclass(frozen=True)
class Export:
    """One delivery's records, at `position` in the order of arrival. A life table has no `kind`.

    Stamps are microseconds since 1970, as floats, which hold them exactly and may be missing.
    """

    position: int
    name: str
    kind: Kind | None
    rows: pd.DataFrame

    @classmethod
    def of(cls, position: int, name: str, rows: pd.DataFrame) -> "Export":
        if "age" in rows:
            return cls(position, name, None, rows)
        if rows["start"].dtype.kind != "M":
            return cls(position, name, Kind(NUMBERS, "unit" in rows), rows)
        clock = ZONED if rows["start"].dt.tz else UNZONED
        ticks = {
            end: (rows[end].to_numpy("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "us")
            for end in ("start", "end")
        }
        return cls(position, name, Kind(clock, "unit" in rows), rows.assign(**ticks))


class Exports(NamedTuple):
    """The exports in use, the positions of the deliveries held back, and why each is or what it replaced."""

    live: list[Export]
    held: set[int]
    findings: dict[int, Finding]


def in_use(deliveries: Sequence[Delivery]) -> Exports:
    """Takes the deliveries in order of arrival."""
    live: list[Export] = []
    held, findings = set(), {}
    for position, delivery in enumerate(deliveries):
        if delivery.records is None:
            held.add(position)
        elif len(delivery.records):
            new = Export.of(position, delivery.name, delivery.records)
            earlier = [old for old in live if old.name == new.name]
            remains = [rest for old in earlier if len((rest := _remains(old, new)).rows)]
            others = [*(old for old in live if old.name != new.name), *remains]
            if unlike := next((old for old in others if _clash(old, new)), None):
                held.add(position)
                findings[position] = _unlike(new, unlike)
                continue
            if copy := next((old for old in others if not new.kind and old.rows.equals(new.rows)), None):
                message = f"this life table repeats {copy.name}, and counts once."
                findings[position] = Finding("info", "repeated_table", message, new.name)
            elif earlier:
                findings[position] = _replacement(new, earlier, remains)
            live = sorted([*others, *([] if copy else [new])], key=lambda export: export.position)
    return Exports(live, held, findings)


def _remains(old: Export, new: Export) -> Export:
    """A changed file replaces its earlier orders within the time that it covers, and a life table whole."""
    if not (old.kind and new.kind) or (old.kind.clock == NUMBERS) != (new.kind.clock == NUMBERS):
        return replace(old, rows=old.rows[:0])
    starts, covered = old.rows["start"], new.rows["start"]
    return replace(old, rows=old.rows[(starts < covered.min()) | (starts > covered.max())])


def _clash(old: Export, new: Export) -> bool:
    return old.kind is not None and new.kind is not None and old.kind != new.kind


def _unlike(new: Export, old: Export) -> Finding:
    other = "its earlier version" if old.name == new.name else old.name
    message = (
        f"the file is held back: it holds {new.kind}, but {other} holds {old.kind}. Under `failures`, set "
        "`timezone` or `time_format`, or name the `columns`; or retract one of them."
    )
    return Finding("error", "unlike_files", message, new.name)


def _replacement(new: Export, earlier: Sequence[Export], remains: Sequence[Export]) -> Finding:
    before, kept = (sum(len(export.rows) for export in own) for own in (earlier, remains))
    message = f"{before - kept:,} earlier row(s) were replaced, since the file changed."
    message += f" Its {kept:,} earlier row(s) outside the time that it now covers are kept." if kept else ""
    return Finding("info", "rows_replaced", message, new.name, data=VARIES)


def combined(exports: Sequence[Export]) -> pd.DataFrame:
    """The rows of exports of one shape, with all three names, their `file`, and its place as `source`.

    `has_component` tells an empty cell from a file without the column.
    """
    sizes = [len(export.rows) for export in exports]
    columns = {}
    for role in ("unit", "item", "component"):
        columns[role] = union_categoricals(
            [
                export.rows[role].array
                if role in export.rows and len(export.rows[role].cat.categories)
                else pd.Categorical.from_codes(np.full(size, -1), dtype=_NO_NAMES)
                for export, size in zip(exports, sizes, strict=True)
            ]
        )
    for name in exports[0].rows.columns.difference(list(columns)):
        columns[name] = np.concatenate([export.rows[name].to_numpy() for export in exports])
    source = np.repeat(np.arange(len(exports)), sizes)
    columns["file"] = pd.Categorical([export.name for export in exports])[source]
    columns["has_component"] = np.array(["component" in export.rows for export in exports])[source]
    return pd.DataFrame({**columns, "source": source}, copy=False)
