"""A table from which one look-up draws both the next state and the sojourn before it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sojourn.models.transitions import Transitions


class Draws(NamedTuple):
    """Walker's alias table: each state has 2 ** `bits` equally likely slots, and each slot two outcomes.

    A slot's first outcome is taken with a chance of its threshold over 2 ** 63. An outcome is a transition,
    the state that it enters, and the start and width of a uniform sojourn.
    """

    initial: np.ndarray  # cumulative
    recurrent: np.ndarray
    bits: np.uint64
    thresholds: np.ndarray
    routes: np.ndarray
    targets: np.ndarray
    starts: np.ndarray
    widths: np.ndarray

    @property
    def delay(self) -> int:
        """About the nanoseconds that a look-up waits for memory, where the table outgrows the caches."""
        return min(len(self.thresholds) // 2000, 120)


def uniforms_of(routes: Transitions) -> list[np.ndarray]:
    """For each transition, rows of a chance, a start and an end. A state's chances sum to 1."""
    return [
        pieces.uniforms * (chance, factor, factor)
        for pieces, chance, factor in zip(routes.laws, routes.probabilities, routes.factors, strict=True)
    ]


def draws_from(routes: Transitions, uniforms: list[np.ndarray]) -> Draws:
    chances, starts, ends = np.concatenate(uniforms).T
    owners = np.repeat(np.arange(len(uniforms), dtype=np.uint32), [len(rows) for rows in uniforms])
    firsts = np.searchsorted(owners, routes.firsts)
    bits = max(int(np.diff(firsts).max() - 1).bit_length(), 1)
    thresholds, outcomes = [], []
    for first, last in pairwise(firsts):
        kept, aliases = _aliases(np.pad(chances[first:last], (0, 2**bits - (last - first))))
        thresholds.append((kept.clip(0, 1) * 2.0**63).astype(np.uint64))
        outcomes.append(np.minimum(first + np.column_stack([np.arange(2**bits), aliases]).ravel(), last - 1))
    chosen, initial = np.concatenate(outcomes), np.cumsum(routes.initial)
    return Draws(
        initial / initial[-1],
        routes.recurrent,
        np.uint64(bits),
        np.concatenate(thresholds),
        owners[chosen],
        routes.targets[owners[chosen]].astype(np.uint32),
        starts[chosen],
        (ends - starts)[chosen],
    )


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
