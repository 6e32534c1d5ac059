"""The error of a Fourier series where risk climbs in steps too fine for it, as under a fixed shift pattern.

Halving the terms does not show such steps, since both series smooth them away. A step of length d moves a
time by at most d / 2. Steps fade as the changes of state drift out of phase: if the variance of their timing
grows as c t, a wave of period d is damped by exp(-2 pi^2 c t / d^2), the normal characteristic function.
"""

from typing import NamedTuple

import numpy as np

from sojourn.models.transitions import Transitions

_UNSEEN = 4  # a series shows the steps that are longer than this many times its resolution


class _Steps(NamedTuple):
    shortest: float
    longest: float
    drift: float  # c


class StepError:
    def __init__(self, transitions: Transitions) -> None:
        recurrent, means = transitions.recurrent, transitions.means
        closed = transitions.matrix(transitions.probabilities)[np.ix_(recurrent, recurrent)]
        shares = transitions.frequencies
        # The quartiles give a normal law's variance, and ignore a far tail, which leaves most lives in phase.
        quartiles = np.array([panels.law.quantile(np.array([0.25, 0.75])) for panels in transitions.laws])
        variances = shares * (transitions.factors * np.diff(quartiles).ravel() / 1.35) ** 2
        atoms = np.array([panels.largest_atom for panels in transitions.laws])
        mean, lattice = shares @ means, 2 * shares @ (means * atoms)
        # A pattern repeats within one round of all states, and within the chain's relaxation time.
        longest = np.maximum.reduceat(means, transitions.offsets[:-1])[recurrent]
        second_eigenvalue = np.sort(np.append(np.abs(np.linalg.eigvals(closed)), 0))[-2]
        cycle = min(longest.sum(), 2 * longest.max() / max(1 - second_eigenvalue, 1e-9))
        self._steps = [
            _Steps(mean, cycle, variances.sum() / mean),  # from sojourns that hardly vary
            _Steps(lattice, lattice, variances[atoms == 0].sum() / mean),  # from multiples of one unit
        ]

    def in_time(self, times: np.ndarray, resolution: float) -> np.ndarray:
        """How far in time a series of this resolution can be off, at each time."""
        errors = np.zeros(len(times))
        for shortest, longest, drift in self._steps:
            if 0 < shortest < _UNSEEN * resolution:
                step = min(longest, _UNSEEN * resolution)
                errors = np.maximum(errors, step / 2 * np.exp(-2 * np.pi**2 * drift / step * (times / step)))
        return errors
