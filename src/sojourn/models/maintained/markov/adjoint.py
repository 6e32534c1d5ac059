"""The adjoint of the first outage's renewal equations, as in `switching.exact.adjoint`.

With repair the equipment states cannot be taken one by one, so the whole matrix K is inverted.
"""

import numpy as np

from sojourn.models.gth import accumulated
from sojourn.models.maintained.markov.sojourns import Sojourns
from sojourn.models.switching.exact.sojourn_kernel import Slopes
from sojourn.models.transitions import Transitions


def adjoint(
    up: np.ndarray,
    sojourns: Sojourns,
    transitions: Transitions,
    s: np.ndarray,
    integrals: np.ndarray,
    failing: bool,
) -> Slopes:
    """`up` is (operation states, equipment states), and the unknowns are its true entries."""
    numbers, size, dtype = up.cumsum().reshape(up.shape) - 1, up.sum(), np.result_type(s, integrals)
    moves, (failed, time_up) = np.zeros((len(s), size, size), dtype), np.zeros((2, len(s), size), dtype)
    for state, sums in enumerate(sojourns.effects(transitions, integrals)):
        own, occupation = numbers[state, up[state]], sums[:, -1, :-1]
        failed[:, own], time_up[:, own] = s[:, None] * occupation[..., -1], occupation[..., :-1].sum(axis=2)
        for number, target in enumerate(transitions.targets[transitions.leaving(state)]):
            kernel, still_up = sums[:, number, :-1], np.append(up[target, up[state]], False)
            moves[:, own[:, None], numbers[target, up[state] & up[target]]] = kernel[..., still_up]
            failed[:, own] += kernel[..., ~still_up].sum(axis=2)
    inverse = accumulated(moves, failed + s[:, None] * time_up, np.broadcast_to(np.eye(size), moves.shape))
    visits = transitions.initial @ inverse[:, numbers[:, 0]]
    values = np.full((len(s), len(up), up.shape[1] + 1), failing, dtype)  # the last is an outage
    values[..., :-1][:, up] = (inverse @ (failed if failing else time_up)[..., None])[..., 0]
    slopes = []
    for state, own_up in enumerate(up):
        onward = values[:, transitions.targets[transitions.leaving(state)]][..., np.append(own_up, True)]
        rewards = np.column_stack([np.full((len(s), own_up.sum()), not failing), s * failing])
        entering = np.pad(visits[:, numbers[state, own_up]], ((0, 0), (0, 1)))
        slopes.append(sojourns.slopes(state, entering, np.append(onward, rewards[:, None], axis=1)))
    return Slopes(np.concatenate(slopes, axis=1), values[..., 0])
