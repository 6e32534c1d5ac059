"""How far the figures can be trusted."""

from sojourn.stages.uncertainty.intervals import intervals
from sojourn_assets.factory import StageAsset

GROUP = "6_uncertainty"

intervals_asset = StageAsset(intervals, GROUP)
