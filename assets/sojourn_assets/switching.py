"""How long a plant that changes state lasts, and how available it is under each model."""

from sojourn_assets.factory import stage_asset

GROUP = "5_switching"

switching_lifetimes = stage_asset("switching_lifetimes", GROUP)
availability = stage_asset("availability", GROUP)
