"""The lifetime T of a structure that is held in one operation state.

    R(t) = h(exp(-H_1(t)), exp(-H_2(t)), ...),    H_i(t) = sum over parts of (rate * t) ** shape
    E[T] = integral of R(t) dt,    E[T ** 2] = 2 * integral of t R(t) dt

h is the structure's reliability function, and H_i the cumulative hazard of one copy of block i. Time is
handled by its logarithm, in which far-apart rates and Weibull laws of any shape are merely shifted and
stretched. See Barlow and Proschan, "Statistical Theory of Reliability and Life Testing", 1975.
"""

import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sojourn.distributions.adaptive_quadrature import integrate
from sojourn.plant.equipment import Component, Life, Plant
from sojourn.plant.structure.binomial import UpDown
from sojourn.plant.structure.errors import TooComplex
from sojourn.plant.structure.structure_function import Structure

_NUMBERS_AT_ONCE = 4_000_000
_LOG_CERTAIN = math.log(800)  # of a cumulative hazard that nothing survives, in floating point
_LOG_NEGLIGIBLE = -45.0  # of a share of the median lifetime
_SEARCH_STEPS = 16  # into which each round of the search for the median cuts its bracket


class Moments(NamedTuple):
    mean: float
    sd: float


def log_of(times: np.ndarray | float) -> np.ndarray:
    """The logarithms of times, as an array in which time 0 is minus infinity."""
    with np.errstate(divide="ignore"):
        return np.log(np.atleast_1d(np.asarray(times, dtype=float)))


class HazardTerms(NamedTuple):
    """Cumulative hazards count * (rate * t) ** shape. Each field is a column, with a row for each term."""

    log_counts: np.ndarray
    log_rates: np.ndarray
    shapes: np.ndarray

    @classmethod
    def of(cls, terms: Iterable[tuple[int, Life]]) -> "HazardTerms":
        rows = [(count, life.rate, life.shape) for count, life in terms]
        counts, rates, shapes = np.array(rows, float).T.reshape(3, -1, 1)
        return cls(np.log(counts), log_of(rates), shapes)

    def at(self, log_times: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(self.shapes * (self.log_rates + log_times) + self.log_counts, _LOG_CERTAIN))

    def reaching(self, log_hazard: float) -> np.ndarray:
        """The log time at which each reaches a value."""
        return ((log_hazard - self.log_counts) / self.shapes - self.log_rates).ravel()


def _series_terms(parts: Mapping[str, int], lives: Mapping[str, Life]) -> list[tuple[int, Life]]:
    """One term for all the exponential parts of a series, and one for each other kind."""
    rate = sum(count * lives[kind].rate for kind, count in parts.items() if lives[kind].shape == 1)
    ageing = [(count, lives[kind]) for kind, count in parts.items() if lives[kind].shape != 1]
    return ageing if ageing and not rate else [(1, Life(min(rate, sys.float_info.max))), *ageing]


class Lifetime:
    """R_b(t, u) and what follows from it, given the life of each kind of part in that state and level.

    It `ends` unless blocks of rate 0 are enough to keep it up.
    """

    def __init__(self, structure: Structure, lives: Mapping[str, Life]) -> None:
        self.structure = structure
        self.lives = lives
        by_series = [_series_terms(parts, lives) for parts in structure.series]
        self._terms = HazardTerms.of(term for terms in by_series for term in terms)
        self._first_terms = np.cumsum([0, *map(len, by_series[:-1])])
        failed_by = np.minimum.reduceat(self._terms.reaching(_LOG_CERTAIN), self._first_terms)
        fails = failed_by < math.inf
        self._log_end = float(max(failed_by[fails], default=math.inf))
        final_hazards = np.where(fails, math.inf, 0)[:, None]
        self.ends = bool(fails.all() or structure.probabilities(final_hazards).up[0] < 0.5)

    def log_span(self, risk: float) -> tuple[float, float]:
        """A log time by which risk is still below that given, and one by which failure is certain."""
        each = math.log(risk) - math.log(2 * self.structure.size * len(self._terms.shapes))
        return float(self._terms.reaching(each).min()), self._log_end

    def hazards(self, log_times: np.ndarray) -> np.ndarray:
        """The cumulative hazards H_i, by series and time."""
        terms = self._terms.at(log_times)
        return terms if len(terms) == len(self._first_terms) else np.add.reduceat(terms, self._first_terms)

    def probabilities(self, log_times: np.ndarray) -> UpDown:
        """Reliability and risk, each with full relative accuracy."""
        most = max(1, _NUMBERS_AT_ONCE // (self.structure.width + len(self._terms.shapes)))
        if len(log_times) <= most:
            return self.structure.probabilities(self.hazards(log_times))
        chunks = np.split(log_times, range(most, len(log_times), most))
        return UpDown(*np.concatenate([self.probabilities(chunk) for chunk in chunks], axis=1))

    @cached_property
    def moments(self) -> Moments:
        if not self.ends:
            return Moments(math.inf, math.inf)
        centre, edges = self._panels

        # Moments about the median, from risk before it and reliability after it, so that the variance of a
        # sharp lifetime is no small difference of large numbers. In the offset s = log(t / median), that
        # probability is weighted by exp(s) for the first moment, and by exp(s) |exp(s) - 1| for the second.
        def log_integrands(offsets: np.ndarray) -> np.ndarray:
            up, down = self.probabilities(centre + offsets.ravel())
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

    def mean_beyond(self, times: np.ndarray) -> np.ndarray:
        """The integral of R from each time to infinity, for a lifetime that ends."""
        centre, edges = self._panels
        starts = np.clip(log_of(times) - centre, edges[0], edges[-1])
        edges = np.union1d(edges, starts)

        def log_integrand(offsets: np.ndarray) -> np.ndarray:
            return (log_of(self.probabilities(centre + offsets.ravel()).up).reshape(offsets.shape) + offsets)[
                None
            ]

        (areas,), (unit,) = integrate(log_integrand, edges)
        beyond = np.append(np.cumsum(areas[::-1])[::-1], 0)
        return np.exp(log_of(beyond[np.searchsorted(edges, starts)]) + centre + unit)

    @cached_property
    def _panels(self) -> tuple[float, np.ndarray]:
        """A log time near the median, and offsets from it that widen in step with their distance."""
        (low, high), risk_low, risk_high = self.log_span(0.25), 0.0, 1.0
        while risk_high - risk_low > 0.25 and low < (low + high) / 2 < high:
            grid = np.linspace(low, high, _SEARCH_STEPS + 1)
            risks = np.array([risk_low, *self.probabilities(grid[1:-1]).down, risk_high])
            above = np.searchsorted(risks, 0.5)
            (low, high), (risk_low, risk_high) = grid[above - 1 : above + 1], risks[above - 1 : above + 1]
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
        structure, components = self._structure(gate), self.plant.components
        lives = {kind: components[kind].life(state, level) for parts in structure.series for kind in parts}
        key = gate, tuple(lives.values())
        if key not in self._lifetimes:
            self._lifetimes[key] = Lifetime(structure, lives)
        return self._lifetimes[key]

    def with_component(self, name: str, component: Component) -> "Lifetimes":
        """The same plant with another law for one kind of part. What that does not touch is shared."""
        other = Lifetimes(replace(self.plant, components={**self.plant.components, name: component}))
        other._structures, other._lifetimes = self._structures, dict(self._lifetimes)
        return other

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
