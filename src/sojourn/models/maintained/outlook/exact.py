"""The outlook of Markov equipment, by the Markov renewal equations and the inversion of `laplace`.

K and O are what one sojourn does: see `markov.sojourns`. With d_b = 1 where the plant is down in state b, the
transforms from the start of a sojourn in b, over the equipment states, solve

    u_b = s O_b d_b + sum over l of K_bl (d_b + (1 - d_b) u_l)     for the first outage, if an outage absorbs;
    v_b = O_b d_b + sum over l of K_bl v_l                         for the probability of being down.

They are solved once for all units. A sojourn that is under way then takes one more step of the same form,
with its own K and O. The mean downtime is the integral of the second probability.
"""

import numpy as np
from scipy import sparse

from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.maintained.markov.renewal_equations import FirstOutage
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
        self._chain, self._period, self._transitions = chain, period, chain.equipment.transitions
        rows = len(self._transitions.targets) + len(chain.up)
        self._terms = [terms for terms in _TERMS if terms * chain.up.size**3 <= _MAX_PRODUCTS]
        if not self._terms:
            raise TooLarge("it has too many states and failed copies for an exact outlook")
        generators = [chain.rates(state) for state in range(len(chain.up))]
        absorbing = [
            sparse.csr_array(rates * up[:, None]) for rates, up in zip(generators, chain.up, strict=True)
        ]
        series = series_for(chain, generators, HORIZON * 2 * period)
        self._terms = [terms for terms in self._terms if terms * rows * series.functions <= MAX_INTEGRALS]
        self._sojourns = [Sojourns.of(chain, each, series) for each in (absorbing, generators)]
        # Not `functools.cache`, whose cycle would keep these large arrays until the collector comes.
        self._solutions, self._worths = dict[int, np.ndarray](), dict[tuple[int, ...], np.ndarray]()

    def chances(self, initial: np.ndarray, first: Transitions | None, starts: list[int]) -> list[Chance]:
        """From each of these equipment states, as a state drawn by `initial` is entered. Or else during a
        sojourn in it, whose rest is `first`. Terms are added until the error is small."""
        floors = _NEGLIGIBLE * np.array([1, self._period])
        for terms in self._terms:
            line = self._line(terms)
            if first is None:
                transforms = np.einsum("b,kpbx->xkp", initial, self._solved(terms)[..., starts])
            else:
                state = int(initial.argmax())
                onward = [self._onward(terms, state, start) for start in starts]
                integrals = np.zeros(onward[0].shape[1:], complex)
                rows = [*np.searchsorted(self._targets(state), first.targets), -1]
                integrals[:, rows] = self._integrals(first, line)
                transforms = np.array([np.einsum("kprf,prf->kp", each, integrals) for each in onward])
            inverted = np.array([[line.invert(each) for each in own] for own in transforms])
            values, errors = np.moveaxis(inverted[..., len(line.times) // 2], -1, 0)
            if (errors <= _TOLERANCE * values + floors).all():
                values = np.where(values > errors, values, 0).clip(0, [1, self._period])
                values[~self._chain.up[initial > 0][:, starts].any(axis=0), 0] = 1
                return [Chance(*own) for own in values.tolist()]
        raise TooLarge("its exact outlook is out of reach")  # as where a fixed sojourn ends with the period

    def _line(self, terms: int) -> BromwichLine:
        return BromwichLine(2 * self._period, terms, _DAMPING)

    def _targets(self, state: int) -> np.ndarray:
        return self._transitions.targets[self._transitions.leaving(state)]

    def _integrals(self, transitions: Transitions, line: BromwichLine) -> np.ndarray:
        return ExactLifetime(FirstOutage(self._chain, self._sojourns[0]), transitions).integrals(line)[1]

    def _solved(self, terms: int) -> np.ndarray:
        if terms not in self._solutions:
            self._solutions[terms] = self._solve(terms)
        return self._solutions[terms]

    def _onward(self, terms: int, state: int, start: int) -> np.ndarray:
        if (key := (terms, state, start)) not in self._worths:
            self._worths[key] = self._find_onward(*key)
        return self._worths[key]

    def _solve(self, terms: int) -> np.ndarray:
        """(u and v, points, operation states, equipment states)."""
        line, at_once = self._line(terms), NUMBERS_AT_ONCE // self._chain.up.size**2 + 1
        integrals = self._integrals(self._transitions, line)
        batches = [slice(first, first + at_once) for first in range(0, terms, at_once)]
        return np.array(
            [
                np.concatenate([self._solve_at(line.points[own], integrals[own], absorbs) for own in batches])
                for absorbs in (True, False)
            ]
        )

    def _solve_at(self, s: np.ndarray, integrals: np.ndarray, absorbs: bool) -> np.ndarray:
        up, diagonal = self._chain.up, np.arange(self._chain.size)
        matrix, rewards = np.zeros((len(s), *up.shape, *up.shape), complex), []
        for state, sums in enumerate(self._sojourns[not absorbs].effects(self._transitions, integrals)):
            kernels, occupation, down = sums[:, :-1], sums[:, -1], ~up[state]
            for number, target in enumerate(self._targets(state)):
                matrix[:, state, :, target] = -kernels[:, number] * ~(down & absorbs)
            # This sum is 1. Taken from K and O themselves, it keeps their errors from adding up.
            ways_out = kernels.sum(axis=(1, 3)) + s[:, None] * occupation.sum(axis=-1)
            matrix[:, state, diagonal, state, diagonal] += ways_out
            rewards.append(
                (s[:, None, None] * occupation + kernels.sum(axis=1) if absorbs else occupation) @ down
            )
        found = np.linalg.solve(matrix.reshape(len(s), up.size, -1), np.hstack(rewards)[..., None])
        return found.reshape(len(s), *up.shape)

    def _find_onward(self, terms: int, state: int, start: int) -> np.ndarray:
        """(u and v, points, the state's K and then its O, basis functions): what each integral is worth."""
        (u, v), down = self._solved(terms)[:, :, self._targets(state)], ~self._chain.up[state]
        s = self._line(terms).points[:, None, None]
        values = np.append(np.where(down, 1, u), s * down, axis=1), np.append(v, 0 * s + down, axis=1)
        entering = np.eye(1, len(down), start)
        return np.array(
            [each.slopes(state, entering, own) for each, own in zip(self._sojourns, values, strict=True)]
        )
