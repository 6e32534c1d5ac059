"""A table from which one look-up draws both the next state and the sojourn before it."""

from typing import NamedTuple

import numpy as np

from sojourn.reliability.switching.routes import Routes


class Draws(NamedTuple):
    """Walker's alias table: each state has equally likely slots, and each slot two outcomes.

    The first outcome is taken with chance `thresholds`. An outcome is a transition and the state it enters, in
    `moves`, and the start and width of a uniform sojourn, in `lengths`.
    """

    initial: np.ndarray  # cumulative
    recurrent: np.ndarray
    thresholds: np.ndarray
    moves: np.ndarray
    lengths: np.ndarray


def uniforms_of(routes: Routes) -> list[np.ndarray]:
    """For each transition, rows of a chance, a start and an end. A state's chances sum to 1."""
    return [
        pieces.uniforms * (chance, factor, factor)
        for pieces, chance, factor in zip(routes.laws, routes.probabilities, routes.factors, strict=True)
    ]


def draws_from(routes: Routes, uniforms: list[np.ndarray]) -> Draws:
    sizes = np.array([len(rows) for rows in uniforms])
    states, slots = len(routes.states), int(np.add.reduceat(sizes, routes.firsts[:-1]).max())
    thresholds = np.empty((states, slots))
    moves, lengths = np.empty((states, 2 * slots, 2), np.uint32), np.empty((states, 2 * slots, 2))
    for state in range(states):
        leaving = routes.leaving(state)
        chances, starts, ends = np.concatenate(uniforms[leaving.start : leaving.stop]).T
        thresholds[state], aliases = _aliases(np.pad(chances, (0, slots - len(chances))))
        outcomes = np.column_stack([np.arange(slots), aliases]).ravel().clip(max=len(chances) - 1)
        route = np.repeat(leaving, sizes[leaving])[outcomes]
        moves[state] = np.column_stack([route, routes.targets[route]])
        lengths[state] = np.column_stack([starts, ends - starts])[outcomes]
    initial = np.cumsum(routes.initial)
    return Draws(initial / initial[-1], routes.recurrent, thresholds, moves, lengths)


def _aliases(chances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Light slots are filled in turn from the heavy ones, and a heavy one that runs short from the next."""
    thresholds = chances * (len(chances) / chances.sum())
    is_heavy = thresholds >= min(1, thresholds.max())
    light, heavy = np.flatnonzero(~is_heavy), np.flatnonzero(is_heavy)
    wanted, spare = np.append(0, np.cumsum(1 - thresholds[light])), np.cumsum(thresholds[heavy] - 1)
    aliases = np.empty(len(chances), np.intp)
    aliases[light] = heavy[np.searchsorted(spare, wanted[:-1], "right").clip(max=len(heavy) - 1)]
    aliases[heavy] = np.append(heavy[1:], heavy[-1])
    given = wanted[np.searchsorted(wanted, spare).clip(max=len(light))]
    thresholds[heavy] = 1 - (given - spare)
    return thresholds, aliases
