"""Adaptive Clenshaw-Curtis integration of functions given by their logarithms, many panels at a time.

The rule includes each panel's ends, so no drop in a reliability function can hide between the nodes. SciPy's
rules leave them out. Of 100 lifetimes with a sudden drop, `cubature` missed 4 and `tanhsinh` 52, by up to
2e-4 (SciPy 1.17). On an ordinary lifetime they took about 10 and 90 times as long; `quad_vec` is slow too.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

TOLERANCE = 1e-10  # on the coarse rule, against the whole integral; the fine rule is the one used
_ORDER = 32
_MOST_HALVINGS = 60


def _weights(order: int) -> np.ndarray:
    """Clenshaw-Curtis weights on [0, 1]."""
    waves = np.arange(0, order + 1, 2)
    areas = 2 / (1 - waves**2.0)
    areas[[0, -1]] /= 2
    weights = np.cos(np.pi * np.outer(np.arange(order + 1), waves) / order) @ areas / order
    weights[[0, -1]] /= 2
    return weights


_NODES = (1 - np.cos(np.pi * np.arange(_ORDER + 1) / _ORDER)) / 2
_FINE = _weights(_ORDER)
_DISAGREEMENT = _FINE.copy()
_DISAGREEMENT[::2] -= _weights(_ORDER // 2)


class Integrals(NamedTuple):
    areas: np.ndarray  # by function and panel
    log_units: np.ndarray  # by function: the logarithm of the unit that its areas are in


def integrate(log_integrands: Callable[[np.ndarray], np.ndarray], edges: np.ndarray) -> Integrals:
    """Integrate some functions between each edge and the next.

    The callable takes the nodes, a row for each panel, and stacks its functions on a new first axis.
    """
    starts, widths, origins = edges[:-1], edges[1:] - edges[:-1], np.arange(len(edges) - 1)
    logs = log_integrands(starts[:, None] + widths[:, None] * _NODES)
    for _ in range(_MOST_HALVINGS):
        units = np.maximum(logs.max(axis=(1, 2)), -1e300)
        values = np.exp(logs - units[:, None, None])
        areas = values @ _FINE * widths
        errors = np.abs(values @ _DISAGREEMENT) * widths
        rough = (errors > TOLERANCE * areas.sum(axis=1, keepdims=True)).any(axis=0)
        if not rough.any():
            return Integrals(np.array([np.bincount(origins, row) for row in areas]), units)
        halves = np.repeat(widths[rough] / 2, 2)
        new_starts = np.repeat(starts[rough], 2)
        new_starts[1::2] += halves[1::2]
        new_logs = log_integrands(new_starts[:, None] + halves[:, None] * _NODES)
        logs = np.concatenate([logs[:, ~rough], new_logs], axis=1)
        starts = np.concatenate([starts[~rough], new_starts])
        widths = np.concatenate([widths[~rough], halves])
        origins = np.concatenate([origins[~rough], np.repeat(origins[rough], 2)])
    raise ArithmeticError("the integral of a reliability function did not settle")
