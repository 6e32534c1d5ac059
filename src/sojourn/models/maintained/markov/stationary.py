"""The long run of a maintained plant, over (operation state b, equipment state x).

K and O are what one sojourn does: see `sojourns`. K(0) is the chain that is seen at each change of state.
With v its stationary law, the time spent in (b, y) is in proportion to the sum over x of
v(b, x) O_b(0)(x, y). The gradient is that of `models.gradient`, with (b, x) for the state.

E. Cinlar, "Introduction to Stochastic Processes", 1975.
"""

import numpy as np

from sojourn.models.gradient import Gradient
from sojourn.models.gth import accumulated, visits_between
from sojourn.models.maintained.long_run import Figures, Rates
from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.maintained.markov.renewal_equations import FirstOutage
from sojourn.models.maintained.markov.sojourns import Sojourns
from sojourn.models.switching.exact.lifetime import basis_integrals
from sojourn.models.switching.exact.sensitivity import tabulated
from sojourn.models.switching.exact.state_space import TooLarge


class Stationary:
    """For equipment with no block left unrepaired. Raises `TooLarge`."""

    def __init__(self, chain: Chain) -> None:
        self._chain, transitions = chain, chain.equipment.transitions
        states, size = len(transitions.states), chain.size
        self._sojourns = sojourns = Sojourns.of(chain, [chain.rates(state) for state in range(states)])
        self._kernel = sojourns.series.kernel(FirstOutage(chain, sojourns))
        integrals = basis_integrals(self._kernel, transitions)[:1]
        self._moves, self._stays = np.zeros((states, size, states, size)), np.zeros((states, size, size))
        for state, (sums,) in enumerate(sojourns.effects(transitions, integrals)):
            for transition, kernel in zip(transitions.leaving(state), sums[:-1], strict=True):
                # Interpolation can leave a trace below 0.
                self._moves[state, :, transitions.targets[transition]] = kernel.clip(0)
            self._stays[state] = sums[-1].clip(0)
        self._as_new = int(chain.equipment.shares.argmax()) * size
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            visits = visits_between(self._moves.reshape(states * size, -1), self._as_new)
        if not np.isfinite(visits).all():
            raise TooLarge("it is too seldom as new")
        visits = visits.reshape(states, size) / visits.max()
        times = (visits[:, None] @ self._stays)[:, 0]
        self._visits, self._times = visits / times.sum(), times / times.sum()

    def rates(self) -> Rates:
        chain, rates = self._chain, Rates.zeros(self._chain.equipment)
        for state, times in enumerate(self._times):
            rates.downtime[state] = times @ chain.blame(state)
            rates.outages[state] = times @ chain.outages(state)
            rates.repairs[state] = times @ chain.repairs(state)
            rates.shortfall[state] = times @ chain.shortfall(state)
            entering = np.tensordot(self._visits[state], self._moves[state], 1)
            rates.at_change[:] += (entering * (chain.up[state] & ~chain.up)).sum(axis=1)
        return rates

    def gradient(self) -> Gradient:
        """Of the `Figures`."""
        up, transitions = self._chain.up, self._chain.equipment.transitions
        means = np.array(self.rates().figures(self._chain.equipment))
        excess = np.array([self._rewards(state) for state in range(len(up))]).swapaxes(1, 2) - means
        counted = np.array(Figures(0, 1, 0, 0))  # only the frequency has lumps: the outages at a change
        stopping = up[:, None] & ~up
        lumps = np.einsum("bxly,bly->bx", self._moves, stopping)[..., None] * counted
        earned, moves = (self._stays @ excess + lumps).reshape(up.size, -1), self._moves.reshape(up.size, -1)
        others, later = np.delete(np.arange(up.size), self._as_new), np.zeros_like(earned)
        later[others] = accumulated(
            moves[np.ix_(others, others)], moves[others, self._as_new], earned[others]
        )
        slopes = []
        for state, visits in enumerate(self._visits):
            targets = transitions.targets[transitions.leaving(state)]
            onward = later.reshape(excess.shape)[targets] + stopping[state, targets, :, None] * counted
            values = np.append(onward, excess[[state]], axis=0).transpose(2, 0, 1)
            slopes.append(self._sojourns.slopes(state, visits[None], values))
        starts = np.zeros((len(means), len(up)))
        return tabulated(self._kernel, transitions, np.zeros(1), np.hstack(slopes)[:, None], starts)

    def _rewards(self, state: int) -> np.ndarray:
        """(figures, equipment states): how fast each of the `Figures` is earned."""
        chain, equipment = self._chain, self._chain.equipment
        down, shortfall = ~chain.up[state], chain.shortfall(state)
        outage_cost, shortfall_cost = equipment.loss_costs[:, state]
        work = chain.repairs(state) @ [policy.costs.repair for policy in equipment.policies]
        cost = work + outage_cost * down + shortfall_cost * shortfall
        return np.array([down, chain.outages(state).sum(axis=1), shortfall, cost])
