"""A slower process with the same shares of time, for a plant that switches too often to be simulated.

Stretching all sojourns alike would also make a rare state rarer and a long sojourn longer, and either can
decide the lifetime. So only cycles that a life goes round very often are thinned out, and on them only the
short sojourns, each of which becomes as much longer as it becomes rarer.
"""

from typing import NamedTuple

import numpy as np

from sojourn.models.transitions import Transitions


class Stretch(NamedTuple):
    """The greatest factor by which a transition became rarer, and the size of the approximation.

    `shift` is the longest mean time between visits to a state that became rarer: about how far a failure can
    be moved by meeting that state at another time.
    """

    factor: float
    shift: float


def stretched(
    routes: Transitions, uniforms: list[np.ndarray], horizon: float, sojourns: float
) -> tuple[list[np.ndarray], Stretch | None]:
    """Laws as in `uniforms_of`, under which about so many sojourns fill the horizon."""
    passes = _passes(routes, uniforms, horizon)
    most = sojourns
    for _ in range(4):
        kept = _thinned(routes, passes, most)
        if kept.sum() < 1.5 * sojourns or most <= 1:
            break
        most = max(most * sojourns / kept.sum(), 1)
    thinner = kept < passes * (1 - 1e-9)
    if not thinner.any():
        return uniforms, None
    uniforms = [
        _rarer(rows, kept[route] / passes[route]) if thinner[route] else rows
        for route, rows in enumerate(uniforms)
    ]
    visits = np.bincount(routes.sources, kept)
    shift = horizon / visits[routes.sources[thinner]].min()
    return uniforms, Stretch(float((passes[thinner] / kept[thinner]).max()), float(shift))


def _passes(routes: Transitions, uniforms: list[np.ndarray], horizon: float) -> np.ndarray:
    """How often each transition is made in an exponential time with the horizon as its mean."""
    lost = np.array([rows[:, 0] @ -np.expm1(-rows[:, 1:].mean(axis=1) / horizon) for rows in uniforms])
    onward = np.maximum(routes.probabilities - lost, 0)
    matrix, slack = routes.matrix(onward), np.bincount(routes.sources, lost)
    visits, totals = np.array(routes.initial, float), np.empty(len(slack))
    for pivot in range(len(slack)):  # as in `sweep`, an elimination that subtracts nothing
        later = slice(pivot + 1, None)
        totals[pivot] = slack[pivot] + matrix[pivot, later].sum()
        shares = matrix[later, pivot] / totals[pivot]
        visits[later] += visits[pivot] / totals[pivot] * matrix[pivot, later]
        slack[later] += shares * slack[pivot]
        matrix[later, later] += np.outer(shares, matrix[pivot, later])
    for state in reversed(range(len(slack))):
        visits[state] = (visits[state] + visits[state + 1 :] @ matrix[state + 1 :, state]) / totals[state]
    return visits[routes.sources] * routes.probabilities


def _thinned(routes: Transitions, passes: np.ndarray, most: float) -> np.ndarray:
    """The passes less whole cycles, until no cycle is left whose transitions are all made over `most` times.

    Every transition keeps `most` passes, or all it had, and what enters a state still leaves it.
    """
    excess, targets = np.maximum(passes - most, 0).tolist(), routes.targets.tolist()
    untried = [list(routes.leaving(state)) for state in range(len(routes.states))]
    for start in range(len(untried)):
        walk, places = [start], {start: 0}
        while walk:
            exits = untried[walk[-1]]
            if not exits:
                del places[walk.pop()]
            elif excess[exits[-1]] <= 0 or not untried[targets[exits[-1]]]:
                exits.pop()
            elif (target := targets[exits[-1]]) not in places:
                places[target] = len(walk)
                walk.append(target)
            else:
                cycle = [untried[state][-1] for state in walk[places[target] :]]
                least = min(excess[route] for route in cycle)
                for route in cycle:
                    excess[route] -= least
                while walk[-1] != target:
                    del places[walk.pop()]
    return np.minimum(passes, most) + excess


def _rarer(rows: np.ndarray, share: float) -> np.ndarray:
    """A transition's sojourns with only this share of their chance left, and the same total length."""
    lengths = np.maximum(rows[:, 1:].mean(axis=1), 1e-200)
    order = np.argsort(lengths)
    chances, sorted_lengths = rows[order, 0], lengths[order]
    # Lengthening all that are shorter than some length to it leaves (their total length) / length + the rest.
    shorter, rest = np.cumsum(chances * sorted_lengths), np.append(np.cumsum(chances[::-1])[::-1][1:], 0)
    wanted = share * chances.sum()
    last = max(int(np.count_nonzero(shorter / sorted_lengths + rest >= wanted)) - 1, 0)
    factors = np.maximum(shorter[last] / max(wanted - rest[last], 1e-300) / lengths, 1)
    return rows * np.column_stack([1 / factors, factors, factors])
