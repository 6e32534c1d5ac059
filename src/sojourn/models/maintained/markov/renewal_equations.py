"""The Markov renewal equations of the first outage, over (operation state b, equipment state x).

K is what one sojourn does: see `sojourns`. Keep only the x in which b is up, and let an outage absorb. A
reward r that is earned until then has the transform u = r + K(s) u, as in
`switching.exact.renewal_equations`. There the equipment states are solved one by one; with repair they must
be solved together.

E. Cinlar, "Introduction to Stochastic Processes", 1975.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sojourn.models.gth import START, ByGroup, ByPair, earned_from_start, visits_and_earnings
from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.maintained.markov.sojourns import NUMBERS_AT_ONCE, Sojourns
from sojourn.models.switching.exact.sojourn_kernel import Slopes, SojournKernel, Transforms
from sojourn.models.transitions import Transitions


def until_outage(chain: Chain) -> list[sparse.csr_array]:
    """Each operation state's generator over the equipment states that are up, and then an outage."""
    generators = []
    for state, up in enumerate(chain.up):
        places, rates = np.where(up, np.cumsum(up) - 1, up.sum()), chain.rates(state).tocoo()
        kept, shape = up[rates.row], (up.sum() + 1,) * 2
        cells = places[rates.row[kept]], places[rates.col[kept]]
        generators.append(sparse.csr_array((rates.data[kept], cells), shape))
    return generators


@dataclass(frozen=True, eq=False)
class FirstOutage:
    """The sojourn kernel and the equations that `ExactLifetime` takes."""

    chain: Chain
    sojourns: Sojourns  # of the generators `until_outage`

    @classmethod
    def of(cls, chain: Chain) -> "FirstOutage":
        """Raises `TooLarge`."""
        return cls(chain, Sojourns.of(chain, until_outage(chain)))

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
        equations = (self._equations(transitions, s[own], integrals[own]) for own in batches)
        found = np.concatenate([earned_from_start(*each)[:, 0] for each in equations])
        return Transforms(found[:, -2], found[:, :-2])

    def adjoint(
        self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray, failing: bool
    ) -> Slopes:
        """With v the visits, the answer changes by v (change in r + (change in K) u)."""
        up, slopes = self.chain.up, []
        visits, earned = visits_and_earnings(*self._equations(transitions, s, integrals))
        values = np.full(
            (len(s), len(up), up.shape[1] + 1), failing, earned[0].dtype
        )  # the last is an outage
        for state, own in earned.items():
            values[:, state, :-1][:, up[state]] = own[..., :-2].sum(axis=-1) if failing else own[..., -2]
        for state, own_up in enumerate(up):
            onward = values[:, transitions.targets[transitions.leaving(state)]][..., np.append(own_up, True)]
            rewards = np.column_stack([np.full((len(s), own_up.sum()), not failing), s * failing])
            entering = np.pad(visits[state][:, 0], ((0, 0), (0, 1)))
            slopes.append(self.sojourns.slopes(state, entering, np.append(onward, rewards[:, None], axis=1)))
        return Slopes(np.concatenate(slopes, axis=1), values[..., 0])

    def _equations(
        self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray
    ) -> tuple[ByPair, ByGroup]:
        """K and r by operation state. The rewards are an outage in each state, the time up, and exits."""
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
        return moves, rewards
