"""What a change to the equipment or its maintenance would buy."""

from sojourn.stages.choices.what_if import what_if
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset

GROUP = "6_decisions"

what_if_asset = StageAsset(
    what_if, GROUP, [Check("every_entry_is_solved", "No `what_if` entry is left out for a mistake in it.")]
)
