"""A quick stand-in for the exact `ageing` solver, to tell how its figures move with the operation process.

It knows each sojourn only by its mean and mean square, through the first Pade approximant of its transform.
That is exact for exponential sojourns, and for any that are short beside the life. Its equations then have
closed forms, and one pass back through them gives the slope in every parameter.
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


class Operations(NamedTuple):
    """Processes, a row each. `initial` is by state; the rest are by transition.

    `residuals` is a sojourn's mean square over twice its mean.
    """

    initial: np.ndarray
    probabilities: np.ndarray
    means: np.ndarray
    residuals: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "Operations":
        return Operations(*(part[rows] for part in self))

    def repeated(self, times: int) -> "Operations":
        return Operations(*(np.repeat(part, times, axis=0) for part in self))


class _Step(NamedTuple):
    """One condition's terms, by row and transition. `matrix` takes the values on entering each state."""

    up: np.ndarray
    decay: np.ndarray
    kept: np.ndarray
    matrix: np.ndarray


@dataclass(frozen=True, eq=False)
class StandIn:
    """For exponential parts, and transitions in order of `sources`. Slopes come as `Operations`."""

    equipment: PlantArrays
    damage: StateSpace
    sources: np.ndarray
    targets: np.ndarray

    @property
    def effort(self) -> float:
        """About the nanoseconds that one process takes at one point of the transform."""
        states = len(self.equipment.roots)
        by_condition = 1000 + 15 * states**2 + states**3 / 3 + 60 * len(self.sources)
        return len(self._failures) * by_condition + 5 * len(self.damage.steps) * len(self.sources)

    def means(self, operations: Operations) -> np.ndarray:
        return self._from_new(operations, np.zeros((len(operations.initial), 1)))

    def mean_slopes(self, operation: Operations) -> Operations:
        return self._slopes(operation, np.zeros((1, 1)))

    def risks(self, operations: Operations, times: np.ndarray) -> np.ndarray:
        """Each process's risk at its own time."""
        transforms = self._from_new(operations.repeated(TERMS), (_POINTS / times[:, None]).reshape(-1, 1))
        return (transforms.reshape(-1, TERMS) @ _WEIGHTS).real

    def risk_slopes(self, operation: Operations, time: float) -> Operations:
        slopes = self._slopes(operation.repeated(TERMS), _POINTS[:, None] / time)
        return Operations(*((_WEIGHTS @ part).real[None] for part in slopes))

    @cached_property
    def _failures(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """By condition, those that one failure leads to, and its rate in each transition's sojourn."""
        before, blocks, after = self.damage.steps.T
        rates = self.damage.live[before, blocks, None] * self.equipment.speeds[self.sources].T[blocks]
        return [(after[before == each], rates[before == each]) for each in range(len(self.damage.live))]

    @cached_property
    def _firsts(self) -> np.ndarray:
        return np.searchsorted(self.sources, np.arange(len(self.equipment.roots)))

    def _from_new(self, operations: Operations, points: np.ndarray) -> np.ndarray:
        size = _NUMBERS_AT_ONCE // (len(self._failures) * len(self.sources) + len(self._firsts) ** 2) + 1
        batches = (slice(start, start + size) for start in range(0, len(points), size))
        entering = np.concatenate(
            [self._values(operations.take(rows), points[rows])[0][0] for rows in batches]
        )
        return (operations.initial * entering).sum(axis=1)

    def _step(self, operations: Operations, points: np.ndarray, condition: int) -> _Step:
        up = self.damage.up[condition, self.sources]
        decay = points + self._failures[condition][1].sum(axis=0)
        kept = up / (1 + operations.residuals * decay)
        matrix = np.tile(np.eye(len(self._firsts), dtype=points.dtype), (len(points), 1, 1))
        matrix[:, self.sources, self.targets] = operations.probabilities * (
            operations.means * kept * decay - up
        )
        return _Step(up, decay, kept, matrix)

    def _values(self, operations: Operations, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By condition, the value on entering each state, and the rate at which each sojourn adds to it.

        The value is the lifetime's transform at the points, or if they are real, the mean lifetime.
        """
        failed = float(np.iscomplexobj(points))
        entering = np.full((len(self._failures), *operations.initial.shape), failed, points.dtype)
        during = np.full((len(self._failures), *operations.means.shape), failed, points.dtype)
        gains = np.zeros_like(during)
        for condition in np.flatnonzero(self.damage.up.any(axis=1))[::-1].tolist():
            up, decay, kept, matrix = self._step(operations, points, condition)
            afters, rates = self._failures[condition]
            income = 1 - failed + (rates[:, None] * during[afters]).sum(axis=0)
            own = np.add.reduceat(
                operations.probabilities * operations.means * kept * income, self._firsts, 1
            )
            own += failed * ~self.damage.up[condition]
            entering[condition] = np.linalg.solve(matrix, own[..., None])[..., 0]
            onward = entering[condition][:, self.targets]
            gains[condition] = kept * (income - decay * onward)
            during[condition] = np.where(up, onward + operations.residuals * gains[condition], failed)
        return entering, gains

    def _slopes(self, operations: Operations, points: np.ndarray) -> Operations:
        entering, gains = self._values(operations, points)
        _, probabilities, means, residuals = operations
        underway = np.zeros_like(gains)  # sojourns that a failure brought into each condition
        slopes = np.zeros((3, *means.shape), points.dtype)
        for condition in np.flatnonzero(self.damage.up.any(axis=1)).tolist():
            up, decay, kept, matrix = self._step(operations, points, condition)
            arriving = (operations.initial * (condition == 0)).astype(points.dtype)
            np.add.at(arriving.T, self.targets, (underway[condition] * kept).T)
            visits = np.linalg.solve(matrix.swapaxes(1, 2), arriving[..., None])[:, self.sources, 0] * up
            change = entering[condition][:, self.targets] - entering[condition][:, self.sources]
            passes, gain = visits * probabilities, gains[condition]
            slopes[0] += visits * (change + means * gain)
            slopes[1] += passes * gain
            slopes[2] += (underway[condition] - passes * means * decay) * kept * gain
            exposure = (underway[condition] * residuals + passes * means) * kept
            for after, rates in zip(*self._failures[condition], strict=True):
                underway[after] += exposure * rates
        return Operations(entering[0], *slopes)
