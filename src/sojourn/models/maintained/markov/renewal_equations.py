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

from sojourn.models.gth import START, earned_from_start
from sojourn.models.maintained.markov.adjoint import adjoint
from sojourn.models.maintained.markov.chain import Chain
from sojourn.models.maintained.markov.sojourns import NUMBERS_AT_ONCE, Sojourns
from sojourn.models.switching.exact.sojourn_kernel import Slopes, SojournKernel, Transforms
from sojourn.models.transitions import Transitions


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

    def adjoint(
        self, transitions: Transitions, s: np.ndarray, integrals: np.ndarray, failing: bool
    ) -> Slopes:
        return adjoint(self.chain.up, self.sojourns, transitions, s, integrals, failing)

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
