"""Each unit as it is now, by the records and by the study's overrides."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sojourn.models.maintained.outlook.present import Copies, Copy
from sojourn.plant.equipment import Plant
from sojourn.stages.equipment.observed_time import unit_places
from sojourn.stages.operation.log_arrays import unit_starts
from sojourn.study.outlook import Outlook
from sojourn.study.settings import TimeUnits
from sojourn.units import SECONDS


class UnitNow(NamedTuple):
    """Times are in the sojourn unit. `unlogged` is the part of `elapsed` past the end of its log."""

    name: str | None
    as_of: pd.Timestamp | None
    state: str | None
    elapsed: float
    unlogged: float
    copies: Copies
    tags: Mapping[tuple[str, int], str]

    @property
    def down(self) -> Copies:
        return tuple(copy for copy in self.copies if copy.down)

    def tag(self, copy: Copy) -> str | None:
        return self.tags.get((copy.block, copy.number))

    def described(self, copies: Copies) -> str | None:
        """Like `pump P-101A, 2 of screen`."""
        untagged = pd.Series([copy.block for copy in copies if not self.tag(copy)]).value_counts(sort=False)
        tagged = [f"{copy.block} {tag}" for copy in copies if (tag := self.tag(copy))]
        return ", ".join([*tagged, *(f"{count} of {block}" for block, count in untagged.items())]) or None

    def overridden(self, settings: Outlook, plant: Plant) -> "UnitNow":
        """The copies of an open order are the first to be taken as down, and the others are back as new."""
        unit = self._replace(state=settings.state, elapsed=0.0, unlogged=0.0) if settings.state else self
        if settings.down is None:
            return unit
        recorded = {copy[:2] for copy in self.down}
        copies = {copy[:2]: copy.renewed() if copy.down else copy for copy in self.copies}
        for name, count in settings.down.items():
            working = [each for each in plant.copies_named(name) if not copies.get(each, Copy(*each)).down]
            for each in sorted(working, key=lambda each: each not in recorded)[:count]:
                copies[each] = Copy(*each, down_for=0.0)
        return unit._replace(copies=tuple(sorted(copies.values())))


def units_now(
    log: pd.DataFrame, items: pd.DataFrame, orders_dated: bool, plant: Plant, time_units: TimeUnits
) -> Iterator[UnitNow]:
    """Those that were last heard of come first. `items` is `items_now`.

    Dated units share one "now", unless one has been silent for longer than any sojourn on record. That one
    may be out of service, and keeps the time of its own latest record.
    """
    units = _last_sojourns(log)
    log_dated = bool(units["dated"].any())
    items = items.assign(place=_owners(items["unit"], units))
    named = items.groupby("place")[["unit", "latest"]].first()
    units = units.reindex(range(max(len(units), items["place"].to_numpy().max(initial=0) + 1)))
    units["unit"], ordered = units["unit"].fillna(named["unit"]), named["latest"].reindex(units.index)
    one_scale = log_dated == orders_dated and units["end"].notna().any()
    now = np.fmax(units["end"], ordered) if one_scale else units["end"] if log_dated else ordered
    if log_dated:
        now = now.mask(now >= now.max() - log["duration"].max(), now.max())
    unlogged = (now - units["end"]).fillna(0) * (one_scale or log_dated)
    by_unit = items.groupby("place").indices
    for place in (-now).fillna(math.inf).sort_values(kind="stable").index:
        unit, own = units.loc[place], items.take(by_unit.get(place, []))
        seconds = now[place] * SECONDS[time_units.sojourn] if log_dated or orders_dated else math.nan
        yield UnitNow(
            None if pd.isna(unit["unit"]) else unit["unit"],
            None if math.isnan(seconds) else pd.Timestamp(round(seconds), unit="s", tz="UTC"),
            None if pd.isna(unit["state"]) else unit["state"],
            float(np.nan_to_num(unit["elapsed"] + unlogged[place])),
            float(unlogged[place]),
            *_copies(own, now[place] if one_scale else ordered[place], plant, time_units),
        )


def _last_sojourns(log: pd.DataFrame) -> pd.DataFrame:
    """Where the last one is known to have ended, the next state has just been entered."""
    last = log[np.roll(unit_starts(log), -1)].reset_index(drop=True)
    ended = last["next_state"].notna()
    return pd.DataFrame(
        {
            "unit": last["unit"].astype(object),
            "state": last["next_state"].astype(object).where(ended, last["state"].astype(object)),
            "elapsed": last["duration"].mask(ended, 0),
            "end": last["start"] + last["duration"],
            "dated": last["started_at"].notna(),
        }
    )


def _owners(names: pd.Series, units: pd.DataFrame) -> np.ndarray:
    """Each item's unit. The one plant of orders that match none of the log's units is the last of those."""
    places = unit_places(names, units["unit"].tolist() if units["unit"].notna().all() else [])
    if len(units) and len(set(places)) == 1 and (places[0] >= len(units) or units["unit"].isna().all()):
        return np.full(len(names), units["end"].fillna(0)[::-1].idxmax())
    return places if units["unit"].notna().all() else places + len(units)


def _copies(
    items: pd.DataFrame, now: float, plant: Plant, time_units: TimeUnits
) -> tuple[Copies, dict[tuple[str, int], str]]:
    """A unit may have more tags than the study has copies. Those with open orders are never left out."""
    copies, tags = [], dict[tuple[str, int], str]()
    for block, own in items.groupby("block", observed=True):
        places = plant.copies_named(block)
        kept = own.sort_values("number").sort_values("down_since", key=pd.isna, kind="stable")[: len(places)]
        for place, item in zip(places, kept.sort_values("number").itertuples(), strict=False):
            tags |= {} if pd.isna(item.item) else {place: item.item}
            if pd.notna(item.down_since):
                copies.append(Copy(*place, max(now - item.down_since, 0) * time_units.sojourn_in_lifetime))
            elif pd.notna(item.age):
                copies.append(Copy(*place, None, item.age, bool(item.renewed)))
    return tuple(sorted(copies)), tags
