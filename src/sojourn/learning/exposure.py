"""The time for which a block's copies were at risk, and the ages that they reached.

    exposure in state b = integral over the observed time in b of  r(t) + w (n(t) - r(t)),
    r(t) = min(n(t), running_b)

n(t) copies work at time t, r(t) of them run, and the others wear at the share w. So a standby copy's time
counts in full while it stands in for one that is down. A copy's age is the integral of its own share, 1 or w,
since its last repair. The working copies with the lowest numbers are the ones that run.
"""

from typing import NamedTuple

import numpy as np

from sojourn.learning.timeline import UNKNOWN, Timeline, overlaps
from sojourn.learning.weibull import Ages


class Copies(NamedTuple):
    """Those of one block in each unit."""

    size: int
    running: np.ndarray  # (states,)
    idle_wear: float

    def wear(self, working: np.ndarray | int) -> np.ndarray:
        """Of so many working copies together, by state."""
        running = np.minimum(working, self.running)
        return running + self.idle_wear * (working - running)

    def wear_behind(self, ahead: int) -> np.ndarray:
        """Of one copy with so many working ones of lower number, by state."""
        return np.where(ahead < self.running, 1.0, self.idle_wear)


class Spells(NamedTuple):
    """Stretches of time, each of one item. An item is a copy in a unit, and has a `number` there from 0."""

    item: np.ndarray
    number: np.ndarray
    start: np.ndarray
    end: np.ndarray

    def take(self, chosen: np.ndarray) -> "Spells":
        return Spells(*(column[chosen] for column in self))

    def joined(self) -> tuple["Spells", np.ndarray]:
        """By item and time, with an item's that touch or overlap as one; and which of those holds each."""
        order = np.lexsort((self.start, self.item))
        item, number, start, end = self.take(order)
        reach = np.maximum.accumulate(item + 1j * end).imag  # complex numbers compare by item first
        first = np.append(True, (item[1:] != item[:-1]) | (start[1:] > reach[:-1]))[: len(item)]
        holders = np.empty(len(item), np.intp)
        holders[order] = first.cumsum() - 1
        return Spells(item[first], number[first], start[first], reach[np.roll(first, -1)]), holders

    def covering(self, times: np.ndarray) -> np.ndarray:
        """How many hold at each time, their ends included."""
        return np.searchsorted(np.sort(self.start), times, "right") - np.searchsorted(
            np.sort(self.end), times
        )


def exposure_by_state(timeline: Timeline, copies: Copies, out: Spells) -> np.ndarray:
    """`out` is when items were not at risk, joined."""
    knots, counts = _how_many(out)
    some = np.flatnonzero(counts[:-1])
    pieces = overlaps(knots[some], knots[some + 1], timeline.edges[:-1], timeline.edges[1:])
    # Row k is the time under each code with k copies out. In whole numbers, it leaves no remainder.
    time = np.zeros((counts.max(initial=0) + 1, len(timeline.totals)))
    np.add.at(time, (counts[some][pieces.first], timeline.codes[pieces.second]), pieces.end - pieces.start)
    time[0] = timeline.totals - time.sum(axis=0)
    in_states = time[:, :UNKNOWN] + np.outer(time[:, UNKNOWN], timeline.shares)
    return (in_states * copies.wear(copies.size - np.arange(len(time))[:, None])).sum(axis=0)


