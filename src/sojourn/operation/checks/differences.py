"""What the checks of the model's assumptions find."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

LEVEL = 0.05
PROBABILITY_GAP = 0.05  # the least difference in a probability that matters
MEAN_RATIO = 1.1  # and in a mean sojourn

Quantity = Literal["probability", "mean_sojourn", "limit_probability"]
Verdict = Literal["consistent", "differs", "differs slightly"]


@dataclass(frozen=True)
class Difference:
    """A quantity of `state` as `observed` in so many sojourns, and as `expected`.

    `p_value` allows for all the comparisons of its check, and is NaN where there is no test. `since` is
    the log's row at which the recent sojourns begin.
    """

    quantity: Quantity
    state: int
    observed: float
    expected: float
    sojourns: int
    p_value: float
    matters: bool
    to_state: int | None = None
    previous_state: int | None = None
    since: int | None = None

    @property
    def verdict(self) -> Verdict:
        if self.p_value <= LEVEL:
            return "differs" if self.matters else "differs slightly"
        return "differs" if self.matters and np.isnan(self.p_value) else "consistent"


def sidak(p_value: float, tests: float) -> float:
    """Sidak's probability that the least of so many p-values is this small."""
    return float(-np.expm1(tests * np.log1p(-p_value))) if p_value < 1 else 1.0


def pool_rare(counts: np.ndarray, least: float) -> np.ndarray:
    """The 0-1 matrix that puts categories in groups of at least this count.

    The rare ones go together, and if they are still too few they join the next rarest.
    """
    order = np.argsort(counts, kind="stable")
    rare = int((counts < least).sum())
    if rare and counts[order[:rare]].sum() < least:
        rare += 1
    groups = np.empty(len(counts), int)
    groups[order] = np.maximum(np.arange(len(counts)) - max(rare - 1, 0), 0)
    return np.eye(groups.max() + 1)[groups]


def clearest_gap(gaps: np.ndarray, scores: np.ndarray) -> int:
    """The place of the widest gap among those that stand out from noise about as clearly as any."""
    sizes = np.abs(scores)
    ranks = np.where(sizes >= min(0.8 * sizes.max(), 4), np.abs(gaps), -1)
    # Of two gaps that mirror each other, the rise is the easier to picture.
    return int((ranks + 1e-9 * np.sign(gaps)).argmax())
