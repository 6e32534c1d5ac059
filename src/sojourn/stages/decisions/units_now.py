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
from sojourn.tables.logs import LOG_ENDINGS, SOJOURNS
from sojourn.tables.output import Output
from sojourn.units import SECONDS

_ROUNDING = 1e-14  # of a time


class UnitNow(NamedTuple):
    """Times are in the sojourn unit. `unlogged` is from the end of the log to now."""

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
    sojourns: Output, items: pd.DataFrame, orders_dated: bool, plant: Plant, time_units: TimeUnits
) -> Iterator[UnitNow]:
    """Those with an open order come first, and then those that were last heard of.

    `items` is `items_now`. Dated units that run side by side share one "now", unless one has been silent for
    longer than any sojourn on record. That one may be out of service, and keeps its own latest time.
    """
    units = _last_sojourns(sojourns[SOJOURNS], sojourns[LOG_ENDINGS])
    log_dated, side_by_side = bool(units["dated"].any()), _overlap(units)
    if len(items) and _are_of_one_plant(items["unit"], units):  # the log's units are periods of it
        units, items = units.loc[[units["end"].fillna(0)[::-1].idxmax()]].reset_index(), items.assign(place=0)
    else:
        items = items.assign(place=unit_places(items["unit"], units["unit"].fillna("").tolist()))
    named = items.groupby("place")[["unit", "latest"]].first()
    units = units.reindex(range(max(len(units), items["place"].to_numpy().max(initial=0) + 1)))
    units["unit"], ordered = units["unit"].fillna(named["unit"]), named["latest"].reindex(units.index)
    one_scale = log_dated == orders_dated and units["end"].notna().any()
    now = np.fmax(units["heard"], ordered) if one_scale else units["heard"] if log_dated else ordered
    if log_dated and side_by_side:
        now = now.mask(now >= now.max() - sojourns[SOJOURNS]["duration"].max(), now.max())
    unlogged = (now - units["end"]).fillna(0) * (one_scale or log_dated)
    units["state"] = units["state"].mask(units["unobserved"].eq(True) & (unlogged > _ROUNDING * now.abs()))
    # A unit without a new row has not changed its state, as long as the other units' rows go on.
    behind = np.fmin(unlogged, now - units["end"].max()) if log_dated and side_by_side else unlogged
    by_unit = items.groupby("place").indices
    whole = ~units.index.isin(items.loc[items["down_since"].notna(), "place"])
    for place in np.lexsort([-now, whole]).tolist():
        unit, own = units.loc[place], items.take(by_unit.get(place, []))
        seconds = now[place] * SECONDS[time_units.sojourn] if log_dated or orders_dated else math.nan
        yield UnitNow(
            None if pd.isna(unit["unit"]) else unit["unit"],
            None if math.isnan(seconds) else pd.Timestamp(round(seconds), unit="s", tz="UTC"),
            None if pd.isna(unit["state"]) else unit["state"],
            0.0 if pd.isna(unit["state"]) else float(unit["elapsed"] + unlogged[place]),
            float(behind[place] if pd.notna(unit["state"]) else unlogged[place]),
            *_copies(own, now[place] if one_scale else ordered[place], plant, time_units),
        )


def _last_sojourns(log: pd.DataFrame, endings: pd.DataFrame) -> pd.DataFrame:
    """Where the last one is known to have ended, the next state has just been entered.

    `heard` is when the unit's log ends, which is past the sojourn's `end` if it ends `unobserved`.
    """
    firsts = unit_starts(log)
    last = log[np.roll(firsts, -1)].reset_index(drop=True)
    last = last.astype(dict.fromkeys(("unit", "state", "next_state"), object))
    after = last[["unit"]].fillna("").merge(endings.astype({"unit": object}).fillna({"unit": ""}), how="left")
    entered = last["next_state"].fillna(after["state"].where(after["state"] != last["state"]))
    end = last["start"] + last["duration"]
    return pd.DataFrame(
        {
            "unit": last["unit"],
            "state": entered.fillna(last["state"]),
            "elapsed": last["duration"].where(entered.isna(), 0),
            "start": log["start"].to_numpy()[firsts],
            "end": end,
            "heard": np.fmax(end, after["end"]),
            "unobserved": after["end"].notna() & after["state"].isna(),
            "dated": last["started_at"].notna(),
        }
    )


def _overlap(units: pd.DataFrame) -> bool:
    in_order = units.sort_values("start")
    return bool((in_order["start"] < in_order["end"].shift() * (1 - _ROUNDING)).any())


def _are_of_one_plant(ordered: pd.Series, units: pd.DataFrame) -> bool:
    """Whether the orders name none of the log's units, and are of the one plant that it logs."""
    logged = units["unit"].dropna().tolist()
    if units.empty or ordered.nunique(dropna=False) > 1 or unit_places(ordered[:1], logged)[0] < len(logged):
        return False
    return (
        not logged
        or ordered.isna().all()
        or (units["dated"].any() and len(units) > 1 and not _overlap(units))
    )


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
                since = np.nan_to_num(now - item.age_at) * time_units.sojourn_in_lifetime
                copies.append(Copy(*place, None, max(item.age + item.pace * since, 0), bool(item.renewed)))
    return tuple(sorted(copies)), tags
