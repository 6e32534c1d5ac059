"""Whether the next state depends on the previous one too, which a semi-Markov process rules out.

    X^2 = sum over b, a, l of (n_abl - e_abl)^2 / e_abl,    e_abl = n_ab. n_.bl / n_.b.

n_abl counts the sojourns in b that came from a and went to l, and a dot sums over its index.
See Anderson and Goodman, "Statistical inference about Markov chains", 1957.
"""

import numpy as np
from scipy import special

from sojourn.operation.checks.differences import PROBABILITY_GAP, Difference, clearest_gap, pool_rare

_LEAST_MARGIN = 5


def markov_order_test(
    states: np.ndarray, following: np.ndarray, first: np.ndarray, size: int
) -> Difference | None:
    """From sojourns in order, of which `first` marks those that begin a realization. None if too few.

    Sparse tables do not follow the chi-square law, so it is scaled to the exact mean and variance of X^2.
    """
    totals, cells = np.zeros(3), []
    for state, counts in enumerate(_triples(states, following, first, size)):
        total = counts.sum()
        if total < 2 * _LEAST_MARGIN:
            continue
        befores, afters = np.flatnonzero(counts.any(axis=1)), np.flatnonzero(counts.any(axis=0))
        counts = counts[np.ix_(befores, afters)].astype(float)
        least = max(_LEAST_MARGIN, min(np.sqrt(total), total / 50))
        rows, columns = counts.sum(axis=1), counts.sum(axis=0)
        table = pool_rare(rows, least).T @ counts @ pool_rare(columns, least)
        if min(table.shape) < 2:
            continue
        totals += _pearson(table)
        expected = np.broadcast_to(columns / total, counts.shape)
        gaps = counts / rows[:, None] - expected
        spread = np.sqrt(expected * (1 - expected) * (1 / rows - 1 / total)[:, None])
        # A rare cell's score is far from normal, so it is counted as if it had more room.
        scores = gaps / (spread + 1 / rows[:, None])
        keys = np.broadcast_arrays(state, befores[:, None], afters, rows[:, None])
        cells.append(np.array([gaps, scores, expected, *keys]).reshape(7, -1))
    if not cells:
        return None
    statistic, mean, variance = totals
    p_value = special.chdtrc(2 * mean**2 / variance, statistic * 2 * mean / variance)
    every = np.concatenate(cells, axis=1)
    gap, _, usual, *places = every[:, clearest_gap(every[0], every[1])].tolist()
    state, before, after, sojourns = map(int, places)
    matters = abs(gap) >= PROBABILITY_GAP
    return Difference(
        "probability", state, usual + gap, usual, sojourns, float(p_value), matters, after, before
    )


def _triples(states: np.ndarray, following: np.ndarray, first: np.ndarray, size: int) -> np.ndarray:
    """The counts by state, previous state and next state."""
    keys = (states[1:].astype(np.int32) * size + states[:-1]) * size + following[1:]
    linked = ~first[1:] & (following[1:] >= 0) & (following[:-1] == states[1:])
    return np.bincount(keys[linked], minlength=size**3).reshape(size, size, size)


def _pearson(table: np.ndarray) -> tuple[float, float, float]:
    """The statistic, and its mean and variance given the margins (Haldane's, in Dawson's form)."""
    total, margins = table.sum(), (table.sum(axis=1), table.sum(axis=0))
    expected = np.outer(*margins) / total
    (even_rows, uneven_rows), (even_columns, uneven_columns) = (
        (
            (len(margin) - 1) * (total - len(margin)) / (total - 1),
            (total * (1 / margin).sum() - len(margin) ** 2) / (total - 2),
        )
        for margin in margins
    )
    variance = 2 * total / (total - 3) * (even_rows - uneven_rows) * (even_columns - uneven_columns)
    variance += total**2 / (total - 1) * uneven_rows * uneven_columns
    mean = (table.shape[0] - 1) * (table.shape[1] - 1) * total / (total - 1)
    return ((table - expected) ** 2 / expected).sum(), mean, variance
