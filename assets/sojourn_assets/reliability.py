"""Lifetime, risk, availability and importance under each model."""

from functools import partial

from sojourn.stages.reliability.availability import availability
from sojourn.stages.reliability.importance import importance
from sojourn.stages.reliability.risk import risk
from sojourn.stages.reliability.switching_lifetimes import switching_lifetimes
from sojourn.stages.reliability.system_reliability import system_reliability
from sojourn_assets.charts import risk_chart
from sojourn_assets.factory import stage_asset

GROUP = "5_reliability"

system_reliability_asset = stage_asset(system_reliability, GROUP)
risk_asset = stage_asset(risk, GROUP, extra=partial(risk_chart, stages=(risk,)))
switching_lifetimes_asset = stage_asset(switching_lifetimes, GROUP)
availability_asset = stage_asset(availability, GROUP)
importance_asset = stage_asset(importance, GROUP)
