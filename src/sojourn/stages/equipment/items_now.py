"""Which of a block's copies are down at the end of the records, and how old the others are."""

import numpy as np
import pandas as pd

from sojourn.stages.equipment.block_history import BlockHistory
from sojourn.stages.equipment.observed_time import ObservedTime, logged_units


def unit_times(observed: ObservedTime, orders: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    """By place: each `unit`, its `first` and its `now` on the timeline, `latest` and `age_at`."""
    clock = observed.clock
    named = observed.items.groupby("place")["unit"]
    units = pd.DataFrame({"unit": named.first().astype(object).where(named.nunique() == 1)})
    units = units.reindex(range(len(clock.first)))
    if observed.source == "log" and len(names := logged_units(log)) <= len(units):
        units.loc[: len(names) - 1, "unit"] = names
    units = units.join(observed.spans())
    places = observed.items["place"].to_numpy()[orders["owner"]]
    ordered = orders["end"].mask(orders["open"], orders["start"]).groupby(places).max().reindex(units.index)
    now = np.fmax(units.pop("last"), ordered)
    latest, age_at = ((times - clock.offsets) / clock.ticks for times in (ordered, now))
    return units.assign(now=now, latest=latest, age_at=age_at)


def items_now(history: BlockHistory, units: pd.DataFrame, tick: float, with_ages: bool) -> pd.DataFrame:
    """Rows of `items_now`. `tick` is the timeline's in the lifetime unit."""
    orders, items = history.orders, history.items
    items = items[["place", "item", "since"]].assign(
        number=history.numbers[items.index],
        placed=history.by_tag | (history.named[items["place"]] == history.declared),
        down_since=orders[orders["open"]].groupby("owner")["began"].min(),
        renewed_at=orders[~orders["open"]].groupby("owner")["end"].max(),
    )
    copies = pd.MultiIndex.from_product([units.index, range(history.declared)], names=["place", "number"])
    rows = copies.to_frame(index=False).merge(items, how="outer").join(units, on="place")
    if with_ages:
        since = rows["renewed_at"].fillna(np.fmax(rows["since"], rows["first"]))
        times = (each.fillna(0).to_numpy() for each in (since, rows["now"].where(since.notna())))
        ages = history.running_time(rows["number"].to_numpy().clip(0), *times)
        paces = {n: history.timeline.shares @ history.copies.wear_behind(n) for n in rows["number"].unique()}
        rows = rows.assign(
            age=ages * tick, renewed=rows["renewed_at"].notna(), pace=rows["number"].map(paces)
        )
    rows["item"] = rows["item"].astype(object).mask(rows["item"] == history.block)
    return rows.drop(columns=["place", "since", "renewed_at", "first", "now"]).assign(block=history.block)
