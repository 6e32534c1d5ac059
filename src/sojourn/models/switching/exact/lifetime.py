"""Either model's lifetime, without simulation: its moments, and its Laplace transform."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sojourn.models.switching.exact.laplace import Line
from sojourn.models.switching.exact.sojourn_kernel import Effects, Model
from sojourn.models.transitions import Nodes, Transitions

# This discount changes no digit of a finite mean, and keeps the equations of an endless life solvable.
_DISCOUNT = 1e-250
LONGEST_MEAN = 1e230
_NUMBERS_AT_ONCE = 2_000_000


class Summary(NamedTuple):
    """`failures` is the chance of ever failing in each state; `typical` the mean of the lives that end."""

    mean: float
    sd: float
    failures: np.ndarray
    typical: float


class Exact:
    """The lifetime under a model, `Ageing` or `Restart`, and an operation process."""

    def __init__(self, model: Model, routes: Transitions) -> None:
        self.model = model
        self.routes = routes

    @cached_property
    def summary(self) -> Summary:
        """The mean is the transform of R at 0, and the second moment its slope, taken by a complex step."""
        effects, routes = self.model.effects(math.inf), self.routes
        sums = np.zeros((2, len(routes.targets) + len(routes.states), effects.entries.shape[2]))
        for state in range(len(routes.states)):
            rows = self._rows(state)
            nodes = routes.nodes(state, effects.cuts(state), math.inf, effects.negligible(state))
            for (columns, times, weights), basis in _batches(effects, state, nodes):
                layout, shape = (columns, np.arange(len(times) + 1)), (rows.stop - rows.start, len(times))
                for total, values in zip(sums, (weights, weights * times), strict=True):
                    total[rows] += sparse.csc_array((values, *layout), shape) @ basis

        def near_zero(step: float) -> tuple[complex, np.ndarray]:
            point = _DISCOUNT + 1j * step
            times_up, failures = self._solve(
                effects, np.array([point]), (sums[0] - 1j * step * sums[1])[None]
            )
            return times_up[0], failures[0]

        time_up, failures = near_zero(0)
        mean, failures = float(time_up.real), failures.real.clip(0)  # interpolation can leave a trace below 0
        if mean < LONGEST_MEAN and failures.sum() > 1 - 1e-6:
            ratio = -2e20 * near_zero(1e-20 / mean)[0].imag / mean  # of the second moment to the mean squared
            return Summary(mean, mean * math.sqrt(max(ratio - 1, 0)), failures / failures.sum(), mean)
        ended = near_zero(1e-100)[1].sum()
        typical = -1e100 * ended.imag / ended.real if failures.sum() > 1e-100 else math.inf
        return Summary(math.inf, math.inf, failures, float(typical))

    def transform(self, line: Line) -> np.ndarray:
        """E exp(-s T) along the line, but for what happens well past the line's length."""
        until, routes = 1.4 * line.length, self.routes
        effects = self.model.effects(until)
        width = effects.entries.shape[2]
        moments = np.empty((line.terms, len(routes.targets) + len(routes.states), width), complex)
        even = np.arange(0, until, 5 * line.cell)[1:]  # Gauss's rule follows only so many waves
        for state in range(len(routes.states)):
            rows = self._rows(state)
            nodes = routes.nodes(
                state, np.union1d(effects.cuts(state), even), until, effects.negligible(state)
            )
            grids = sum(
                line.spreading(*some, rows.stop - rows.start) @ basis
                for some, basis in _batches(effects, state, nodes)
            )
            moments[:, rows] = line.transforms(np.asarray(grids))
        return self._solve(effects, line.points, moments)[1].sum(axis=1)

    def cost(self, until: float) -> tuple[float, float]:
        """About how many products each point of a transform takes, and how many numbers it holds."""
        effects, states = self.model.effects(until), len(self.routes.states)
        _, pairs, width = effects.entries.shape
        conditions, rows = len(effects.firsts) - 1, len(self.routes.targets) + states
        products = (conditions * rows + states * pairs / 2 + 15 * rows) * width + conditions * states**3 / 3
        return products, rows * width

    @cached_property
    def law_cost(self) -> float:
        """About how many products it would take to match the time that integrating the laws takes."""
        return 2e6 + sum(1e6 if len(law.bent) else 2e3 * (10 + len(law.straight)) for law in self.routes.laws)

    def _rows(self, state: int) -> slice:
        return slice(self.routes.firsts[state] + state, self.routes.firsts[state + 1] + state + 1)

    def _solve(
        self, effects: Effects, points: np.ndarray, moments: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        from sojourn.models.switching.exact.renewal_equations import sweep

        kinds, entries, firsts, successors = effects[:4]
        states, conditions, width = len(kinds), len(firsts) - 1, entries.shape[2]
        between = (successors < conditions).astype(float)
        between[firsts[:-1]] = 0
        moves = np.add.reduceat(entries * between[:, None], firsts[:-1], axis=1)
        shapes = (conditions, states, width), (states, states), (states, width), (3, states)
        times_up, failures = np.zeros(len(points), complex), np.zeros((len(points), states), complex)
        sweep(
            points,
            moments,
            (np.array(self.routes.initial, float), self.routes.firsts, self.routes.targets),
            (kinds, entries, firsts, successors, moves),
            tuple(np.empty(shape, complex) for shape in shapes),
            times_up,
            failures,
        )
        return times_up, failures


def _batches(effects: Effects, state: int, nodes: Nodes) -> Iterator[tuple[Nodes, np.ndarray]]:
    """The nodes, a few at a time, each with the basis there."""
    most = _NUMBERS_AT_ONCE // max(effects.entries.shape[2], 30)
    for start in range(0, len(nodes.times), most):
        some = Nodes(*(part[start : start + most] for part in nodes))
        yield some, effects.basis(state, some.times)
