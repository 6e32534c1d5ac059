"""How long the plant lasts by the published formula."""

from functools import partial

from sojourn_assets.charts import risk_chart
from sojourn_assets.factory import stage_asset

GROUP = "3_reliability"

state_reliability = stage_asset("state_reliability", GROUP)
system_reliability = stage_asset("system_reliability", GROUP)
risk = stage_asset("risk", GROUP, extra=partial(risk_chart, stages=("risk",)))
