"""The lifetime of a structure that stays in one operation state.

Time is handled by its logarithm, in which rates many orders of magnitude apart, and Weibull laws of any
shape, are merely shifted and stretched.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sojourn.reliability.counting import Chances, Floats, TooComplex
from sojourn.reliability.plant import Life, Plant
from sojourn.reliability.quadrature import integrate
from sojourn.reliability.structure import Structure

_NUMBERS_AT_ONCE = 4_000_000
_LOG_CERTAIN = math.log(800)  # of a cumulative hazard that nothing survives, in floating point
_LOG_NEGLIGIBLE = -45.0  # of a share of the median lifetime
_SEARCH = np.linspace(0, 1, 49)


class Moments(NamedTuple):
    mean: float
    sd: float


def log_of(times: Floats | float) -> Floats:
    """The logarithms of times, as an array in which time 0 is minus infinity."""
    with np.errstate(divide="ignore"):
        return np.log(np.atleast_1d(np.asarray(times, dtype=float)))


class Lifetime:
    """R_b(t, u) and what follows from it, given the life of each kind of part in that state and level."""

    def __init__(self, structure: Structure, lives: Mapping[str, Life]) -> None:
        self.structure = structure
        self.lives = lives
        terms: list[tuple[float, float, float]] = []  # a line's hazard sums count * (rate * t) ** shape
        firsts = []
        for parts in structure.lines:
            firsts.append(len(terms))
            rate = sum(count * lives[kind].rate for kind, count in parts.items() if lives[kind].shape == 1)
            ageing = [
                (n, lives[kind].rate, lives[kind].shape)
                for kind, n in parts.items()
                if lives[kind].shape != 1
            ]
            terms += ageing if ageing and not rate else [(1, rate, 1.0), *ageing]
        counts, rates, self._shapes = np.array(terms, dtype=np.float64).T
        self._log_counts, self._log_rates, self._firsts = np.log(counts), log_of(rates), np.array(firsts)

    @cached_property
    def ends(self) -> bool:
        """Whether it ever fails. It does not if lines of rate 0 are enough to keep it up."""
        lasting = np.isinf(self._lines_gone)
        if not lasting.any():
            return True
        up, _ = self.structure.chances(1.0 * lasting[:, None], 1.0 * ~lasting[:, None])
        return bool(up[0] < 0.5)

    def log_span(self, risk: float) -> tuple[float, float]:
        """A log time by which risk is still below that given, and one by which failure is certain."""
        each = math.log(risk) - math.log(2 * self.structure.size * len(self._shapes))
        return float(self._reaching(each).min()), float(self._lines_gone[np.isfinite(self._lines_gone)].max())

    def hazards(self, log_times: Floats) -> Floats:
        """Each line's cumulative hazard: a row for each line, a column for each time."""
        logs = self._shapes[:, None] * (self._log_rates[:, None] + log_times) + self._log_counts[:, None]
        terms = np.exp(np.minimum(logs, _LOG_CERTAIN))
        return terms if len(terms) == len(self._firsts) else np.add.reduceat(terms, self._firsts)

    def chances(self, log_times: Floats) -> Chances:
        """Reliability and risk, each with full relative accuracy."""
        most = max(1, _NUMBERS_AT_ONCE // (self.structure.width + len(self._shapes)))
        if len(log_times) > most:
            pieces = [
                self.chances(log_times[start : start + most]) for start in range(0, len(log_times), most)
            ]
            up, down = np.concatenate(pieces, axis=1)
            return up, down
        exponents = -self.hazards(log_times)
        return self.structure.chances(np.exp(exponents), -np.expm1(exponents))

    @cached_property
    def moments(self) -> Moments:
        if not self.ends:
            return Moments(math.inf, math.inf)
        centre, edges = self._panels

        # Moments about the median, from risk before it and reliability after it, so that the variance of a
        # sharp lifetime is no small difference of large numbers.
        def log_integrands(offsets: Floats) -> Floats:
            up, down = self.chances(centre + offsets.ravel())
            beyond = np.where(offsets[:, :1] >= 0, up.reshape(offsets.shape), down.reshape(offsets.shape))
            first = log_of(beyond) + offsets
            return np.array([first, first + np.maximum(offsets, 0) + log_of(-np.expm1(-np.abs(offsets)))])

        (first, second), (first_unit, second_unit) = integrate(log_integrands, edges)
        shift = np.where(edges[:-1] >= 0, first, -first).sum()
        variance = 2 * second.sum() - (shift * np.exp(first_unit - second_unit / 2)) ** 2
        with np.errstate(over="ignore"):
            mean = np.exp(centre + first_unit + np.log(np.exp(-first_unit) + shift))
            return Moments(
                float(mean), float(np.exp(centre + (second_unit + log_of(max(variance, 0))[0]) / 2))
            )

    def mean_beyond(self, times: Floats) -> Floats:
        """The integral of R from each time to infinity, for a lifetime that ends."""
        centre, edges = self._panels
        starts = np.clip(log_of(times) - centre, edges[0], edges[-1])
        edges = np.union1d(edges, starts)

        def log_integrand(offsets: Floats) -> Floats:
            return (log_of(self.chances(centre + offsets.ravel())[0]).reshape(offsets.shape) + offsets)[None]

        (areas,), (unit,) = integrate(log_integrand, edges)
        beyond = np.append(np.cumsum(areas[::-1])[::-1], 0)
        return np.exp(log_of(beyond[np.searchsorted(edges, starts)]) + centre + unit)

    def _reaching(self, log_hazard: float) -> Floats:
        """The log time at which each term's cumulative hazard reaches a value."""
        return (log_hazard - self._log_counts) / self._shapes - self._log_rates

    @cached_property
    def _lines_gone(self) -> Floats:
        return np.minimum.reduceat(self._reaching(_LOG_CERTAIN), self._firsts)

    @cached_property
    def _panels(self) -> tuple[float, Floats]:
        """A log time near the median, and offsets from it that widen in step with their distance."""
        low, end = self.log_span(0.5)
        high = end
        while True:
            grid = low + (high - low) * _SEARCH
            risks = self.chances(grid)[1]
            after = min(max(int(np.argmax(risks >= 0.5)), 1), len(grid) - 1)
            low, high, rise = grid[after - 1], grid[after], risks[after] - risks[after - 1]
            if rise < 0.25 or high - low < 1e-14 * (1 + abs(high)):
                break
        width = min(max((high - low) / max(2 * rise, 1e-9), 1e-15), 1.0)
        reach = max(end - low, width)
        steps = width * 2.0 ** np.arange(math.ceil(math.log2(max(reach, -_LOG_NEGLIGIBLE) / width)))
        before, later = -steps[steps < -_LOG_NEGLIGIBLE][::-1], steps[steps < reach]
        return float(low), np.concatenate([[_LOG_NEGLIGIBLE], before, [0], later, [reach]])


class Lifetimes:
    """The `Lifetime` of each state and level of a plant, made when first asked for and shared where alike."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._structures: dict[str, Structure | TooComplex] = {}
        self._lifetimes: dict[tuple[str, tuple[Life, ...]], Lifetime] = {}

    def of(self, state: str, level: int) -> Lifetime | None:
        """None for a state that needs nothing. Raises `TooComplex`."""
        gate = self.plant.needs[state]
        if gate is None:
            return None
        structure = self._structure(gate)
        lives = {
            kind: self.plant.components[kind].life(state, level) for line in structure.lines for kind in line
        }
        key = gate, tuple(lives.values())
        if key not in self._lifetimes:
            self._lifetimes[key] = Lifetime(structure, lives)
        return self._lifetimes[key]

    def _structure(self, gate: str) -> Structure:
        if gate not in self._structures:
            try:
                self._structures[gate] = Structure(self.plant, gate)
            except TooComplex as refusal:
                self._structures[gate] = refusal
        structure = self._structures[gate]
        if isinstance(structure, TooComplex):
            raise structure
        return structure
