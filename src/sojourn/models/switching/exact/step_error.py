"""How far a smooth curve can be from a risk that climbs in steps too fine for it.

Under a fixed shift pattern, risk climbs a step each day. A Fourier series with too few terms smooths the
steps away, and so does one with half as many, so comparing the two does not show them. Steps last only while
the times of the changes stay in phase: because sojourns hardly vary, or all are multiples of one unit.
"""

import numpy as np

from sojourn.models.transitions import Transitions

_UNSEEN_CELLS = 4  # a series shows steps that are longer than this


class Ripple:
    def __init__(self, routes: Transitions) -> None:
        size = len(routes.states)
        balance = np.vstack([routes.matrix(routes.probabilities).T - np.eye(size), np.ones(size)])
        visits = np.linalg.lstsq(balance, np.eye(size + 1)[size])[0].clip(min=0)
        flows = visits[routes.sources] * routes.probabilities
        quartiles = np.array([pieces.law.quantile(np.array([0.25, 0.75])) for pieces in routes.laws])
        variances = flows * (routes.factors * np.diff(quartiles).ravel() / 1.35) ** 2
        atoms = np.array([pieces.largest_atom for pieces in routes.laws])
        mean, grain = flows @ routes.means, 2 * flows @ (routes.means * atoms)
        # A pattern repeats within one round of all states, and within the changes that forget the start.
        longest = np.maximum.reduceat(routes.means, routes.firsts[:-1])[routes.recurrent]
        closed = routes.matrix(routes.probabilities)[np.ix_(routes.recurrent, routes.recurrent)]
        memory = np.sort(np.append(np.abs(np.linalg.eigvals(closed)), 0))[-2]
        cycle = min(longest.sum(), 2 * longest.max() / max(1 - memory, 1e-9))
        # The shortest and longest that a step can be, and how fast the variance of the timing grows.
        self._causes = [
            (mean, cycle, variances.sum() / mean),
            (grain, grain, variances[atoms == 0].sum() / mean),
        ]

    def reach(self, times: np.ndarray, cell: float) -> np.ndarray:
        """Half the length of the steps that a series with this cell would miss, at each time."""
        reach = np.zeros(len(times))
        for shortest, longest, spreading in self._causes:
            if 0 < shortest < _UNSEEN_CELLS * cell:
                step = min(longest, _UNSEEN_CELLS * cell)
                reach = np.maximum(
                    reach, step / 2 * np.exp(-2 * np.pi**2 * spreading / step * (times / step))
                )
        return reach
