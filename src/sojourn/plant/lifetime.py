"""The lifetime of a structure that stays in one operation state.

Time is handled by its logarithm, in which rates many orders of magnitude apart, and Weibull laws of any
shape, are merely shifted and stretched.
"""

import math
import sys
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sojourn.distributions.adaptive_quadrature import integrate
from sojourn.plant.equipment import Life, Plant
from sojourn.plant.structure.counting import Chances, Floats, TooComplex
from sojourn.plant.structure.structure_function import Structure

_NUMBERS_AT_ONCE = 4_000_000
_LOG_CERTAIN = math.log(800)  # of a cumulative hazard that nothing survives, in floating point
_LOG_NEGLIGIBLE = -45.0  # of a share of the median lifetime


class Moments(NamedTuple):
    mean: float
    sd: float


def log_of(times: Floats | float) -> Floats:
    """The logarithms of times, as an array in which time 0 is minus infinity."""
    with np.errstate(divide="ignore"):
        return np.log(np.atleast_1d(np.asarray(times, dtype=float)))


class _Term(NamedTuple):
    """The cumulative hazard count * (rate * t) ** shape of some parts in series."""

    log_count: float
    log_rate: float
    shape: float

    @classmethod
    def of(cls, count: int, life: Life) -> "_Term":
        return cls(math.log(count), math.log(life.rate) if life.rate else -math.inf, life.shape)

    def at(self, log_time: float) -> float:
        log_count, log_rate, shape = self
        log_hazard = shape * (log_rate + log_time) + log_count
        return math.exp(log_hazard if log_hazard < _LOG_CERTAIN else _LOG_CERTAIN)

    def reaching(self, log_hazard: float) -> float:
        """The log time at which it reaches a value."""
        return (log_hazard - self.log_count) / self.shape - self.log_rate


def hazard_at(life: Life, log_time: float) -> float:
    """One part's cumulative hazard."""
    return _Term.of(1, life).at(log_time)


def _line_terms(parts: Mapping[str, int], lives: Mapping[str, Life]) -> list[_Term]:
    """One term for all of a line's exponential parts, and one for each other kind."""
    rate = sum(count * lives[kind].rate for kind, count in parts.items() if lives[kind].shape == 1)
    ageing = [_Term.of(count, lives[kind]) for kind, count in parts.items() if lives[kind].shape != 1]
    return ageing if ageing and not rate else [_Term.of(1, Life(min(rate, sys.float_info.max))), *ageing]


class Lifetime:
    """R_b(t, u) and what follows from it, given the life of each kind of part in that state and level.

    It `ends` unless lines of rate 0 are enough to keep it up.
    """

    def __init__(self, structure: Structure, lives: Mapping[str, Life]) -> None:
        self.structure = structure
        self.lives = lives
        self._lines = [_line_terms(parts, lives) for parts in structure.lines]
        self._terms = [term for line in self._lines for term in line]
        self._columns = tuple(np.array(list(zip(*self._terms, strict=True)))[:, :, None])
        gone = [min(term.reaching(_LOG_CERTAIN) for term in line) for line in self._lines]
        self._log_end = max((time for time in gone if time < math.inf), default=math.inf)
        in_the_end = [0 if time == math.inf else math.inf for time in gone]
        self.ends = all(in_the_end) or structure.chances_at(in_the_end)[0] < 0.5

    def log_span(self, risk: float) -> tuple[float, float]:
        """A log time by which risk is still below that given, and one by which failure is certain."""
        each = math.log(risk) - math.log(2 * self.structure.size * len(self._terms))
        return min(term.reaching(each) for term in self._terms), self._log_end

    def hazards_at(self, log_time: float) -> list[float]:
        """Each line's cumulative hazard."""
        if len(self._terms) == len(self._lines):
            return [term.at(log_time) for term in self._terms]
        return [sum(term.at(log_time) for term in line) for line in self._lines]

    def chances_at(self, log_time: float) -> tuple[float, float]:
        """Reliability and risk, each with full relative accuracy."""
        return self.structure.chances_at(self.hazards_at(log_time))

    def chances(self, log_times: Floats) -> Chances:
        """The same at many times."""
        most = max(1, _NUMBERS_AT_ONCE // (self.structure.width + len(self._terms)))
        if len(log_times) > most:
            pieces = [
                self.chances(log_times[start : start + most]) for start in range(0, len(log_times), most)
            ]
            up, down = np.concatenate(pieces, axis=1)
            return up, down
        log_counts, log_rates, shapes = self._columns
        hazards = np.exp(np.minimum(shapes * (log_rates + log_times) + log_counts, _LOG_CERTAIN))
        if len(self._terms) > len(self._lines):
            hazards = np.add.reduceat(hazards, np.cumsum([0, *map(len, self._lines[:-1])]))
        return self.structure.chances(hazards)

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
            first = np.log(beyond) + offsets
            return np.array([first, first + np.maximum(offsets, 0) + np.log(-np.expm1(-np.abs(offsets)))])

        with np.errstate(divide="ignore", over="ignore"):
            (first, second), (first_unit, second_unit) = integrate(log_integrands, edges)
            shift = first @ np.copysign(1, edges[:-1])
            variance = max(2 * second.sum() - (shift * np.exp(first_unit - second_unit / 2)) ** 2, 0)
            unit = max(first_unit, 0)
            mean = np.exp(centre + unit + np.log(np.exp(-unit) + shift * np.exp(first_unit - unit)))
            return Moments(float(mean), float(np.exp(centre + (second_unit + np.log(variance)) / 2)))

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

    @cached_property
    def _panels(self) -> tuple[float, Floats]:
        """A log time near the median, and offsets from it that widen in step with their distance."""
        (low, high), risk_low, risk_high = self.log_span(0.25), 0.0, 1.0
        while risk_high - risk_low > 0.25 and low < (middle := (low + high) / 2) < high:
            risk = self.chances_at(middle)[1]
            if risk < 0.5:
                low, risk_low = middle, risk
            else:
                high, risk_high = middle, risk
        width = min((high - low) / (2 * (risk_high - risk_low)), 1.0)
        reach = max(self._log_end - low, width)
        return low, np.array(
            [*(-step for step in _doubling(width, -_LOG_NEGLIGIBLE)[::-1]), 0, *_doubling(width, reach)]
        )


def _doubling(step: float, end: float) -> list[float]:
    steps = []
    while step < end:
        steps.append(step)
        step *= 2
    return [*steps, end]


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
