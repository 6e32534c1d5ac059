"""Any law's survival function made piecewise linear, whose integrals have closed forms."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.distributions.base import Law


class Survival(NamedTuple):
    """A law's survival, taken as straight between knots, and its integral up to each."""

    knots: np.ndarray
    heights: np.ndarray
    areas: np.ndarray

    @classmethod
    def of(cls, law: Law, count: int) -> "Survival":
        levels = special.expit(1.5 * np.sinh(np.linspace(-3.3, 3.7, count)))
        kinks = np.clip(np.append(law.kinks - 1e-12, law.kinks + 1e-12), levels[0], levels[-1])
        levels = np.union1d(levels, kinks)
        knots = np.maximum.accumulate(np.append(0, law.quantile(levels)))
        heights = np.concatenate([[1], 1 - levels[:-1], [0]])
        return cls(knots, heights, np.append(0, np.cumsum(np.diff(knots) * (heights[1:] + heights[:-1]) / 2)))

    def cell_means(self, edges: np.ndarray) -> np.ndarray:
        """The mean survival between even edges that start at 0."""
        before = np.searchsorted(self.knots, edges, "right") - 1
        heights = (self.heights[before] + np.interp(edges, self.knots, self.heights)) / 2
        return np.diff(self.areas[before] + (edges - self.knots[before]) * heights) / edges[1]


def variation(law: Law) -> float:
    """The squared coefficient of variation, to about 1%. It is 0 for a law that is always 0."""
    knots, heights, areas = Survival.of(law, 300)
    if areas[-1] == 0:
        return 0.0
    starts, ends = knots[:-1] / areas[-1], knots[1:] / areas[-1]
    return max(float(-np.diff(heights) @ (starts**2 + starts * ends + ends**2)) / 3 - 1, 0.0)
