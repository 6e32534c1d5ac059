"""The semi-Markov model of how the plant is operated."""

from sojourn_assets.checks import Check
from sojourn_assets.factory import stage_asset

GROUP = "2_operation"

transition_counts = stage_asset(
    "transition_counts",
    GROUP,
    Check(
        "counts_are_valid",
        "Great Expectations: each pair of states once, none leading to itself, no negative count.",
        blocking=True,
    ),
)
transition_probabilities = stage_asset(
    "transition_probabilities",
    GROUP,
    Check(
        "probabilities_are_valid",
        "Great Expectations: probabilities lie in [0, 1] and sum to 1 for each state; no mean is negative.",
        blocking=True,
    ),
)
limit_probabilities = stage_asset(
    "limit_probabilities", GROUP, Check("has_one_limit", "The plant has a single long-run mix of states.")
)
sojourn_fits = stage_asset("sojourn_fits", GROUP)
fit_tests = stage_asset("fit_tests", GROUP)
