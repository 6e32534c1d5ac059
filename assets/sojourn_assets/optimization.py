"""The best operating mix."""

from sojourn.stages.optimization.optimization import optimization
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset

GROUP = "4_optimization"

optimization_asset = StageAsset(
    optimization, GROUP, [Check("bounds_can_be_met", "Some mix lies within the bounds.")]
)
