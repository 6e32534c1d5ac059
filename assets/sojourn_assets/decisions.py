"""What to change."""

from sojourn_assets.checks import Check
from sojourn_assets.factory import stage_asset

GROUP = "4_decisions"

optimization = stage_asset(
    "optimization", GROUP, Check("bounds_can_be_met", "Some mix lies within the bounds.")
)
importance = stage_asset("importance", GROUP)
