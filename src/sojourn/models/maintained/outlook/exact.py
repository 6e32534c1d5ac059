"""The outlook of Markov equipment, by the Markov renewal equations and the inversion of `laplace`.

K and O are what one sojourn does: see `markov.sojourns`. With d_b = 1 where the plant is down in state b, the
transforms from the start of a sojourn in b, over the equipment states, solve

    u_b = s O_b d_b + sum over l of K_bl (d_b + (1 - d_b) u_l)     for the first outage, if an outage absorbs;
    v_b = O_b d_b + sum over l of K_bl v_l                         for the probability of being down.

Where an outage absorbs and b is down, u_b is 1 and needs no solving.

They are solved once for all units. A sojourn that is under way then takes one more step of the same form,
with its own K and O. The mean downtime is the integral of the second probability.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.maintained.markov.renewal_equations import FirstOutage, until_outage
from sojourn.models.maintained.markov.sojourns import NUMBERS_AT_ONCE, Sojourns, series_for
from sojourn.models.maintained.outlook.present import Chance
from sojourn.models.switching.exact.inversion import MAX_INTEGRALS
from sojourn.models.switching.exact.laplace import BromwichLine
from sojourn.models.switching.exact.lifetime import HORIZON, ExactLifetime
from sojourn.models.switching.exact.state_space import TooLarge
from sojourn.models.transitions import Transitions

_TOLERANCE = 1e-3  # relative: a tenth of what a simulation aims at
_NEGLIGIBLE = 1e-9  # a probability, or a share of the period
_TERMS, _DAMPING = (64, 128, 512, 2048), 18.0
_MAX_PRODUCTS = 64 * 800**3  # the terms, times the cube of the combinations of state and failed copies


class ExactOutlook:
    """For one period. Its methods raise `TooLarge`."""

    def __init__(self, chain: Chain, period: float) -> None:
        self._chain, self._period, transitions = chain, period, chain.equipment.transitions
        rows = len(transitions.targets) + len(chain.up)
        allowed = [terms for terms in _TERMS if terms * chain.up.size**3 <= _MAX_PRODUCTS]
        if not allowed:
            raise TooLarge("it has too many states and failed copies for an exact outlook")
        generators = [chain.rates(state) for state in range(len(chain.up))]
        series = series_for(chain, generators, HORIZON * 2 * period)
        allowed = [terms for terms in allowed if terms * rows * series.functions <= MAX_INTEGRALS]
        self._lines = [BromwichLine(2 * period, terms, _DAMPING) for terms in allowed]
        self._outage = _Equations(chain, Sojourns.of(chain, until_outage(chain), series), absorbs=True)
        self._downtime = _Equations(chain, Sojourns.of(chain, generators, series), absorbs=False)

    def chances(self, initial: np.ndarray, first: Transitions | None, starts: list[int]) -> list[Chance]:
        """From each of these equipment states, as a state drawn by `initial` is entered. Or else during a
        sojourn in it, whose rest is `first`."""
        of_first = first and cache(partial(self._outage.integrals, first))  # which serve both equations

        def transforms(equations: _Equations, line: BromwichLine) -> np.ndarray:
            if not (first and of_first):
                return (initial @ equations.solved(line)[..., starts]).T
            return equations.during(line, int(initial.argmax()), first.targets, of_first(line), starts)

        probabilities = self._inverted(partial(transforms, self._outage), 1)
        probabilities[~self._chain.up[initial > 0][:, starts].any(axis=0)] = 1
        downtimes = self._inverted(partial(transforms, self._downtime), self._period)
        return list(map(Chance, probabilities.tolist(), downtimes.tolist()))

    def _inverted(self, transforms: Callable[[BromwichLine], np.ndarray], most: float) -> np.ndarray:
        """At the period's end. Terms are added until the error is small."""
        for line in self._lines:
            values, errors = (each[:, len(line.times) // 2] for each in line.invert(transforms(line)))
            if (errors <= _TOLERANCE * values + _NEGLIGIBLE * most).all():
                return np.where(values > errors, values, 0).clip(0, most)
        raise TooLarge("its exact outlook is out of reach")  # as where a fixed sojourn ends with the period


class _Equations:
    """Those of u if an outage `absorbs`, with `sojourns` as in `FirstOutage`. Else those of v."""

    def __init__(self, chain: Chain, sojourns: Sojourns, absorbs: bool) -> None:
        self._chain, self._sojourns, self._absorbs = chain, sojourns, absorbs
        self._transitions, self._unknown = chain.equipment.transitions, chain.up | (not absorbs)
        # For each operation state, whether the plant is down in each of the states of its `sojourns`.
        self._down = [np.append(~up[up], True) if absorbs else ~up for up in chain.up]
        # Not `functools.cache`, whose cycle would keep these large arrays until the collector comes.
        self._solutions = np.empty((0, *chain.up.shape), complex)
        self._rows = dict[tuple[int, int], np.ndarray]()

    def integrals(self, transitions: Transitions, line: BromwichLine) -> np.ndarray:
        """Of only the basis functions that these sojourns reach."""
        model = FirstOutage(self._chain, self._sojourns.until(transitions.longest))
        return ExactLifetime(model, transitions).integrals(line)[1]

    def solved(self, line: BromwichLine) -> np.ndarray:
        """(points, operation states, equipment states). A line's points begin with those of a shorter one."""
        if (done := len(self._solutions)) < line.terms:
            integrals = self.integrals(self._transitions, line)
            at_once = NUMBERS_AT_ONCE // int(self._unknown.sum()) ** 2 + 1
            batches = (slice(first, first + at_once) for first in range(done, line.terms, at_once))
            more = [self._solve_at(line.points[own], integrals[own]) for own in batches]
            self._solutions = np.concatenate([self._solutions, *more])
        return self._solutions[: line.terms]

    def during(
        self, line: BromwichLine, state: int, targets: np.ndarray, integrals: np.ndarray, starts: list[int]
    ) -> np.ndarray:
        """(starts, points): from within a sojourn that can end in these targets, and has these integrals."""
        own, down, s = self._unknown[state], self._down[state], line.points[:, None]
        values = np.ones((line.terms, len(targets) + 1, len(down)), complex)  # of each K, and then of O
        values[:, :-1, : own.sum()] = self.solved(line)[:, targets][..., own]
        values[:, -1] = down * (s if self._absorbs else 1)
        rows = np.array([self._row(state, start)[: integrals.shape[2]].ravel() for start in starts])
        return rows @ (integrals.swapaxes(1, 2) @ values).reshape(line.terms, -1).T

    def _row(self, state: int, start: int) -> np.ndarray:
        """(basis functions, y): where this equipment state leads."""
        if (state, start) not in self._rows:
            own = self._unknown[state]
            entering = np.eye(1, len(self._down[state]), own[:start].sum() if own[start] else own.sum())
            self._rows[state, start] = self._sojourns.after(state, entering)[:, 0]
        return self._rows[state, start]

    def _solve_at(self, s: np.ndarray, integrals: np.ndarray) -> np.ndarray:
        unknown, edges = self._unknown, np.append(0, self._unknown.sum(axis=1).cumsum())
        numbers = unknown.cumsum().reshape(unknown.shape) - 1
        matrix, rewards = np.zeros((len(s), edges[-1], edges[-1]), complex).swapaxes(1, 2), []  # for LAPACK
        for state, sums in enumerate(self._sojourns.effects(self._transitions, integrals)):
            own, size = slice(*edges[state : state + 2]), unknown[state].sum()
            kernels, occupation = sums[:, :-1, :size], sums[:, -1, :size]
            earned = occupation[..., self._down[state]].sum(axis=-1) * (s[:, None] if self._absorbs else 1)
            for number, target in enumerate(self._transitions.targets[self._transitions.leaving(state)]):
                kernel, onward = kernels[:, number], np.zeros(kernels.shape[-1], bool)
                onward[:size] = unknown[target, unknown[state]]
                matrix[:, own, numbers[target, unknown[state] & unknown[target]]] = kernel[..., onward]
                earned += kernel[..., ~onward].sum(axis=-1)
            # This sum is 1. Taken from K and O themselves, it keeps their errors from adding up.
            diagonal = numbers[state, unknown[state]]
            matrix[:, diagonal, diagonal] -= kernels.sum(axis=(1, 3)) + s[:, None] * occupation.sum(axis=-1)
            rewards.append(earned)
        found = np.ones((len(s), *unknown.shape), complex)
        found[:, unknown] = np.linalg.solve(matrix, -np.hstack(rewards)[..., None])[..., 0]
        return found
