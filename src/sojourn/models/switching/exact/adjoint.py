"""The adjoint of `renewal_equations`: the slope of its answer in each of the integrals that it is given.

Let u(b, x) be the answer for a plant that enters operation state b in equipment state x. The equations have
the form u = r + K u, with r and K linear in the integrals, and v = p(0) + v K counts the visits. So

    change in the answer = v (change in r + (change in K) u).

One pass back through the equipment states gives u, and one pass forward gives v and the slopes.

M. B. Giles and N. A. Pierce, "An introduction to the adjoint approach to design", 2000.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sojourn.models.gth import fundamental
from sojourn.models.switching.exact.sojourn_kernel import Slopes, rows_of
from sojourn.models.transitions import Transitions

if TYPE_CHECKING:
    from sojourn.models.switching.exact.renewal_equations import Coefficients

_NUMBERS_KEPT = 4_000_000


class _Step(NamedTuple):
    """The sojourns that begin in one equipment state. Its entries are itself, later states, and failure."""

    successors: np.ndarray  # (entries,)
    coefficients: np.ndarray  # (transitions, entries, basis functions)
    moves: np.ndarray  # (points, transitions, entries): K
    reward_slopes: np.ndarray  # (points, states, basis functions): of r, in the integrals against 1 - H_b
    visits: np.ndarray  # (points, states, states): while the equipment state lasts


def adjoint(
    kernel: Coefficients, transitions: Transitions, s: np.ndarray, integrals: np.ndarray, failing: bool
) -> Slopes:
    sources, targets, firsts = transitions.sources, transitions.targets, transitions.offsets[:-1]
    (moving, staying), size, states = rows_of(transitions), len(kernel.offsets) - 1, len(firsts)
    of_moves, of_stays = integrals[:, moving].swapaxes(0, 1), integrals[:, staying]
    s = s[:, None, None]

    numbers = len(s) * states**2 + (len(s) + kernel.functions) * len(sources) * np.diff(kernel.offsets).max()

    @lru_cache(int(_NUMBERS_KEPT // numbers))  # the pass forward begins where the pass back ended
    def step(x: int) -> _Step:
        entries = slice(*kernel.offsets[x : x + 2])
        own = kernel.values[kernel.groups, entries]
        moves = (of_moves @ own[sources].swapaxes(1, 2)).swapaxes(0, 1)
        discounted = (s * of_stays * own.sum(axis=1)).sum(axis=2)
        matrix = np.zeros((len(s), states, states), moves.dtype)
        matrix[:, sources, targets] = moves[..., 0]
        exits = np.add.reduceat(moves[..., 1:].sum(axis=2), firsts, axis=1) + discounted
        visits = fundamental(matrix, exits)
        rewards = s * own[:, -1] if failing else np.broadcast_to(own[:, :-1].sum(axis=1), of_stays.shape)
        return _Step(kernel.successors[entries], own[sources], moves, rewards, visits)

    values = np.zeros((len(s), states, size + 1), np.result_type(s, integrals))
    values[..., -1] = failing
    for x in reversed(range(size)):
        own = step(x)  # its own values are still 0
        onward = (own.moves * values[:, targets[:, None], own.successors]).sum(axis=2)
        earned = np.add.reduceat(onward, firsts, axis=1) + (of_stays * own.reward_slopes).sum(axis=2)
        values[..., x] = (own.visits @ earned[..., None])[..., 0]

    arrivals, slopes = np.zeros_like(values), np.zeros(integrals.shape, values.dtype)
    arrivals[..., 0], into = transitions.initial, np.eye(states)[:, targets]
    for x in range(size):
        own = step(x)
        visits = (arrivals[:, None, :, x] @ own.visits).swapaxes(1, 2)
        arrivals[..., own.successors] += into @ (visits[:, sources] * own.moves)
        onward = values[:, targets[:, None], own.successors].swapaxes(0, 1) @ own.coefficients
        slopes[:, moving] += visits[:, sources] * onward.swapaxes(0, 1)
        slopes[:, staying] += visits * own.reward_slopes
    return Slopes(slopes, values[..., 0])
