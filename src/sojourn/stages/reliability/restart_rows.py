"""The rows of the three tables that describe a simulation of the `restart` model."""

import math
from typing import TYPE_CHECKING

from sojourn.distributions.histogram import histogram
from sojourn.models.switching.simulation.exponentiality import exponentiality
from sojourn.models.transitions import Transitions
from sojourn.tables.schema import Records
from sojourn.tables.switching import RESTART_HISTOGRAM, RESTART_SIMULATION, RESTART_TRANSITIONS

if TYPE_CHECKING:
    from sojourn.models.switching.solver import SwitchingSolution


def restart_rows(solution: "SwitchingSolution", transitions: Transitions) -> Records:
    if not (sample := solution.sample) or not math.isfinite(solution.mean):
        return {}
    (mean, sd, error), lives, names = sample.moments, sample.lives, transitions.states
    bins = histogram(lives.lengths)
    test = exponentiality(bins.edges, bins.counts, mean)
    exact_mean = solution.mean if solution.standard_error is None else math.nan
    summary = {"runs": sample.runs, "mean": mean, "standard_error": error, "sd": sd, "exact_mean": exact_mean}
    tested = {
        name: getattr(test, name) for name in ("statistic", "dof", "critical_value", "p_value", "verdict")
    }
    made = zip(transitions.sources, transitions.targets, lives.transition_counts, lives.failures, strict=True)
    binned = zip(bins.edges[:-1], bins.edges[1:], bins.counts, test.expected, strict=True)
    return {
        RESTART_SIMULATION: [summary | tested],
        RESTART_TRANSITIONS: [
            {"from_state": names[source], "to_state": names[target], "transitions": count, "failures": failed}
            for source, target, count, failed in made
        ],
        RESTART_HISTOGRAM: [
            dict(zip(("low", "high", "count", "expected"), row, strict=True)) for row in binned
        ],
    }
