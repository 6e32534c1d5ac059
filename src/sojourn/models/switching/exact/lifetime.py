"""The lifetime's moments and Laplace transform, from `renewal_equations` and the integrals that it needs.

With R* the transform of the reliability function, E T = R*(0) and E T^2 = -2 R*'(0). The derivative is taken
by a complex step, f'(0) = Im f(i h) / h, which has no cancellation.

W. Squire and G. Trapp, "Using complex variables to estimate derivatives of real functions", 1998.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sojourn.distributions.batched_quadrature import Nodes
from sojourn.models.switching.exact.laplace import BromwichLine
from sojourn.models.switching.exact.sojourn_kernel import KernelModel, SojournKernel, Transforms
from sojourn.models.transitions import Transitions

# This discount changes no digit of a finite mean, and keeps the equations of an endless life solvable.
DISCOUNT = 1e-250
_MAX_MEAN = 1e230
HORIZON = 1.4  # in lengths of a line: later times change nothing within its length
_NUMBERS_AT_ONCE = 2_000_000


class Summary(NamedTuple):
    mean: float
    sd: float
    failures: np.ndarray  # (operation states,): the probability of ever failing in each
    mean_if_failing: float


@dataclass(frozen=True, eq=False)
class ExactLifetime:
    """The lifetime under a model's sojourn kernel and an operation process."""

    model: KernelModel
    transitions: Transitions
    _transforms: dict[BromwichLine, np.ndarray] = field(default_factory=dict, init=False)

    @cached_property
    def summary(self) -> Summary:
        kernel = self.model.kernel(math.inf)
        of_basis, of_time_by_basis = basis_integrals(kernel, self.transitions)

        def at_step(h: float) -> Transforms:  # exp(-i h t) is 1 - i h t to every digit
            integrals = (of_basis - 1j * h * of_time_by_basis)[None]
            return kernel.equations.solve(self.transitions, np.array([DISCOUNT + 1j * h]), integrals)

        at_zero = at_step(0)
        mean = float(at_zero.reliability[0].real)
        failures = at_zero.failure[0].real.clip(0)  # interpolation can leave a trace below 0
        if mean < _MAX_MEAN and failures.sum() > 1 - 1e-6:
            ratio = -2e20 * at_step(1e-20 / mean).reliability[0].imag / mean  # E T^2 / (E T)^2
            return Summary(mean, mean * math.sqrt(max(ratio - 1, 0)), failures / failures.sum(), mean)
        failing = at_step(1e-100).failure.sum()
        mean_if_failing = -1e100 * failing.imag / failing.real if failures.sum() > 1e-100 else math.inf
        return Summary(math.inf, math.inf, failures, float(mean_if_failing))

    def transform(self, line: BromwichLine) -> np.ndarray:
        """E exp(-s T) at the line's points, but for what happens well past the line's length."""
        if line not in self._transforms:
            kernel, integrals = self.integrals(line)
            found = kernel.equations.solve(self.transitions, line.points, integrals)
            self._transforms[line] = found.failure.sum(axis=1)
        return self._transforms[line]

    def integrals(self, line: BromwichLine) -> tuple[SojournKernel, np.ndarray]:
        """The kernel for a line so long, and what its equations take at the line's points."""
        until = HORIZON * line.length
        kernel, transitions = self.model.kernel(until), self.transitions
        rows = transitions.offsets + np.arange(len(transitions.offsets))
        integrals = np.empty((line.terms, rows[-1], kernel.equations.functions), complex)
        waves = np.arange(0, until, 5 * line.resolution)[1:]  # one Gauss panel follows only so many
        for state, rule in enumerate(transitions.quadrature):
            nodes = rule.nodes(np.union1d(kernel.cuts(state), waves), until, kernel.negligible(state))
            first, last = rows[state : state + 2]
            grids = sum(line.spreading(some, last - first) @ f for some, f in _batches(kernel, state, nodes))
            integrals[:, first:last] = line.transforms(np.asarray(grids))
        return kernel, integrals

    def size(self, length: float) -> tuple[int, int]:
        """The numbers of integrals and of coefficients in the equations, for one term of a line so long."""
        equations, transitions = self.model.kernel(HORIZON * length).equations, self.transitions
        rows = len(transitions.targets) + len(transitions.states)
        return rows * equations.functions, equations.size(transitions)


def basis_integrals(kernel: SojournKernel, transitions: Transitions) -> np.ndarray:
    """Those of f_bk(t), and then those of t f_bk(t), each laid out as `Equations.solve` takes them."""
    by_state = []
    for state, rule in enumerate(transitions.quadrature):
        count = len(transitions.leaving(state)) + 1
        sums = np.zeros((2, count, kernel.equations.functions))
        nodes = rule.nodes(kernel.cuts(state), math.inf, kernel.negligible(state))
        for (measures, times, weights), basis in _batches(kernel, state, nodes):
            layout, shape = (measures, np.arange(len(times) + 1)), (count, len(times))
            for total, values in zip(sums, (weights, weights * times), strict=True):
                total += sparse.csc_array((values, *layout), shape) @ basis
        by_state.append(sums)
    return np.concatenate(by_state, axis=1)


def _batches(kernel: SojournKernel, state: int, nodes: Nodes) -> Iterator[tuple[Nodes, np.ndarray]]:
    """The nodes, a few at a time to bound the memory, each with the basis there."""
    size = _NUMBERS_AT_ONCE // max(kernel.equations.functions, 30)
    for start in range(0, len(nodes.times), size):
        some = Nodes(*(array[start : start + size] for array in nodes))
        yield some, kernel.basis(state, some.times)
