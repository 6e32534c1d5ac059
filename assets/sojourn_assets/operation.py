"""The semi-Markov model of how the plant is operated, the checks of it, and its forecast."""

from sojourn.stages.operation.fit_tests import fit_tests
from sojourn.stages.operation.forecast import forecast
from sojourn.stages.operation.limit_probabilities import limit_probabilities
from sojourn.stages.operation.model_checks import model_checks
from sojourn.stages.operation.sojourn_fits import sojourn_fits
from sojourn.stages.operation.transition_counts import transition_counts
from sojourn.stages.operation.transition_probabilities import transition_probabilities
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset

GROUP = "2_operation"

transition_counts_asset = StageAsset(
    transition_counts,
    GROUP,
    [
        Check(
            "counts_are_valid",
            "Great Expectations: each transition once, none leading to itself, no negative count.",
            blocking=True,
        )
    ],
)
transition_probabilities_asset = StageAsset(
    transition_probabilities,
    GROUP,
    [
        Check(
            "probabilities_are_valid",
            "Great Expectations: probabilities lie in [0, 1] and sum to 1 by state; no mean is negative.",
            blocking=True,
        )
    ],
)
limit_probabilities_asset = StageAsset(
    limit_probabilities, GROUP, [Check("has_one_limit", "The plant has a single long-run mix of states.")]
)
sojourn_fits_asset = StageAsset(sojourn_fits, GROUP)
fit_tests_asset = StageAsset(fit_tests, GROUP)
model_checks_asset = StageAsset(
    model_checks,
    GROUP,
    [
        Check(
            "next_state_has_no_memory",
            "The next state depends on the present one, and not on the one before it.",
            ("next_state_has_memory",),
        ),
        Check(
            "plant_has_not_changed",
            "Recent transitions and sojourns are like the earlier ones.",
            ("recent_records_differ",),
        ),
        Check(
            "shares_match_the_log",
            "The long-run shares of time are close to the observed ones.",
            ("shares_miss_observed",),
        ),
    ],
)
forecast_asset = StageAsset(forecast, GROUP)
