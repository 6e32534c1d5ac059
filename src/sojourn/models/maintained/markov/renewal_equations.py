"""The Markov renewal equations of a maintained plant, over (operation state b, equipment state x).

K and O are what one sojourn does: see `sojourns`.

The long run: K(0) is the chain that is seen at each change of state. With v its stationary law, the time
spent in (b, y) is in proportion to the sum over x of v(b, x) O_b(0)(x, y).

The first outage: keep only the x in which b is up, and let an outage absorb. A reward r that is earned until
then has the transform u = r + K(s) u, as in `switching.exact.renewal_equations`. There the equipment states
are solved one by one; with repair they must be solved together.

E. Cinlar, "Introduction to Stochastic Processes", 1975.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sojourn.models.maintained.long_run import Rates
from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.maintained.markov.gth import START, earned_from_start, visits_between
from sojourn.models.maintained.markov.sojourns import NUMBERS_AT_ONCE, Sojourns
from sojourn.models.switching.exact.lifetime import basis_integrals
from sojourn.models.switching.exact.sojourn_kernel import SojournKernel, Transforms
from sojourn.models.switching.exact.state_space import TooLarge
from sojourn.models.transitions import Transitions


def markov_rates(chain: Chain) -> Rates:
    """The long run of equipment with no block left unrepaired. Raises `TooLarge`."""
    equipment, transitions = chain.equipment, chain.equipment.transitions
    states, size = range(len(equipment.states)), chain.size
    sojourns = Sojourns.of(chain, [chain.rates(state) for state in states])
    integrals = basis_integrals(sojourns.series.kernel(FirstOutage(chain, sojourns)), transitions)[:1]
    moves, stays = np.zeros((len(states), size, len(states), size)), []
    for state, (sums,) in enumerate(sojourns.effects(transitions, integrals)):
        for transition, kernel in zip(transitions.leaving(state), sums[:-1], strict=True):
            moves[state, :, transitions.targets[transition]] = kernel.clip(0)  # of a trace from interpolation
        stays.append(sums[-1].clip(0))
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        visits = visits_between(moves.reshape(len(states) * size, -1), int(equipment.shares.argmax()) * size)
    if not np.isfinite(visits).all():
        raise TooLarge("it is too seldom as new")
    visits = visits.reshape(len(states), size) / visits.max()
    times = np.array([own @ stay for own, stay in zip(visits, stays, strict=True)])
    visits, times, rates = visits / times.sum(), times / times.sum(), Rates.zeros(equipment)
    for state, up in enumerate(chain.up):
        alone, together = chain.failures(state)
        stopping = [
            rate * ~up[after] for rate, after in zip((alone, together), chain.after_failures(), strict=True)
        ]
        rates.downtime[state] = times[state] @ chain.blame(state)
        rates.outages[state] = times[state] * up @ sum(stopping)
        rates.repairs[state] = times[state] @ (alone + together * chain.working)
        rates.shortfall[state] = times[state] @ chain.shortfall(state)
        rates.at_change[:] += (np.tensordot(visits[state], moves[state], 1) * (up & ~chain.up)).sum(axis=1)
    return rates


@dataclass(frozen=True, eq=False)
class FirstOutage:
    """The sojourn kernel and the equations that `ExactLifetime` takes."""

    chain: Chain
    sojourns: Sojourns  # over the equipment states that are up, and then an outage

    @classmethod
    def of(cls, chain: Chain) -> "FirstOutage":
        """Raises `TooLarge`."""
        generators = []
        for state, up in enumerate(chain.up):
            places, rates = np.where(up, np.cumsum(up) - 1, up.sum()), chain.rates(state).tocoo()
            kept, shape = up[rates.row], (up.sum() + 1,) * 2
            generators.append(
                sparse.csr_array(
                    (rates.data[kept], (places[rates.row[kept]], places[rates.col[kept]])), shape
                )
            )
        return cls(chain, Sojourns.of(chain, generators))

    def kernel(self, until: float) -> SojournKernel:
        shorter = self.sojourns.until(until)
        return shorter.series.kernel(replace(self, sojourns=shorter))

    @property
    def functions(self) -> int:
        return self.sojourns.series.functions

    def size(self, transitions: Transitions) -> int:
        return int(self.chain.up.sum()) ** 3 // 2 + 1 + self.sojourns.entries

    def solve(self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray) -> Transforms:
        if not s.imag.any():  # a quarter of the work
            s, integrals = s.real, integrals.real
        at_once = NUMBERS_AT_ONCE // int(self.chain.up.sum()) ** 2 + 1
        batches = (slice(first, first + at_once) for first in range(0, len(s), at_once))
        found = np.concatenate([self._from_new(transitions, s[own], integrals[own]) for own in batches])
        return Transforms(found[:, -1], found[:, :-1])

    def _from_new(self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray) -> np.ndarray:
        """(points, states + 1): the transforms of an outage that begins in each state, and of the time up."""
        up, moves, rewards = self.chain.up, {}, {}
        for state, sums in enumerate(self.sojourns.effects(transitions, integrals)):
            kernels, occupation = sums[:, :-1, :-1], sums[:, -1, :-1]
            rewards[state] = own = np.zeros((len(s), up[state].sum(), len(up) + 2), s.dtype)
            own[..., state] = kernels[..., -1].sum(axis=1) + s[:, None] * occupation[..., -1]
            for number, target in enumerate(transitions.targets[transitions.leaving(state)].tolist()):
                kernel, still_up = kernels[:, number, :, :-1], up[target][up[state]]
                moves[state, target] = np.zeros((*own.shape[:2], up[target].sum()), s.dtype)
                moves[state, target][..., up[state][up[target]]] = kernel[..., still_up]
                own[..., target] += kernel[..., ~still_up].sum(axis=-1)
            own[..., -2] = occupation[..., :-1].sum(axis=-1)
            own[..., -1] = (
                own[..., :-2].sum(axis=-1) + s[:, None] * own[..., -2]
            )  # discounting is an exit too
        for state in np.flatnonzero(transitions.initial).tolist():
            moves[START, state] = transitions.initial[state] * np.eye(1, up[state].sum())
        return earned_from_start(moves, rewards)[:, 0, :-1]
