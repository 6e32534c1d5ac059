"""Walker's alias table, from which one look-up draws both the next state and the sojourn before it.

The kernel Q_bl is taken as a mixture of uniform laws. Each state has equally likely slots, and each slot two
outcomes: a transition, with a uniform law for its sojourn.

A. J. Walker, "An efficient method for generating discrete random variables with general distributions", 1977.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sojourn.models.transitions import Transitions


class AliasTable(NamedTuple):
    initial: np.ndarray  # (states,): cumulative probabilities
    recurrent: np.ndarray  # (states,)
    bits: np.uint64  # a state has 2 ** bits slots
    thresholds: np.ndarray  # (slots,): the first outcome's probability, times 2 ** 63
    transitions: np.ndarray  # (2 * slots,), as are the rest
    targets: np.ndarray
    starts: np.ndarray
    widths: np.ndarray


def uniforms_of(transitions: Transitions) -> list[np.ndarray]:
    """For each transition, rows of a probability, a start and an end. A state's probabilities sum to 1."""
    each = zip(transitions.laws, transitions.probabilities, transitions.factors, strict=True)
    return [panels.as_uniforms * (probability, factor, factor) for panels, probability, factor in each]


def alias_table(transitions: Transitions, uniforms: list[np.ndarray]) -> AliasTable:
    probabilities, starts, ends = np.concatenate(uniforms).T
    owners = np.repeat(np.arange(len(uniforms), dtype=np.uint32), [len(rows) for rows in uniforms])
    offsets = np.searchsorted(owners, transitions.offsets)
    bits = max(int(np.diff(offsets).max() - 1).bit_length(), 1)
    thresholds, outcomes = [], []
    for first, last in pairwise(offsets):
        kept, aliases = _aliases(np.pad(probabilities[first:last], (0, 2**bits - (last - first))))
        thresholds.append((kept.clip(0, 1) * 2.0**63).astype(np.uint64))
        outcomes.append(np.minimum(first + np.column_stack([np.arange(2**bits), aliases]).ravel(), last - 1))
    chosen, initial = np.concatenate(outcomes), np.cumsum(transitions.initial)
    return AliasTable(
        initial / initial[-1],
        transitions.recurrent,
        np.uint64(bits),
        np.concatenate(thresholds),
        owners[chosen],
        transitions.targets[owners[chosen]].astype(np.uint32),
        starts[chosen],
        (ends - starts)[chosen],
    )


def _aliases(probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Light slots are filled in turn from the heavy ones, and a heavy one that runs short from the next."""
    thresholds = probabilities * (len(probabilities) / probabilities.sum())
    is_heavy = thresholds >= min(1, thresholds.max())
    light, heavy = np.flatnonzero(~is_heavy), np.flatnonzero(is_heavy)
    wanted, spare = np.append(0, np.cumsum(1 - thresholds[light])), np.cumsum(thresholds[heavy] - 1)
    aliases = np.empty(len(probabilities), np.intp)
    aliases[light] = heavy[np.searchsorted(spare, wanted[:-1], "right").clip(max=len(heavy) - 1)]
    aliases[heavy] = np.append(heavy[1:], heavy[-1])
    given = wanted[np.searchsorted(wanted, spare).clip(max=len(light))]
    thresholds[heavy] = 1 - (given - spare)
    return thresholds, aliases
