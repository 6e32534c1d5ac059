"""Runs the event loop on threads. The result depends on the seed, and not on how the lives are shared out.

Work is counted in *steps*, never timed, so that it repeats. A sojourn is one step, or one for each 100
transitions if that is more, since a large alias table is slow to read. An event, which is a failure or a
sojourn that may hold one, adds 10, and 10 for each failure mode that it must update.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sojourn.models.switching.compiled import thread_count
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.switching.simulation import event_loop
from sojourn.models.switching.simulation.alias_table import AliasTable
from sojourn.models.switching.simulation.event_loop import UNFINISHED, Settings, Structure, Wear

_BATCHES = 64


@dataclass(frozen=True, eq=False)
class Lives:
    """Unless all are `finished`, only the lives up to the first unfinished one mean anything."""

    times: np.ndarray  # (lives,)
    endings: np.ndarray  # (lives,): see `event_loop`
    transition_counts: np.ndarray  # (transitions,): over all lives
    steps: float  # the mean for a life

    @property
    def finished(self) -> bool:
        return not (self.endings == UNFINISHED).any()

    @property
    def unfinished_at(self) -> float:
        """How far the first unfinished life got."""
        return float(self.times[np.argmax(self.endings == UNFINISHED)])

    @cached_property
    def lengths(self) -> np.ndarray:
        """The lives in rising order. One that never ends, or was cut off, is infinite."""
        return np.sort(np.where(self.endings >= 0, self.times, math.inf))

    @property
    def failures(self) -> np.ndarray:
        """By transition."""
        return np.bincount(self.endings[self.endings >= 0], minlength=len(self.transition_counts))


@dataclass(frozen=True, eq=False)
class Simulator:
    """Lives of this equipment. With `restart`, it is as new at each change of state."""

    equipment: PlantArrays
    restart: bool
    seed: int

    def run(
        self, table: AliasTable, runs: int, max_steps: float, until: float = math.inf, threads: int = 0
    ) -> Lives:
        """A life is cut off at `until`. `max_steps` is on top of the steps that every copy takes to fail."""
        settings = Settings(
            key=np.random.SeedSequence(self.seed).generate_state(1, np.uint64)[0],
            restart=self.restart,
            exponential=self.equipment.exponential,
            transitions=int(table.transitions.max()) + 1,
            until=float(until),
            max_steps=int(max_steps) + 2 * self._event_steps * int(self.equipment.copies.sum()),
            event_steps=self._event_steps,
        )
        times, endings = np.zeros(runs), np.full(runs, UNFINISHED, np.int32)
        size, stuck, plant = math.ceil(runs / _BATCHES), [runs], (self._wear(), structure_of(self.equipment))

        def batch(first: int) -> tuple[np.ndarray, int]:
            if first > min(stuck):  # an earlier life is unfinished, so these would not be used
                return np.zeros(settings.transitions, np.int64), 0
            own = slice(first, first + size)
            counted = event_loop.simulate_lives(settings, table, *plant, first, times[own], endings[own])
            if endings[own][-1] == UNFINISHED:
                stuck.append(first)
            return counted

        with ThreadPoolExecutor(threads or thread_count()) as pool:
            counts, steps = zip(*pool.map(batch, range(0, runs, size)), strict=True)
        made = np.sum(counts, axis=0)
        total = sum(steps) + max(len(made) / 100 - 1, 0) * made.sum()
        return Lives(times, endings, made, self._event_steps + total / runs)

    @property
    def sojourn_steps(self) -> int:
        """For a sojourn without a failure, which is an event too if Weibull parts are renewed or reshaped."""
        shapes = self.equipment.shapes
        is_event = not self.equipment.exponential if self.restart else (shapes != shapes[0]).any()
        return 1 + int(is_event) * self._event_steps

    @property
    def _event_steps(self) -> int:
        return 10 * (1 + len(self.equipment.counts))

    def _wear(self) -> Wear:
        own = self.equipment
        distinct, groups = np.unique(np.hstack([own.speeds, own.shapes]), axis=0, return_inverse=True)
        speeds, shapes = map(np.ascontiguousarray, np.hsplit(distinct, 2))
        offsets = np.searchsorted(own.mode_blocks, np.arange(len(own.blocks) + 1))
        return Wear(own.mode_blocks, offsets, own.counts, groups.ravel().astype(np.uint32), speeds, shapes)


def structure_of(own: PlantArrays) -> Structure:
    # A last gate that never falls is the root of the states that need nothing.
    spares = np.append(own.members_up(own.copies[None])[0] - own.at_least, 0)
    offsets, parents = own.membership.indptr.astype(np.uint32), own.membership.indices.astype(np.uint32)
    return Structure(own.copies, spares, offsets, parents, own.membership.data, own.roots % len(spares))
