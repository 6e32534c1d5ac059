"""A fast surrogate of the exact `ageing` solver, to tell how its figures move with the operation process.

    E[exp(-s T)] ~ 1 - m s / (1 + r s),  with m = E[T] and r = E[T^2] / 2m

Each sojourn T enters by this first Pade approximant of its Laplace transform, which is exact for exponential
sojourns and for any that are short beside the life. The Markov renewal equations then have closed forms, and
one adjoint solve gives the gradient in every parameter. Risks come by Euler inversion (Abate and Whitt,
"Numerical inversion of Laplace transforms of probability distributions", 1995).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.models.switching.exact.state_space import StateSpace
from sojourn.models.switching.plant_arrays import PlantArrays

# Abate and Whitt's Euler inversion: an alternating series whose last partial sums are averaged.
_DAMPING, _PLAIN_TERMS, _AVERAGED_TERMS = 15.0, 7, 6
TERMS = _PLAIN_TERMS + _AVERAGED_TERMS
_POINTS = _DAMPING / 2 + 1j * np.pi * np.arange(TERMS)
_FADING = special.bdtrc(np.arange(_AVERAGED_TERMS), _AVERAGED_TERMS, 0.5)
_WEIGHTS = np.concatenate([[0.5], np.ones(_PLAIN_TERMS - 1), _FADING]) * (-1) ** np.arange(TERMS)
_WEIGHTS = _WEIGHTS * np.exp(_DAMPING / 2) / _POINTS
_NUMBERS_AT_ONCE = 1_000_000


class Processes(NamedTuple):
    """Processes, a row each. `initial` is by state; the rest are by transition.

    `residuals` is a sojourn's mean square over twice its mean.
    """

    initial: np.ndarray
    probabilities: np.ndarray
    means: np.ndarray
    residuals: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "Processes":
        return Processes(*(part[rows] for part in self))

    def repeated(self, times: int) -> "Processes":
        return Processes(*(np.repeat(part, times, axis=0) for part in self))


class _Step(NamedTuple):
    """One equipment state's terms, by row and transition. `matrix` takes the values on entry."""

    up: np.ndarray
    decay: np.ndarray
    kept: np.ndarray
    matrix: np.ndarray


@dataclass(frozen=True, eq=False)
class Surrogate:
    """For exponential parts, and transitions in order of `sources`. Slopes come as `Processes`."""

    equipment: PlantArrays
    space: StateSpace
    sources: np.ndarray
    targets: np.ndarray

    @property
    def effort(self) -> float:
        """About the nanoseconds that one process takes at one point of the transform."""
        states = len(self.equipment.roots)
        each = 1000 + 15 * states**2 + states**3 / 3 + 60 * len(self.sources)
        return len(self._failures) * each + 5 * len(self.space.failures) * len(self.sources)

    def means(self, processes: Processes) -> np.ndarray:
        return self._from_new(processes, np.zeros((len(processes.initial), 1)))

    def mean_slopes(self, operation: Processes) -> Processes:
        return self._slopes(operation, np.zeros((1, 1)))

    def risks(self, processes: Processes, times: np.ndarray) -> np.ndarray:
        """Each process's risk at its own time."""
        transforms = self._from_new(processes.repeated(TERMS), (_POINTS / times[:, None]).reshape(-1, 1))
        return (transforms.reshape(-1, TERMS) @ _WEIGHTS).real

    def risk_slopes(self, operation: Processes, time: float) -> Processes:
        slopes = self._slopes(operation.repeated(TERMS), _POINTS[:, None] / time)
        return Processes(*((_WEIGHTS @ part).real[None] for part in slopes))

    @cached_property
    def _failures(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """By equipment state, those that one failure leads to, and its rate in each transition's sojourn."""
        before, blocks, after = self.space.failures.T
        rates = self.space.live[before, blocks, None] * self.equipment.speeds[self.sources].T[blocks]
        return [(after[before == each], rates[before == each]) for each in range(len(self.space.live))]

    @cached_property
    def _firsts(self) -> np.ndarray:
        return np.searchsorted(self.sources, np.arange(len(self.equipment.roots)))

    def _from_new(self, processes: Processes, points: np.ndarray) -> np.ndarray:
        size = _NUMBERS_AT_ONCE // (len(self._failures) * len(self.sources) + len(self._firsts) ** 2) + 1
        batches = (slice(start, start + size) for start in range(0, len(points), size))
        entering = np.concatenate(
            [self._values(processes.take(rows), points[rows])[0][0] for rows in batches]
        )
        return (processes.initial * entering).sum(axis=1)

    def _step(self, processes: Processes, points: np.ndarray, place: int) -> _Step:
        up = self.space.up[place, self.sources]
        decay = points + self._failures[place][1].sum(axis=0)
        kept = up / (1 + processes.residuals * decay)
        matrix = np.tile(np.eye(len(self._firsts), dtype=points.dtype), (len(points), 1, 1))
        matrix[:, self.sources, self.targets] = processes.probabilities * (
            processes.means * kept * decay - up
        )
        return _Step(up, decay, kept, matrix)

    def _values(self, processes: Processes, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By equipment state, the value on entering each operation state, and how fast a sojourn adds to it.

        The value is the lifetime's transform at the points, or if they are real, the mean lifetime.
        """
        failed = float(np.iscomplexobj(points))
        entering = np.full((len(self._failures), *processes.initial.shape), failed, points.dtype)
        during = np.full((len(self._failures), *processes.means.shape), failed, points.dtype)
        gains = np.zeros_like(during)
        for place in np.flatnonzero(self.space.up.any(axis=1))[::-1].tolist():
            up, decay, kept, matrix = self._step(processes, points, place)
            afters, rates = self._failures[place]
            income = 1 - failed + (rates[:, None] * during[afters]).sum(axis=0)
            own = np.add.reduceat(processes.probabilities * processes.means * kept * income, self._firsts, 1)
            own += failed * ~self.space.up[place]
            entering[place] = np.linalg.solve(matrix, own[..., None])[..., 0]
            onward = entering[place][:, self.targets]
            gains[place] = kept * (income - decay * onward)
            during[place] = np.where(up, onward + processes.residuals * gains[place], failed)
        return entering, gains

    def _slopes(self, processes: Processes, points: np.ndarray) -> Processes:
        entering, gains = self._values(processes, points)
        _, probabilities, means, residuals = processes
        underway = np.zeros_like(gains)  # sojourns that a failure brought into each equipment state
        slopes = np.zeros((3, *means.shape), points.dtype)
        for place in np.flatnonzero(self.space.up.any(axis=1)).tolist():
            up, decay, kept, matrix = self._step(processes, points, place)
            arriving = (processes.initial * (place == 0)).astype(points.dtype)
            np.add.at(arriving.T, self.targets, (underway[place] * kept).T)
            visits = np.linalg.solve(matrix.swapaxes(1, 2), arriving[..., None])[:, self.sources, 0] * up
            change = entering[place][:, self.targets] - entering[place][:, self.sources]
            passes, gain = visits * probabilities, gains[place]
            slopes[0] += visits * (change + means * gain)
            slopes[1] += passes * gain
            slopes[2] += (underway[place] - passes * means * decay) * kept * gain
            exposure = (underway[place] * residuals + passes * means) * kept
            for after, rates in zip(*self._failures[place], strict=True):
                underway[after] += exposure * rates
        return Processes(entering[0], *slopes)
