"""All that is known of the errors in a study's inputs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sojourn.uncertainty.doubts import Doubt
from sojourn.uncertainty.influence import Observations


class Evidence(NamedTuple):
    observed: Observations | None  # without them the operation process is taken as exact
    from_long_run: bool  # whether the process starts from its own p_b
    unbounded: np.ndarray  # (states,): whether censoring lets its mean sojourn be any length
    doubts: Sequence[Doubt]
