"""The plant that all models see, and its lifetime in each operation state."""

from sojourn.stages.equipment.component_laws import component_laws
from sojourn.stages.equipment.exposure import exposure
from sojourn.stages.equipment.repair_laws import repair_laws
from sojourn.stages.equipment.state_reliability import state_reliability
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset

GROUP = "3_equipment"

exposure_asset = StageAsset(exposure, GROUP)
component_laws_asset = StageAsset(
    component_laws,
    GROUP,
    [
        Check(
            "rates_match_the_records",
            "The study's figure for each component is believable beside the failures that were seen.",
            ("records_contradict_study",),
        )
    ],
)
repair_laws_asset = StageAsset(repair_laws, GROUP)
state_reliability_asset = StageAsset(state_reliability, GROUP)
