"""The product-limit estimate of one state's sojourns, and each sojourn's influence on a mean under it.

With Y_j at risk at the jth exit and S_j the survival after it, the mean of a value g is the sum of
g_j S_(j-1) / Y_j. Its derivative in the weight of sojourn i, the infinitesimal jackknife, is

    U_i = [i ended] D_i - sum over exits j <= i of D_j / Y_j,
    D_j = (g_j - the mean of g after j) S_(j-1) / Y_j.

The sum of their squares is Greenwood's variance. Without censoring U_i = (g_i - the mean) / n.

N. Reid, "Influence functions for censored data", 1981.
"""

import numpy as np

from sojourn.operation.estimation import sums_after


class ProductLimit:
    """Of sojourns in rising order that each stand for so many. `left` is the mass that outlasts them all."""

    def __init__(self, weights: np.ndarray, ended: np.ndarray) -> None:
        at_risk = np.cumsum(weights[::-1])[::-1]
        self._hazards = weights * ended / at_risk
        survival = np.cumprod(np.append(1, np.maximum(1 - self._hazards, 0)))
        self.each = ended * survival[:-1] / at_risk  # the mass of one sojourn
        self.masses, self.left = weights * self.each, float(survival[-1])

    def influence(self, values: np.ndarray, at_end: np.ndarray | float) -> np.ndarray:
        """Sojourns lie along the last axis. `at_end` is the value of the mass that is left."""
        later = _sums_after(self.masses * values) + self.left * at_end
        surprises = self.each * (values - later / np.maximum(_sums_after(self.masses) + self.left, 1e-300))
        return surprises - np.cumsum(self._hazards * surprises, axis=-1)


def _sums_after(values: np.ndarray) -> np.ndarray:
    """With a 0 for the last sojourn."""
    return np.insert(sums_after(values), values.shape[-1] - 1, 0, axis=-1)
