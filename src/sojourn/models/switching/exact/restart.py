"""The sojourn kernel of `restart`: K_b(new, new, t) = R_b(t), and K_b(new, failure, t) = 1 - R_b(t).

R_b is the reliability function of state b's structure, for any parts. There is one equipment state, as new.
This is the model that E. Kuligowska simulates.
"""

import math
from functools import cache

import numpy as np

from sojourn.models.switching.exact.renewal_equations import Coefficients
from sojourn.models.switching.exact.sojourn_kernel import SojournKernel
from sojourn.models.transitions import Transitions
from sojourn.plant.lifetime import Lifetime, Lifetimes, log_of

_BISECTIONS = 30


class RestartKernel:
    """Raises `TooComplex` if some R_b cannot be evaluated."""

    def __init__(self, lifetimes: Lifetimes, transitions: Transitions, level: int) -> None:
        self._lives = [lifetimes.of(state, level) for state in transitions.states]
        self._transitions = transitions
        groups = np.zeros(len(self._lives), np.int64)
        identity = Coefficients(groups, np.eye(2)[None], np.array([0, 2]), np.array([0, 1]))
        self._kernel = SojournKernel(identity, self._basis, cache(self._cuts), self._negligible)

    def kernel(self, until: float) -> SojournKernel:
        return self._kernel

    def _basis(self, state: int, times: np.ndarray) -> np.ndarray:
        life = self._lives[state]
        if life is None or not life.ends:
            return np.tile([1.0, 0.0], (len(times), 1))
        return np.column_stack(life.probabilities(log_of(times)))

    def _negligible(self, state: int) -> float:
        return 1e-15 * self._basis(state, self._transitions.state_means[[state]])[0, 1]

    def _cuts(self, state: int) -> np.ndarray:
        """Times that grow fourfold, and more of them wherever the odds of failure change fast."""
        life, transitions = self._lives[state], self._transitions
        if life is None or not life.ends or transitions.state_means[state] == 0:
            return np.empty(0)
        log_mean = math.log(transitions.state_means[state])
        end = max(transitions.laws[i].end * transitions.factors[i] for i in transitions.leaving(state))
        early, certain = life.log_span(1e-9)
        logs = np.arange(max(min(early, log_mean - 16), -700), min(certain, math.log(end)) + 1.4, 1.4)
        floor = min(_log_odds(life, np.array([log_mean]))[0], 0) - 30  # lower odds change no digit
        for _ in range(_BISECTIONS):
            odds = np.clip(_log_odds(life, logs), floor, 35)
            central = (odds[:-1] < 8) & (odds[1:] > -8)
            steep = np.diff(odds) > np.where(central, 2, 8)
            if not steep.any():
                break
            logs = np.union1d(logs, (logs[:-1] + logs[1:])[steep] / 2)
        return np.exp(logs[max(np.count_nonzero(_log_odds(life, logs) <= floor) - 1, 0) :])


def _log_odds(life: Lifetime, log_times: np.ndarray) -> np.ndarray:
    up, down = life.probabilities(log_times)
    return np.log(down + 1e-300) - np.log(up + 1e-300)
