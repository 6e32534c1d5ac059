"""The risk from now on."""

from sojourn.stages.outlook.outlook import outlook
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset

outlook_asset = StageAsset(
    outlook,
    "6_decisions",
    [
        Check(
            "outlook_meets_limit",
            "No unit's probability of an outage is over the study's `outlook.permitted`, if it sets one.",
            ("outlook_past_limit",),
        )
    ],
)
