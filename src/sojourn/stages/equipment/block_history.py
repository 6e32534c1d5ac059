"""One block's work orders on the timeline, and from them each of its components' exposure and ages."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sojourn.learning.exposure import (
    Copies,
    Spells,
    exposure_by_state,
    last_wearing,
    on_standby,
    watched_ages,
    wear_until,
)
from sojourn.learning.timeline import UNKNOWN, UNOBSERVED
from sojourn.learning.weibull import Ages
from sojourn.plant.equipment import Plant
from sojourn.plant.maintenance import Duty
from sojourn.sorting import natural
from sojourn.stages.equipment.observed_time import ObservedTime


class PlacedFailures(NamedTuple):
    by_state: np.ndarray
    stateless: int
    at_rest: pd.Index  # the orders that fell in a state without wear, and were moved to an earlier one


def copies_of(plant: Plant, duties: Mapping[str, Duty], names: Sequence[str]) -> Copies:
    """Those of these blocks of the plant together, as the records do not tell a copied structure's apart."""
    running = sum(np.array([duties[name].running[state] for state in plant.needs]) for name in names)
    size = sum(plant.blocks[name].copies for name in names)
    return Copies(size, np.asarray(running), duties[names[0]].idle_wear)


def _distinct(numbers: pd.Series, items: pd.DataFrame) -> pd.Series:
    """For each item, whether no two of its unit have one number."""
    return ~items.assign(number=numbers).duplicated(["place", "number"]).groupby(items["place"]).transform(
        "any"
    )


class BlockHistory:
    """Times are the timeline's. `orders` has each failure's row of `observed.items` as `owner`, its `start`
    and `end`, and its `cell`. `tags` are the block's in the study."""

    def __init__(
        self, block: str, copies: Copies, tags: Sequence[str], orders: pd.DataFrame, observed: ObservedTime
    ) -> None:
        self.block, self.orders, self.observed, self.timeline = block, orders, observed, observed.timeline
        self.items = observed.items[observed.items["block"] == block]
        self.declared = copies.size
        self.named = np.bincount(self.items["place"], minlength=len(observed.clock.first))
        # Each item is at risk, even where a unit has more of them than the study has copies.
        size = max(copies.size, self.named.max(initial=0))
        self.copies = Copies(
            size, np.where(copies.running == copies.size, size, copies.running), copies.idle_wear
        )
        self.numbers, self.by_tag = self._numbers(tags)
        owners = orders["owner"].to_numpy()
        self.repairs = Spells(
            owners, self.numbers[owners], orders["start"].to_numpy(), orders["end"].to_numpy()
        )
        self.seen = self.timeline.codes[orders["cell"]] != UNOBSERVED

    @cached_property
    def exposure(self) -> np.ndarray:
        """Of all copies together, by state."""
        return exposure_by_state(self.timeline, self.copies, self._out)

    @property
    def watched(self) -> float:
        """The time of all copies together, where each item has its own. One with no row has its unit's."""
        starts, ends = self.timeline.observed
        unnamed = np.maximum(self.declared - self.named, 0)[np.searchsorted(self.observed.clock.last, starts)]
        return float(
            (self.items["until"] - self.items["since"]).clip(lower=0).sum() + unnamed @ (ends - starts)
        )

    def failures(self, component: str, speeds: np.ndarray) -> PlacedFailures:
        own = self._own(component)
        cells = self.orders["cell"].to_numpy()[own]
        codes = last_wearing(self.timeline, cells, speeds * self.copies.wear(self.copies.size) > 0)
        by_state = np.bincount(codes[codes != UNKNOWN], minlength=len(speeds))
        at_rest = self.orders.index[own][codes != self.timeline.codes[cells]]
        return PlacedFailures(by_state, int((codes == UNKNOWN).sum()), at_rest)

    def ages(self, component: str, speeds: np.ndarray) -> Ages:
        """A copy is as new after any repair, and its next life lasts until it fails or is watched no more."""
        repairs, holders = self.repairs.joined()
        failures = np.bincount(holders, self._own(component), len(repairs.item))
        again = np.append(repairs.item[1:] == repairs.item[:-1], False)[: len(failures)]
        ends = np.where(
            again, np.roll(repairs.start, -1), self.observed.items["until"].to_numpy()[repairs.item]
        )
        lives = repairs._replace(start=repairs.end, end=ends)
        return watched_ages(
            self.timeline, self.copies, self._out, lives, again * np.roll(failures, -1), speeds
        )

    def running_time(self, numbers: np.ndarray, since: np.ndarray, until: np.ndarray) -> np.ndarray:
        """Of the copies with these numbers, in which idle time counts at `idle_wear`."""
        speeds, times = np.ones(len(self.copies.running)), np.stack([since, np.maximum(since, until)])
        return np.diff(wear_until(self.timeline, self.copies, self._out, numbers, speeds, times), axis=0)[0]

    @property
    def untagged(self) -> bool:
        """Whether the orders do not say which of several copies failed."""
        return self.declared > 1 and set(self.items["item"]) == {self.block}

    def on_standby(self, component: str, speeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of its failures, unless all copies age alike whichever of them runs."""
        own = self._own(component) & (self.copies.idle_wear < 1)
        codes = self.timeline.codes[self.orders["cell"].to_numpy()[own]]
        return on_standby(self.timeline, self.copies, self._out, self.repairs.take(own), codes, speeds)

    def renewed_for_others(self, component: str, count: int) -> float:
        """For one of a copy's `count` like parts, the share of the copy's repairs that were not for it."""
        holders = self.repairs.joined()[1]
        own = holders[(self.orders["component"] == component).to_numpy()]
        return 1 - len(np.unique(own)) / count / (holders.max() + 1) if len(holders) else 0.0

    def _own(self, component: str) -> np.ndarray:
        return self.seen & (self.orders["component"] == component).to_numpy()

    def _numbers(self, tags: Sequence[str]) -> tuple[np.ndarray, pd.Series]:
        """Of each of `observed.items` in its unit: in the study's order, or else in that of the tags.

        Also whether the study's order settles it, for each of this block's items.
        """
        listed = tags or sorted(set(self.items["item"]), key=natural)
        ranks = pd.Series(pd.Index(listed).get_indexer(self.items["item"]), self.items.index)
        if len(tags) > self.declared and not len(tags) % self.declared:  # each unit's own, in turn
            ranks = ranks.mod(self.declared).where(_distinct(ranks % self.declared, self.items), ranks)
        by_tag = bool(tags) & ranks.between(0, self.declared - 1).groupby(self.items["place"]).transform(
            "all"
        )
        if not 0 < len(tags) <= self.declared:
            ranks = ranks.where(by_tag, ranks.groupby(self.items["place"]).rank(method="first") - 1)
        return ranks.reindex(self.observed.items.index, fill_value=0).to_numpy(int), by_tag

    @cached_property
    def _out(self) -> Spells:
        """When copies were not at risk: under repair, not yet or no longer watched, or not in their unit."""
        first, last, items = self.observed.clock.first, self.observed.clock.last, self.items
        labels, numbers, places = items.index, self.numbers[items.index], items["place"]
        lacking = np.repeat(np.arange(len(first)), self.copies.size - np.maximum(self.named, self.declared))
        unnamed, last_number = -1 - np.arange(len(lacking)), np.full(len(lacking), self.copies.size)
        spells = [
            self.repairs,
            Spells(labels, numbers, first[places], items["since"]),
            Spells(labels, numbers, items["until"], last[places]),
            Spells(unnamed, last_number, first[lacking], last[lacking]),
        ]
        return Spells(*map(np.concatenate, zip(*spells, strict=True))).joined()[0]
