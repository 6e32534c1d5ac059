"""Mean first-passage times between the states of a semi-Markov process.

    m_bl = M_b + sum over k other than l of p_bk m_kl

m_bl is the mean time from entering b to next entering l, M_b the mean sojourn, and p_bk the embedded chain.
See Howard, "Dynamic Probabilistic Systems", 1971.
"""

import numpy as np


def first_passage(probabilities: np.ndarray, mean_sojourns: np.ndarray) -> np.ndarray:
    """The matrix m_bl, infinite where the passage may never happen.

    For each half of the states as targets, the other half is eliminated. As in Grassmann, Taksar and Heyman's
    method nothing is subtracted, so the wait for a very rare state keeps its digits.
    """
    size = len(mean_sojourns)
    if size < 2:
        return mean_sojourns.reshape(size, size).astype(float)
    passage = np.empty((size, size))
    for targets in np.array_split(np.arange(size), 2):
        order = np.append(targets, np.setdiff1d(np.arange(size), targets))
        passage[np.ix_(order, targets)] = _to_first(
            len(targets),
            probabilities[np.ix_(order, order)].astype(float),
            mean_sojourns[order].astype(float),
        )
    return passage


def _to_first(targets: int, matrix: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The passage times to the first so many states. It overwrites its arguments."""
    for last in range(len(times) - 1, targets - 1, -1):
        if (leaving := matrix[last, :last].sum()) > 0:
            matrix[last, :last] /= leaving
            times[last] /= leaving
        else:
            times[last] = np.inf
        entering = np.flatnonzero(matrix[:last, last])
        times[entering] += matrix[entering, last] * times[last]
        matrix[entering, :last] += matrix[entering, last, None] * matrix[last, :last]
    waits = np.empty((len(times), targets))
    waits[:targets] = first_passage(matrix[:targets, :targets], times[:targets])
    returns = waits.diagonal().copy()
    np.fill_diagonal(waits[:targets], 0)
    for state in range(targets, len(times)):
        onward = np.flatnonzero(matrix[state, :state])
        waits[state] = times[state] + (matrix[state, onward, None] * waits[onward]).sum(axis=0)
    np.fill_diagonal(waits[:targets], returns)
    return waits
