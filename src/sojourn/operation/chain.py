"""The limit probabilities of a semi-Markov process.

    pi = pi P,    M_b = sum over l of p_bl M_bl,    p_b = pi_b M_b / sum over l of pi_l M_l

P = (p_bl) is the embedded chain, M_bl the mean sojourn in b before l, and p_b the long-run share of time.
See Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for Markov chains",
1985.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class LongRun:
    """What a process settles to.

    `kept` marks the states that are not set aside, and `probabilities` is p_bl without transitions into the
    others. `embedded` (pi_b) needs exactly one closed class, and `limit` (p_b) also needs time to pass in it.
    """

    kept: np.ndarray
    probabilities: np.ndarray
    mean_sojourns: np.ndarray
    classes: tuple[np.ndarray, ...]
    embedded: np.ndarray | None
    limit: np.ndarray | None


def long_run(probabilities: np.ndarray, means: np.ndarray) -> LongRun:
    """A state with no known exit has a row of zeros, and gets a missing mean sojourn."""
    kept, trimmed = without_dead_ends(probabilities)
    mean_sojourns = np.where(trimmed.any(axis=1), (trimmed * means).sum(axis=1), np.nan)
    classes = closed_classes(trimmed * kept[:, None])
    embedded = limit = None
    if len(classes) == 1:
        embedded = np.zeros(len(kept))
        embedded[classes[0]] = stationary(trimmed[np.ix_(classes[0], classes[0])])
        times = embedded * np.nan_to_num(mean_sojourns)
        limit = times / times.sum() if times.any() else None
    return LongRun(kept, trimmed, mean_sojourns, classes, embedded, limit)


def without_dead_ends(probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The states from which the process can go on for ever, and p_bl with their rows confined to them."""
    possible = probabilities > 0
    kept = np.ones(len(possible), bool)
    while (stuck := kept & ~possible[:, kept].any(axis=1)).any():
        kept &= ~stuck
    trimmed = probabilities.astype(float)
    trimmed[np.ix_(kept, ~kept)] = 0
    trimmed[kept] /= trimmed[kept].sum(axis=1, keepdims=True)
    return kept, trimmed


def closed_classes(probabilities: np.ndarray) -> tuple[np.ndarray, ...]:
    """The sets that are never left once entered, by their first state. A state with no exit is in none."""
    from scipy.sparse import csgraph, csr_array  # slow to import, and a run with nothing new needs neither

    possible = probabilities > 0
    _, labels = csgraph.connected_components(csr_array(possible), connection="strong")
    sources, targets = labels[np.argwhere(possible).T]
    closed = labels[np.isin(labels, np.setdiff1d(sources, sources[sources != targets]))]
    return tuple(np.flatnonzero(labels == label) for label in dict.fromkeys(closed))


def stationary(probabilities: np.ndarray) -> np.ndarray:
    """The pi = pi P of an irreducible chain, periodic or not.

    Grassmann, Taksar and Heyman's elimination never subtracts, so a rare state's share keeps its digits.
    """
    matrix = probabilities.astype(float)
    for last in range(len(matrix) - 1, 0, -1):
        matrix[:last, last] /= matrix[last, :last].sum()
        matrix[:last, :last] += matrix[:last, last, None] * matrix[last, :last]
    shares = np.ones(len(matrix))
    for state in range(1, len(matrix)):
        shares[state] = (shares[:state] * matrix[:state, state]).sum()
    return shares / shares.sum()
