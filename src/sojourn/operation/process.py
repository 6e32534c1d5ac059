"""A semi-Markov operation process."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sojourn.distributions.base import Law


@dataclass(frozen=True)
class Process:
    """States, their starting probabilities p_b(0), the matrix p_bl and a law H_bl for each p_bl > 0.

    Every row of `probabilities` sums to 1: states that are never left are not among `states`.
    """

    states: tuple[str, ...]
    initial: np.ndarray
    probabilities: np.ndarray
    laws: Mapping[tuple[int, int], Law]
