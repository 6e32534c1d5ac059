"""The probability p_b(t) of being in each state at a given time, for any sojourn laws.

    v_l(t) = p_l(0) + sum over b of (v_b * p_bl H_bl)(t),    p_b(t) = (v_b * (1 - H_b))(t)

These are the Markov renewal equations: v_l(t) is the mean number of entries into l by t, H_bl a sojourn's
cdf, H_b the sum of p_bl H_bl, and * Stieltjes convolution. Each sojourn is rounded at random to a lattice so
as to keep its mean, and a damped Fourier transform turns the convolutions into products. Early times get
finer lattices. See Çinlar, "Introduction to Stochastic Processes", 1975.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sojourn.distributions.survival import Survival
from sojourn.operation.process import Process

_EVEN_TIMES, _EARLY_TIMES = 100, 40
_RATIO = 8  # of one lattice's step to that of the next finer one
_MOST_LATTICES = 12
_FEWEST_CELLS, _MOST_CELLS = 128, 8192
_EFFORT = 1.5e9  # in about nanoseconds
_LEAK = 1e-10  # of later times into earlier ones, as the transform wraps round
_LEAST_ERROR = 1e-7
_SAFETY = 3
_KNOTS_IN_ALL = 600_000
_NUMBERS_AT_ONCE = 1_000_000


class StateProbabilities(NamedTuple):
    """`probabilities` and their estimated `errors`, by time and state."""

    times: np.ndarray
    probabilities: np.ndarray
    errors: np.ndarray


def mean_sojourns(process: Process) -> np.ndarray:
    means = np.zeros(len(process.states))
    for (source, target), law in process.laws.items():
        means[source] += process.probabilities[source, target] * law.mean
    return means


def settling_time(process: Process) -> float:
    """A round length of time by which a process with these means has usually forgotten its start."""
    means = mean_sojourns(process)
    generator = (process.probabilities - np.eye(len(means))) / np.maximum(means, 1e-6 * means.max())[:, None]
    slowest = np.sort(np.abs(np.linalg.eigvals(generator).real))[1]
    return float(f"{max(5 / max(slowest, 1e-9 / means.max()), 3 * means.max()):.2g}")


def state_probabilities(process: Process, initial: np.ndarray, until: float) -> StateProbabilities:
    """p_b(t) from 0 to `until`, for a process that begins a sojourn at 0.

    The error is the gap to a solution with twice the step and half the knots. An oscillation too fast for a
    lattice shows in its gap to the next finer lattice, and counts as error at all later times.
    """
    means = mean_sojourns(process)
    shortest = min(means[means > 0].min(), until)
    knots = int(np.clip(_KNOTS_IN_ALL // len(process.laws), 100, 4000))
    fine, coarse = (_RenewalEquations.of(process, initial, count) for count in (knots, knots // 2))
    cells, steps = _lattices(process, until, shortest)
    earliest = max(min(shortest / 10, until / 100), steps[0] * cells / 2 / _RATIO)
    even = np.linspace(0, until, _EVEN_TIMES + 1)
    early = [float(f"{time:.2g}") for time in np.geomspace(earliest, until / 10, _EARLY_TIMES)]
    times = np.unique([0, *(float(f"{time:.12g}") for time in even[1:-1]), *early, until])
    probabilities, errors = np.empty((2, len(times), len(means)))
    probabilities[0], errors[0] = fine.at_start(), _LEAST_ERROR
    unseen, finer, done = np.zeros(len(means)), None, 0.0
    for step in steps:
        middles = (np.arange(cells) + 0.5) * step
        solved = fine.solve(step, cells)
        rough = _interpolate(middles, 2 * middles[: cells // 2], coarse.solve(2 * step, cells // 2))
        if finer is not None:
            late = slice(cells // 2, cells - _RATIO)
            gaps = np.abs(finer[late] - _interpolate(middles[late] / _RATIO, middles, solved))
            # A lone jump shows in one quarter only.
            lasting = np.min([quarter.max(axis=0) for quarter in np.array_split(gaps, 4)], axis=0)
            unseen = np.maximum(unseen, _SAFETY * lasting)
        gaps = np.abs(solved - rough)
        gaps[-1] = gaps[-2]  # the last cell lies past the coarse lattice's last middle
        nearby = np.lib.stride_tricks.sliding_window_view(np.pad(gaps, ((3, 3), (0, 0)), "edge"), 7, axis=0)
        end = until if step == steps[-1] else middles[-4]
        own = (times > done) & (times <= end)
        probabilities[own] = _interpolate(times[own], middles, solved)
        errors[own] = _SAFETY * _interpolate(times[own], middles, nearby.max(axis=2)) + unseen + _LEAST_ERROR
        finer, done = solved, end
    largest = np.maximum(probabilities, 1 - probabilities)
    return StateProbabilities(times, probabilities, np.minimum(errors, largest))


def _lattices(process: Process, until: float, shortest: float) -> tuple[int, list[float]]:
    """The cells that can be afforded, and rising steps. As powers of 2, they divide round sojourns."""
    states, cells = len(process.states), _MOST_CELLS
    each = 500 * states + 20 * states**2 + states**3 / 4 + 150 * len(process.laws)
    while True:
        steps = [2.0 ** math.ceil(math.log2(until / (cells - 4)))]
        while len(steps) < _MOST_LATTICES and steps[0] * cells > 4 * shortest:
            steps.insert(0, steps[0] / _RATIO)
        if cells == _FEWEST_CELLS or len(steps) * cells * each < _EFFORT:
            return cells, steps
        cells //= 2


def _interpolate(times: np.ndarray, known: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(times, known, column) for column in values.T])


@dataclass(frozen=True, eq=False)
class _RenewalEquations:
    process: Process
    initial: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    survivals: list[Survival]

    @classmethod
    def of(cls, process: Process, initial: np.ndarray, knots: int) -> "_RenewalEquations":
        sources, targets = np.nonzero(process.probabilities)
        laws = (process.laws[key] for key in zip(sources.tolist(), targets.tolist(), strict=True))
        return cls(process, initial, sources, targets, [Survival.of(law, knots) for law in laws])

    def at_start(self) -> np.ndarray:
        """At time 0, once all sojourns of no length are over."""
        instant = np.zeros_like(self.process.probabilities)
        for transition, law in self.process.laws.items():
            instant[transition] = self.process.probabilities[transition] * law.cdf(np.zeros(1))[0]
        visits = np.linalg.solve(np.eye(len(instant)) - instant.T, self.initial)
        return np.clip(visits * (1 - instant.sum(axis=1)), 0, 1)

    def solve(self, step: float, cells: int) -> np.ndarray:
        """The mean of p_b(t) over each cell, by cell and state."""
        states, size = len(self.initial), 2 * cells
        edges, damping = np.arange(cells + 1) * step, _LEAK ** (np.arange(cells) / size)
        probabilities = self.process.probabilities[self.sources, self.targets]
        means = np.array([survival.cell_means(edges) for survival in self.survivals])
        # The transform of a survival function times `difference` is 1 less that of the law itself.
        surviving = np.fft.rfft(means * damping * probabilities[:, None], size).T
        difference = 1 - _LEAK ** (1 / size) * np.exp(-2j * np.pi * np.arange(cells + 1) / size)
        visits = np.empty((cells + 1, states), complex)
        for some in np.array_split(np.arange(cells + 1), 1 + cells * states**2 // _NUMBERS_AT_ONCE):
            matrix = np.tile(np.eye(states, dtype=complex), (len(some), 1, 1))
            matrix[:, self.targets, self.sources] = difference[some, None] * surviving[some] - probabilities
            visits[some] = np.linalg.solve(matrix, self.initial)
        present = visits * np.add.reduceat(
            surviving, np.searchsorted(self.sources, np.arange(states)), axis=1
        )
        found = np.maximum(np.fft.irfft(present, size, axis=0)[:cells] / damping[:, None], 0)
        return found / found.sum(axis=1, keepdims=True)
