"""A slower process with the same shares of time, for a plant that switches too often to be simulated.

A sojourn of probability p and length t becomes one of p / c and c t. One c for all would also make a rare
state rarer and a long sojourn longer, and either can decide the lifetime. So c > 1 only on cycles of states
that a life goes round very often, and there only for the short sojourns.
"""

from typing import NamedTuple

import numpy as np

from sojourn.models.switching.exact.renewal_equations import gth_solve
from sojourn.models.transitions import Transitions


class Stretch(NamedTuple):
    """The greatest factor by which a transition became rarer, and the size of the approximation.

    `shift` is the longest mean time between visits to a state that became rarer: about how far a failure can
    be moved by meeting that state at another time.
    """

    factor: float
    shift: float


def stretched(
    transitions: Transitions, uniforms: list[np.ndarray], horizon: float, sojourns: float
) -> tuple[list[np.ndarray], Stretch | None]:
    """Laws as in `uniforms_of`, under which about so many sojourns fill the horizon."""
    counts = _expected_counts(transitions, uniforms, horizon)
    most = sojourns
    for _ in range(4):
        kept = _without_cycles(transitions, counts, most)
        if kept.sum() < 1.5 * sojourns or most <= 1:
            break
        most = max(most * sojourns / kept.sum(), 1)
    thinner = kept < counts * (1 - 1e-9)
    if not thinner.any():
        return uniforms, None
    uniforms = [_rarer(rows, kept[i] / counts[i]) if thinner[i] else rows for i, rows in enumerate(uniforms)]
    visits = np.bincount(transitions.sources, kept)
    shift = horizon / visits[transitions.sources[thinner]].min()
    return uniforms, Stretch(float((counts[thinner] / kept[thinner]).max()), float(shift))


def _expected_counts(transitions: Transitions, uniforms: list[np.ndarray], horizon: float) -> np.ndarray:
    """How often each transition is made in an exponential time with the horizon as its mean."""
    ended = np.array([rows[:, 0] @ -np.expm1(-rows[:, 1:].mean(axis=1) / horizon) for rows in uniforms])
    onward = transitions.matrix(np.maximum(transitions.probabilities - ended, 0))
    visits = np.array(transitions.initial, float)
    gth_solve(onward, np.bincount(transitions.sources, ended), visits)
    return visits[transitions.sources] * transitions.probabilities


def _without_cycles(transitions: Transitions, counts: np.ndarray, most: float) -> np.ndarray:
    """The counts less whole cycles, until no cycle is left whose transitions are all made over `most` times.

    Each keeps a count of `most`, or all it had, and what enters a state still leaves it. Cycles are found
    by depth-first search, as in the decomposition of a flow.
    """
    excess, targets = np.maximum(counts - most, 0).tolist(), transitions.targets.tolist()
    untried = [list(transitions.leaving(state)) for state in range(len(transitions.states))]
    for start in range(len(untried)):
        walk, depths = [start], {start: 0}
        while walk:
            exits = untried[walk[-1]]
            if not exits:
                del depths[walk.pop()]
            elif excess[exits[-1]] <= 0 or not untried[targets[exits[-1]]]:
                exits.pop()
            elif (target := targets[exits[-1]]) not in depths:
                depths[target] = len(walk)
                walk.append(target)
            else:
                cycle = [untried[state][-1] for state in walk[depths[target] :]]
                least = min(excess[i] for i in cycle)
                for i in cycle:
                    excess[i] -= least
                while walk[-1] != target:
                    del depths[walk.pop()]
    return np.minimum(counts, most) + excess


def _rarer(rows: np.ndarray, share: float) -> np.ndarray:
    """A transition's sojourns with only this share of their probability left, and the same total length."""
    lengths = np.maximum(rows[:, 1:].mean(axis=1), 1e-200)
    order = np.argsort(lengths)
    probabilities, sorted_lengths = rows[order, 0], lengths[order]
    # Lengthening all that are shorter than some length to it leaves (their total length) / length + the rest.
    shorter = np.cumsum(probabilities * sorted_lengths)
    rest = np.append(np.cumsum(probabilities[::-1])[::-1][1:], 0)
    wanted = share * probabilities.sum()
    last = max(int(np.count_nonzero(shorter / sorted_lengths + rest >= wanted)) - 1, 0)
    factors = np.maximum(shorter[last] / max(wanted - rest[last], 1e-300) / lengths, 1)
    return rows * np.column_stack([1 / factors, factors, factors])
