"""How far the figures can be trusted."""

from sojourn.stages.uncertainty.intervals import intervals
from sojourn_assets.factory import stage_asset

GROUP = "6_uncertainty"

intervals_asset = stage_asset(intervals, GROUP)
