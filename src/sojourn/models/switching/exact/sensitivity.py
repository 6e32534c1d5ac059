"""The `Gradient` of the mean lifetime and of the risk at a time, from the slopes that an adjoint solve gives.

A sojourn of length t in b adds exp(-s t) f_bk(t) to its transition's integrals, and the integral of that up
to t to the state's. So with A and B the slopes in those two,

    g_bl(t) = sum over k of A_blk exp(-s t) f_bk(t) + B_bk integral from 0 to t of exp(-s u) f_bk(u) du.
"""

import math
from functools import lru_cache

import numpy as np

from sojourn.distributions.quadrature import gauss
from sojourn.models.gradient import Gradient
from sojourn.models.switching.exact.laplace import BromwichLine
from sojourn.models.switching.exact.lifetime import DISCOUNT, HORIZON, ExactLifetime, basis_integrals
from sojourn.models.switching.exact.sojourn_kernel import SojournKernel, rows_of
from sojourn.models.transitions import Transitions

_KNOTS_A_DOUBLING = 8
_FIRST_KNOT = 2.0**-8  # of the shortest mean sojourn
_ORDER = 6


def mean_gradient(exact: ExactLifetime) -> Gradient:
    kernel, transitions = exact.model.kernel(math.inf), exact.transitions
    integrals, s = basis_integrals(kernel, transitions)[:1], np.array([DISCOUNT])
    slopes, starts = kernel.equations.adjoint(transitions, s, integrals, failing=False)
    return tabulated(kernel, transitions, s, slopes[None], starts)


def risk_gradient(exact: ExactLifetime, line: BromwichLine, time: float) -> Gradient:
    """Of F(time), as the line's series gives it."""
    (kernel, integrals), weights = exact.integrals(line), line.weights(time)
    slopes, starts = kernel.equations.adjoint(exact.transitions, line.points, integrals, failing=True)
    slopes, starts = (weights[:, None, None] * slopes)[None], (weights @ starts).real[None]
    return tabulated(kernel, exact.transitions, line.points, slopes, starts, HORIZON * line.length)


def tabulated(
    kernel: SojournKernel,
    transitions: Transitions,
    s: np.ndarray,
    slopes: np.ndarray,
    starts: np.ndarray,
    until: float = math.inf,
) -> Gradient:
    """The real part of g, summed over the points. `slopes` is (figures, points, rows, basis functions).

    Longer sojourns than `until` are worth the same.
    """
    last = min(transitions.longest, until)
    first = _FIRST_KNOT * min(transitions.means[transitions.means > 0].min(), last)
    knots = np.append(0, np.geomspace(first, last, math.ceil(_KNOTS_A_DOUBLING * math.log2(last / first))))
    (moving, staying), (nodes, weights), worths = rows_of(transitions), gauss(_ORDER), []

    def summed(rows: np.ndarray, state: int, times: np.ndarray, discounts: np.ndarray) -> np.ndarray:
        by_point = slopes[:, :, rows] @ kernel.basis(state, times).T
        return (by_point * discounts[:, None]).sum(axis=1).real

    @lru_cache(1)  # states mostly have the same cuts
    def panels(*cuts: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        edges = np.union1d(knots, cuts)
        times = edges[:-1, None] + np.outer(np.diff(edges), nodes)
        return edges, times, np.exp(-np.outer(s, times))

    at_knots = np.exp(-np.outer(s, knots))
    for state in range(len(transitions.states)):
        edges, times, discounts = panels(*kernel.cuts(state).clip(max=last))
        rates = summed(staying[[state]], state, times.ravel(), discounts).reshape(-1, 1, *times.shape)
        earned = np.cumsum(np.insert(rates @ weights * np.diff(edges), 0, 0, axis=2), axis=2)
        at_end = summed(moving[transitions.leaving(state)], state, knots, at_knots)
        worths.append(at_end + earned[..., np.searchsorted(edges, knots)])
    table = np.concatenate(worths, axis=1)
    if last == until:
        knots, table = np.append(knots, 2 * last), np.append(table, table[..., -1:], axis=2)
    return Gradient(knots, table, starts)
