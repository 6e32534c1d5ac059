"""Runs the kernel on threads. The result depends on the seed, and not on how the lives are shared out."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sojourn.models.switching.compiled import thread_count
from sojourn.models.switching.plant_arrays import PlantArrays
from sojourn.models.switching.simulation import event_loop as kernel
from sojourn.models.switching.simulation.draws import Draws

_BATCHES = 64
_CACHE_LINE = 16  # numbers of padding, so that no two threads write to one


@dataclass(frozen=True, eq=False)
class Lives:
    """When each life ended and how (see `kernel`), and the passes of each transition.

    `effort` is about the nanoseconds that a life took. It is counted, not timed, so that it repeats. Unless
    all `finished`, only the lives up to the first unfinished one mean anything.
    """

    times: np.ndarray
    endings: np.ndarray
    passes: np.ndarray
    effort: float

    @property
    def finished(self) -> bool:
        return not (self.endings == kernel.UNFINISHED).any()

    @cached_property
    def lengths(self) -> np.ndarray:
        """The lives in rising order. One that never ends, or was cut off, is infinite."""
        return np.sort(np.where(self.endings >= 0, self.times, math.inf))

    @property
    def failures(self) -> np.ndarray:
        """By transition."""
        return np.bincount(self.endings[self.endings >= 0], minlength=len(self.passes))


@dataclass(frozen=True, eq=False)
class Simulator:
    """Lives of this equipment. With `restart`, it is as new at each change of state."""

    equipment: PlantArrays
    restart: bool
    seed: int

    def run(
        self, draws: Draws, runs: int, most_effort: float, until: float = math.inf, threads: int | None = None
    ) -> Lives:
        """Lives are cut off at `until`. One that takes too much effort leaves the result unfinished."""
        key = np.random.SeedSequence(self.seed).generate_state(1, np.uint64)[0]
        efforts = int(most_effort + self.wearing_out_effort), self._careful_effort, self._failure_effort
        rules = (self.restart, self.equipment.exponential, float(until), *efforts)
        times, endings = np.zeros(runs), np.full(runs, kernel.UNFINISHED, np.int32)
        routes, size = int(draws.routes.max()) + 1, math.ceil(runs / _BATCHES)
        arrays, stuck = self._arrays, [runs]

        def batch(first: int) -> tuple[np.ndarray, int]:
            passes, some = _padded(routes, np.int64), slice(first, first + size)
            if first > min(stuck):
                return passes, 0
            results = times[some], endings[some], passes
            effort = kernel.simulate_lives(key, first, rules, tuple(draws), *arrays, self._work(), results)
            if endings[some][-1] == kernel.UNFINISHED:
                stuck.append(first)
            return passes, effort

        with ThreadPoolExecutor(threads or thread_count()) as pool:
            counts, spent = zip(*pool.map(batch, range(0, runs, size)), strict=True)
        passes = np.sum(counts, axis=0)
        effort = (sum(spent) + draws.delay * int(passes.sum())) / runs + self._careful_effort
        return Lives(times, endings, passes, effort)

    @property
    def sojourn_effort(self) -> int:
        """For a sojourn without a failure."""
        shapes = self.equipment.shapes
        careful = not self.equipment.exponential if self.restart else (shapes != shapes[0]).any()
        return kernel.SOJOURN_EFFORT + int(careful) * self._careful_effort

    @property
    def wearing_out_effort(self) -> int:
        """For the failure of every copy, which no life needs more than once unless it restarts."""
        return int(self.equipment.copies.sum()) * (self._failure_effort + self._careful_effort)

    @property
    def _careful_effort(self) -> int:
        (states, causes), manners = self.equipment.speeds.shape, len(self._wear[1])
        return 60 + 2 * states + causes * (3 * manners + (5 if self.equipment.exponential else 30))

    @property
    def _failure_effort(self) -> int:
        return (40 if self.equipment.exponential else 80) + 2 * len(self.equipment.owners)

    @cached_property
    def _wear(self) -> tuple[np.ndarray, ...]:
        """Each state's manner of wear, and the speeds and shapes of each manner."""
        own = self.equipment
        distinct, manners = np.unique(np.hstack([own.speeds, own.shapes]), axis=0, return_inverse=True)
        return manners.ravel().astype(np.uint32), *map(np.ascontiguousarray, np.hsplit(distinct, 2))

    @cached_property
    def _arrays(self) -> tuple[tuple[np.ndarray, ...], tuple[np.ndarray, ...]]:
        own = self.equipment
        first_causes = np.searchsorted(own.owners, np.arange(len(own.blocks) + 1))
        # A last gate that never falls is the root, -1, of the states that need nothing.
        spares = np.append(own.members_up(own.copies[None])[0] - own.at_least, 0)
        links = own.membership.indptr.astype(np.int64), own.membership.indices.astype(np.int64)
        return (own.owners, first_causes, own.counts, *self._wear), (own.copies, spares, *links, own.roots)

    def _work(self) -> tuple[np.ndarray, ...]:
        (states, causes), blocks = self.equipment.speeds.shape, len(self.equipment.blocks)
        gates = len(self.equipment.at_least) + 1
        numbers = (_padded(size, float) for size in (causes, causes, causes, states, states, states))
        return *numbers, *(_padded(size, np.int64) for size in (blocks, gates, gates))


def _padded(size: int, kind: type) -> np.ndarray:
    return np.zeros(size + 2 * _CACHE_LINE, kind)[_CACHE_LINE:-_CACHE_LINE]
