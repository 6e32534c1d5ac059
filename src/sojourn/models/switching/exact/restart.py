"""The `restart` model: every sojourn starts with new parts, and is survived with chance R_b(t)."""

import math
from functools import cache

import numpy as np

from sojourn.models.switching.exact.sojourn_kernel import Effects
from sojourn.models.transitions import Transitions
from sojourn.plant.lifetime import Lifetime, Lifetimes, log_of

_BISECTIONS = 30


class Restart:
    """There is one condition, as new, and the basis is R_b and 1 - R_b. Raises `TooComplex`."""

    def __init__(self, lifetimes: Lifetimes, routes: Transitions, level: int) -> None:
        self._lives = [lifetimes.of(state, level) for state in routes.states]
        self._routes = routes
        self._cuts = cache(self._find_cuts)

    def effects(self, until: float) -> Effects:
        kinds = np.zeros(len(self._lives), np.int64)
        return Effects(
            kinds,
            np.eye(2)[None],
            np.array([0, 2]),
            np.array([0, 1]),
            self._basis,
            self._cuts,
            self._negligible,
        )

    def _basis(self, state: int, times: np.ndarray) -> np.ndarray:
        life = self._lives[state]
        if life is None or not life.ends:
            return np.tile([1.0, 0.0], (len(times), 1))
        return np.column_stack(life.chances(log_of(times)))

    def _negligible(self, state: int) -> float:
        return 1e-15 * self._basis(state, self._routes.state_means[[state]])[0, 1]

    def _find_cuts(self, state: int) -> np.ndarray:
        """Times that grow fourfold, and more of them wherever the odds of failure change fast."""
        life, routes = self._lives[state], self._routes
        if life is None or not life.ends or routes.state_means[state] == 0:
            return np.empty(0)
        typical = math.log(routes.state_means[state])
        end = max(routes.laws[route].end * routes.factors[route] for route in routes.leaving(state))
        early, certain = life.log_span(1e-9)
        logs = np.arange(max(min(early, typical - 16), -700), min(certain, math.log(end)) + 1.4, 1.4)
        floor = min(_log_odds(life, np.array([typical]))[0], 0) - 30
        for _ in range(_BISECTIONS):
            odds = np.clip(_log_odds(life, logs), floor, 35)
            central = (odds[:-1] < 8) & (odds[1:] > -8)
            steep = np.diff(odds) > np.where(central, 2, 8)
            if not steep.any():
                break
            logs = np.union1d(logs, (logs[:-1] + logs[1:])[steep] / 2)
        return np.exp(logs[max(np.count_nonzero(_log_odds(life, logs) <= floor) - 1, 0) :])


def _log_odds(life: Lifetime, log_times: np.ndarray) -> np.ndarray:
    up, down = life.chances(log_times)
    return np.log(down + 1e-300) - np.log(up + 1e-300)
