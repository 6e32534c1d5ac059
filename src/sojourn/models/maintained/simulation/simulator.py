"""Runs the event loop on threads. The result depends on the seed, and not on how the work is shared out.

Work is counted in *steps*, never timed, so that it repeats. A step is about one event of a small plant.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.long_run import Rates
from sojourn.models.maintained.simulation.event_loop import Plan, Results, simulate
from sojourn.models.maintained.simulation.records import (
    NEW,
    STATE_TALLY,
    TALLY,
    Condition,
    Layout,
    Outset,
    layout_of,
)
from sojourn.models.switching.compiled import thread_count
from sojourn.models.switching.simulation.event_loop import UNFINISHED
from sojourn.models.switching.simulation.simulator import Lives

BATCHES = 32


class Batch(NamedTuple):
    """Some histories."""

    totals: Rates  # summed over their time after the warm-up, and not yet divided by it
    absence: np.ndarray  # (blocks,): the time that copies were down for, likewise
    times: np.ndarray  # (histories,): when each ended
    endings: np.ndarray
    downtimes: np.ndarray
    steps: int


@dataclass(frozen=True, eq=False)
class Simulator:
    equipment: Equipment
    seed: int
    threads: int = 0  # or as many as there are cores

    def batches(
        self,
        histories: int,
        *,
        warm_up: float = 0.0,
        until: float = math.inf,
        to_first_outage: bool = False,
        max_steps: float = 2**62,
        stream: int = 0,
        outset: Outset = NEW,
    ) -> Iterator[Batch]:
        """At most `BATCHES`, in order. Each `stream` has its own random numbers."""
        key = np.random.SeedSequence([self.seed, stream]).generate_state(1, np.uint64)[0]
        plan = Plan(key, float(warm_up), float(until), to_first_outage, int(max_steps))
        layout, size, real = self.layout, math.ceil(histories / BATCHES), len(self.equipment.policies)

        def batch(first: int) -> Batch:
            count, shape = min(size, histories - first), (2, *layout.settings.shape)
            tallies = np.zeros(shape, TALLY), np.zeros(shape[:2], STATE_TALLY)
            found = Results(*tallies, np.zeros(count), np.full(count, UNFINISHED), np.zeros(count))
            steps = simulate(plan, layout, outset, Condition.of(layout), first, found)
            by_block, by_state = found.by_block[1, :, :real], found.by_state[1]
            fields = [by_block[name] for name in Rates._fields[:4]] + [
                by_state[name] for name in Rates._fields[4:]
            ]
            absence = by_block["absence"].sum(axis=0)
            return Batch(Rates(*fields), absence, found.times, found.endings, found.downtimes, steps)

        with ThreadPoolExecutor(self.threads or thread_count()) as pool:
            yield from pool.map(batch, range(0, histories, size))

    def lives(self, runs: int, max_steps: float, until: float = math.inf, stream: int = 0) -> Lives:
        """Times to the first outage. Their `failures` are by state."""
        batches = self.batches(runs, until=until, to_first_outage=True, max_steps=max_steps, stream=stream)
        times, endings, steps = zip(
            *((each.times, each.endings, each.steps) for each in batches), strict=True
        )
        states = np.zeros(len(self.equipment.states))
        return Lives(np.concatenate(times), np.concatenate(endings), states, sum(steps) / runs)

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.equipment)
