"""Lifetime, risk, availability and importance under each model."""

from functools import partial

from sojourn.stages.reliability.availability import availability
from sojourn.stages.reliability.best_policies import best_policies
from sojourn.stages.reliability.importance import importance
from sojourn.stages.reliability.maintained import maintained
from sojourn.stages.reliability.risk import risk
from sojourn.stages.reliability.switching_lifetimes import switching_lifetimes
from sojourn.stages.reliability.system_reliability import system_reliability
from sojourn_assets.charts import risk_chart
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset

GROUP = "5_reliability"

system_reliability_asset = StageAsset(system_reliability, GROUP)
risk_asset = StageAsset(risk, GROUP, extra=partial(risk_chart, stages=(risk,)))
switching_lifetimes_asset = StageAsset(switching_lifetimes, GROUP)
best_policies_asset = StageAsset(
    best_policies,
    GROUP,
    [
        Check(
            "best_policies_are_sound",
            "Each `best` value is a true optimum, was simulated for long enough, and prices downtime.",
            ("best_policy_at_edge", "best_policy_rough", "best_policies_not_converged", "downtime_is_free"),
        )
    ],
)
maintained_asset = StageAsset(
    maintained,
    GROUP,
    [
        Check(
            "maintenance_is_plausible",
            "Each crew has work, enough copies run for each state, no repair outlasts a life, and an outage "
            "that has a price is not nearly free.",
            ("crew_without_work", "too_few_running", "repair_outlasts_life", "outage_nearly_free"),
        )
    ],
)
availability_asset = StageAsset(availability, GROUP)
importance_asset = StageAsset(importance, GROUP)
