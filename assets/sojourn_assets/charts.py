"""The risk chart, as asset metadata."""

import base64
from typing import Any

import dagster as dg
import pandas as pd

from sojourn.refresh.run import StudyRun
from sojourn.stages.stage import Stage
from sojourn.tables.catalog import catalog
from sojourn.tables.lifetimes import RISK_CURVE
from sojourn_assets import CHARTED


def risk_chart(run: StudyRun, stages: tuple[Stage, ...]) -> dict[str, Any]:
    """The curves of these stages. The picture travels inside the metadata, so the UI fetches nothing."""
    outputs = [run.outputs[stage.name] for stage in stages]
    tables = {name: pd.concat(output[catalog()[name]] for output in outputs) for name in CHARTED}
    if tables[RISK_CURVE.name].empty:
        return {}
    from sojourn.report.charts.risk import risk_chart_png  # matplotlib takes a while to import

    picture = base64.b64encode(risk_chart_png(run.intake.study, tables)).decode()
    return {"risk chart": dg.MetadataValue.md(f"![Risk over time](data:image/png;base64,{picture})")}
