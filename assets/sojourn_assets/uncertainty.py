"""How far the figures can be trusted, and the near future."""

from sojourn_assets.checks import Check
from sojourn_assets.factory import stage_asset

GROUP = "6_uncertainty"

intervals = stage_asset("intervals", GROUP)
model_checks = stage_asset(
    "model_checks",
    GROUP,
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
)
forecast = stage_asset("forecast", GROUP)
