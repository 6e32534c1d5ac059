"""Whether simulated lives follow an exponential law, by Pearson's test on their histogram."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.distributions.likelihood import Exponential
from sojourn.distributions.pearson import pearson_test

SIGNIFICANCE = 0.05


class Exponentiality(NamedTuple):
    """With `dof` under 1 there is no test, and its other figures are NaN."""

    expected: np.ndarray
    statistic: float
    dof: int
    critical_value: float
    p_value: float
    verdict: str


def exponentiality(edges: np.ndarray, counts: np.ndarray, mean: float) -> Exponentiality:
    law = Exponential(1 / mean)
    expected = counts.sum() * -np.diff(law.survival(edges[1:-1]), prepend=1, append=0)
    test = pearson_test(edges, counts, law.cdf, fitted=1)
    if test.dof < 1:
        return Exponentiality(expected, math.nan, 0, math.nan, math.nan, "too few data")
    critical = float(special.chdtri(test.dof, SIGNIFICANCE))
    verdict = "rejected" if test.p_value < SIGNIFICANCE else "accepted"
    return Exponentiality(
        expected, float(test.statistic), int(test.dof), critical, float(test.p_value), verdict
    )