def on_standby(
    timeline: Timeline, copies: Copies, out: Spells, failures: Spells, codes: np.ndarray, speeds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each failure was a standby copy's, and the chance of that: those copies' share of the wear.

    `codes` are the failures' states. Without one, a standby copy is any that some state has no need of.
    """
    least = copies.running[copies.running > 0].min(initial=copies.size)
    duty = np.append(copies.running, [least] * 2)[codes]
    ahead = failures.number.copy()
    for number in np.unique(ahead[ahead >= least]):
        own = failures.number == number
        ahead[own] -= out.take(out.number < number).covering(failures.start[own])
    working = copies.size - out.covering(failures.start) + 1
    weights = np.vstack([np.eye(len(speeds)), timeline.shares, timeline.shares])[codes] * speeds
    of_all, of_duty = (
        (weights * copies.wear(count[:, None])).sum(axis=1) for count in (working, np.minimum(working, duty))
    )
    telling = (duty > 0) & (of_all > 0)
    return (ahead >= duty)[telling], 1 - of_duty[telling] / of_all[telling]


def last_wearing(timeline: Timeline, cells: np.ndarray, wearing: np.ndarray) -> np.ndarray:
    """The code of each observed cell, or where that is no `wearing` state, of the last one that was."""
    codes, fit = timeline.codes[cells], np.append(wearing, [True, False])
    if fit[codes].all() or not len(candidates := np.flatnonzero(fit[timeline.codes])):
        return codes
    return timeline.codes[candidates[np.maximum(np.searchsorted(candidates, cells, "right") - 1, 0)]]


def watched_ages(
    timeline: Timeline, copies: Copies, out: Spells, lives: Spells, failures: np.ndarray, speeds: np.ndarray
) -> Ages:
    """The observed parts of `lives`, each of which began as new and ended in so many `failures`.

    A copy ages at `speeds` by state. It goes on ageing in a gap of the log, and enters again after it.
    """
    pieces = overlaps(lives.start, lives.end, *timeline.observed)
    times = np.stack([lives.start[pieces.first], pieces.start, pieces.end])
    worn = wear_until(timeline, copies, out, lives.number[pieces.first], speeds, times)
    ended = np.where(pieces.end == lives.end[pieces.first], failures[pieces.first], 0)
    entry, age = worn[1:] - worn[0]
    kept = age > entry
    # Where a life was idle at its end, the failure falls on the last stretch in which it aged.
    return Ages(entry[kept], age[kept], np.ones(kept.sum()), _moved_back(ended, kept, pieces.first))


def wear_until(
    timeline: Timeline,
    copies: Copies,
    out: Spells,
    numbers: np.ndarray,
    speeds: np.ndarray,
    times: np.ndarray,
) -> np.ndarray:
    """The integral of a copy's wear up to each time. `times` has a column for each of the `numbers`."""
    # Copies below the least number that ever run together wear alike, whichever others are down.
    alike = (
        copies.size if copies.idle_wear == 1 else copies.running[copies.running > 0].min(initial=copies.size)
    )
    worn = timeline.integral(speeds * copies.wear_behind(0), times)
    for number in np.unique(numbers[numbers >= alike]):
        own = numbers == number
        worn[:, own] = _standby_wear(timeline, copies, number, out, speeds, times[:, own])
    return worn


def _moved_back(failures: np.ndarray, kept: np.ndarray, lives: np.ndarray) -> np.ndarray:
    last = np.maximum.accumulate(np.where(kept, np.arange(len(kept)), -1))
    has_one = (last >= 0) & (lives[last] == lives)
    return np.bincount(last[has_one], failures[has_one], len(kept))[kept]


def _standby_wear(
    timeline: Timeline, copies: Copies, number: int, out: Spells, speeds: np.ndarray, times: np.ndarray
) -> np.ndarray:
    """The integral of one copy's wear up to each time."""
    knots, down = _how_many(out.take(out.number < number))
    grid = np.sort(np.append(knots, times))
    ahead = number - np.append(0, down)[np.searchsorted(knots, grid[:-1], "right")]
    limits = np.append(0, np.unique(copies.running))
    ahead = limits[np.searchsorted(limits, ahead, "right") - 1]  # the least number that has the same effect
    steps = np.zeros(len(ahead))
    for each in np.unique(ahead):
        steps += (ahead == each) * np.diff(timeline.integral(speeds * copies.wear_behind(each), grid))
    return np.append(0, steps.cumsum())[np.searchsorted(grid, times)]


def _how_many(spells: Spells) -> tuple[np.ndarray, np.ndarray]:
    """The times at which any begins or ends, and how many hold from each on."""
    times = np.append(spells.start, spells.end)
    order = np.argsort(times, kind="stable")
    counts = np.cumsum(np.where(order < len(spells.start), 1, -1))
    last = np.diff(times[order], append=np.inf) > 0
    return times[order][last], counts[last]
