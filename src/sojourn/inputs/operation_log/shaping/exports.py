"""A delivery's records as plain arrays, and what a changed file leaves of its earlier versions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sojourn.findings import Finding
from sojourn.inputs.delivery import Delivery
from sojourn.inputs.summary import VARIES
from sojourn.inputs.tabular.values.names import fold

Rows = dict[str, np.ndarray]  # columns of one length, by name
_ZONED, _UNZONED = "dates in a known zone", "dates without a zone"


def pick(rows: Rows, which: np.ndarray | None) -> Rows:
    """The rows at some positions or under a mask; all of them for None."""
    if which is None or (which.dtype == bool and which.all()):
        return rows
    return {name: column[which] for name, column in rows.items()}


@dataclass(frozen=True)
class Kind:
    """What files must share to be one log."""

    shape: str
    clock: str | None
    has_units: bool

    @property
    def dated(self) -> bool:
        return self.clock in (_ZONED, _UNZONED)

    @property
    def zoned(self) -> bool:
        return self.clock == _ZONED

    def __str__(self) -> str:
        clock = f" timed by {self.clock}" if self.clock else ""
        return f"{self.shape}{clock}, {'with' if self.has_units else 'without'} a unit column"


@dataclass(frozen=True)
class Export:
    """One delivery's records, at `position` in the order of arrival.

    Names are codes into `names`. Stamps are integer microseconds. Events have a `start` and no `end`.
    """

    position: int
    seniority: int  # the position of the file's first version
    name: str
    kind: Kind
    rows: Rows
    names: dict[str, list[str]]

    @classmethod
    def of(cls, position: int, delivery: Delivery) -> "Export":
        assert delivery.records is not None
        rows, names, clock = {}, {}, None
        for column, values in delivery.records.items():
            if isinstance(values.dtype, pd.CategoricalDtype):
                rows[column], names[column] = values.array.codes, values.dtype.categories.tolist()
            elif values.dtype.kind == "M":
                clock = _ZONED if getattr(values.dtype, "tz", None) else _UNZONED
                rows[column] = values.to_numpy("datetime64[us]")
            else:
                rows[column] = values.to_numpy()
        shape = "events" if "time" in rows else "intervals" if "start" in rows else "durations"
        if shape == "events":
            rows["start"] = rows.pop("time")
        elif shape == "intervals":
            rows["open"] = np.isnan(rows["end"])
            rows["end"] = np.where(rows["open"], rows["start"], rows["end"])
        if clock:
            rows.update({column: rows[column].view(np.int64) for column in rows.keys() & {"start", "end"}})
        kind = Kind(shape, None if shape == "durations" else clock or "numbers", "unit" in rows)
        return cls(position, position, delivery.name, kind, rows, names)

    def __len__(self) -> int:
        return len(self.rows["row"])

    @cached_property
    def span(self) -> tuple[float, float]:
        return self.rows["start"].min(), self.rows.get("end", self.rows["start"]).max()


def shown(time: float, kind: Kind) -> str:
    if not kind.dated:
        return f"{time:.12g}"
    stamp = np.datetime64(int(time), "us").astype("datetime64[s]")
    return f"{stamp}{' UTC' if kind.zoned else ''}".replace("T", " ", 1)


def supersede(exports: Sequence[Export]) -> tuple[list[Export], list[Finding]]:
    """What still counts of the exports, given as they arrived, and what each file's last change replaced."""
    versions: dict[str, list[Export]] = {}
    findings = {}
    for export in exports:
        earlier = versions.get(export.name, [])
        remains = [rest for old in earlier if (rest := _remains(old, export))]
        versions[export.name] = [
            *remains,
            replace(export, seniority=earlier[0].seniority) if earlier else export,
        ]
        if earlier:
            kept = sum(map(len, remains))
            findings[export.name] = _replacement(export, sum(map(len, earlier)) - kept, kept)
    live = sorted((export for own in versions.values() for export in own), key=lambda export: export.position)
    return live, list(findings.values())


def _replacement(export: Export, replaced: int, kept: int) -> Finding:
    if export.kind.clock is None:
        message = f"{replaced:,} earlier row(s) were all replaced, since the file changed and has no times."
    else:
        first, last = (shown(time, export.kind) for time in export.span)
        message = (
            f"{replaced:,} earlier row(s) were replaced, since the file changed. It now covers "
            f"{first} to {last}; its {kept:,} earlier row(s) outside that span are kept."
        )
    return Finding("info", "rows_replaced", message, export.name, data=VARIES)


def _remains(old: Export, new: Export) -> Export | None:
    if old.kind.clock is None or new.kind.clock is None:
        return None
    first, last = new.span
    if old.span[1] < first or old.span[0] > last:
        return old
    if old.kind.shape == "events":
        rows = pick(old.rows, (old.rows["start"] < first) | (old.rows["start"] > last))
    else:
        rows = _intervals_outside(old, new)
    return replace(old, rows=rows) if len(rows["row"]) else None


def _intervals_outside(old: Export, new: Export) -> Rows:
    """One unit's long interval may reach far beyond an export's period, so it speaks for that unit alone."""
    starts, ends = old.rows["start"], old.rows["end"]
    period = pd.DataFrame({"start": new.rows["start"], "end": new.rows["end"]}).groupby(_units(new, new))
    own = period.agg(first=("start", "min"), latest=("start", "max"), last=("end", "max"))
    place = own.index.get_indexer(_units(old, new))
    first, latest, last = (own[column].to_numpy()[place] for column in ("first", "latest", "last"))
    known = place >= 0
    within_own = known & (starts >= first) & ((starts <= latest) | (starts < last))
    within_all = (starts >= new.span[0]) & (ends <= new.span[1])
    within_all &= (starts <= new.rows["start"].max()) & (ends >= new.rows["end"].min())
    rows = {**old.rows, "end": np.where(known & (starts < first) & (ends > first), first, ends)}
    return pick(rows, ~(within_own | within_all))


def _units(export: Export, other: Export) -> np.ndarray:
    """The export's units as codes of the other's, and -1 for one that it lacks."""
    if "unit" not in export.rows:
        return np.zeros(len(export), np.int8)
    places = {fold(name): place for place, name in enumerate(other.names["unit"])}
    return np.array([places.get(fold(name), -1) for name in export.names["unit"]])[export.rows["unit"]]
