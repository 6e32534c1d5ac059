"""The risk from now on, and what a change to the equipment or its maintenance would buy."""

from sojourn.stages.decisions.outlook import outlook
from sojourn.stages.decisions.what_if import what_if
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset

GROUP = "6_decisions"

outlook_asset = StageAsset(
    outlook,
    GROUP,
    [
        Check(
            "outlook_meets_limit",
            "No unit's probability of an outage is over the study's `outlook.permitted`, if it sets one.",
            ("outlook_past_limit",),
        )
    ],
)
what_if_asset = StageAsset(
    what_if, GROUP, [Check("every_entry_is_solved", "No `what_if` entry is left out for a mistake in it.")]
)
