"""The outlook of Markov equipment, from the transforms of `markov.renewal_equations` by `laplace`.

The probability of an outage is the first outage's distribution function, from the equipment state now. The
mean downtime is the integral of P(down at t), whose transform solves u = O(s) down + K(s) u over all
equipment states. One solution serves any number of starts.
"""

from collections.abc import Callable

import numpy as np

from sojourn.models.gth import START, earned_from_start
from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.maintained.markov.renewal_equations import FirstOutage
from sojourn.models.maintained.markov.sojourns import Sojourns
from sojourn.models.maintained.outlook.present import Chance
from sojourn.models.switching.exact.inversion import MAX_COEFFICIENTS, most_terms
from sojourn.models.switching.exact.laplace import BromwichLine
from sojourn.models.switching.exact.lifetime import HORIZON, ExactLifetime
from sojourn.models.switching.exact.state_space import TooLarge

_TOLERANCE = 1e-3  # relative: a tenth of what a simulation aims at
_NEGLIGIBLE = 1e-9  # a probability, or a share of the period
_FIRST_TERMS, _DAMPING = 128, 24.0
_ALONG = 3 / 4  # where on the line the period ends

_Transform = Callable[[Sojourns, np.ndarray, np.ndarray], np.ndarray]


class ExactOutlook:
    """From each of the equipment states `starts`. Raises `TooLarge`."""

    def __init__(self, chain: Chain, starts: np.ndarray) -> None:
        self._chain, self._starts, self._transitions = chain, starts, chain.equipment.transitions
        self._most_terms = 2 * MAX_COEFFICIENTS / chain.up.size**3
        if self._most_terms < _FIRST_TERMS:
            raise TooLarge("it has too many states and failed copies for an exact outlook")
        self._until_outage = FirstOutage.of(chain)
        generators = [chain.rates(state) for state in range(len(chain.up))]
        self._throughout = FirstOutage(chain, Sojourns.of(chain, generators))

    def chances(self, period: float) -> list[Chance]:
        down_now = self._transitions.initial @ ~self._chain.up[:, self._starts]
        later = self._inverted(self._until_outage, self._first_outage, period, _NEGLIGIBLE)
        downtimes = self._inverted(self._throughout, self._down, period, _NEGLIGIBLE * period)
        return list(map(Chance, (down_now + later).clip(0, 1).tolist(), downtimes.clip(0, period).tolist()))

    def _inverted(self, model: FirstOutage, transform: _Transform, time: float, floor: float) -> np.ndarray:
        """With more terms until the error is small. A jump at that very time never gets there."""
        exact, length, terms = ExactLifetime(model, self._transitions), time / _ALONG, _FIRST_TERMS
        while terms <= min(self._most_terms, most_terms(exact, length)):
            line = BromwichLine(length, terms, _DAMPING)
            found = transform(model.sojourns.until(HORIZON * length), line.points, exact.integrals(line)[1])
            at = round(_ALONG * (len(line.times) - 1))
            values, errors = np.array([line.invert(each) for each in found.T])[..., at].T
            if (errors <= _TOLERANCE * values + floor).all():
                return np.where(values > errors, values, 0)
            terms *= 4
        raise TooLarge("its exact outlook is out of reach")

    def _first_outage(self, sojourns: Sojourns, s: np.ndarray, integrals: np.ndarray) -> np.ndarray:
        found = FirstOutage(self._chain, sojourns).from_each(self._starts, self._transitions, s, integrals)
        return found[..., :-1].sum(axis=-1)

    def _down(self, sojourns: Sojourns, s: np.ndarray, integrals: np.ndarray) -> np.ndarray:
        transitions, up, moves, rewards = self._transitions, self._chain.up, {}, {}
        for state, sums in enumerate(sojourns.effects(transitions, integrals)):
            for number, target in enumerate(transitions.targets[transitions.leaving(state)].tolist()):
                moves[state, target] = sums[:, number]
            rewards[state] = np.stack([sums[:, -1] @ ~up[state], s[:, None] * sums[:, -1].sum(-1)], axis=-1)
        for state in np.flatnonzero(transitions.initial).tolist():
            moves[START, state] = transitions.initial[state] * np.eye(self._chain.size)[self._starts]
        return earned_from_start(moves, rewards)[..., 0]
