"""How long the plant lasts, and how available it is."""

from sojourn_assets.factory import stage_asset

GROUP = "3_reliability"

state_reliability = stage_asset("state_reliability", GROUP)
system_reliability = stage_asset("system_reliability", GROUP)
risk = stage_asset("risk", GROUP)
switching_lifetimes = stage_asset("switching_lifetimes", GROUP)
availability = stage_asset("availability", GROUP)
