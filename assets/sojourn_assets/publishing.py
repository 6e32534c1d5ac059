"""Versions, tables for BI tools, and the report."""

from functools import partial
from typing import Any

import dagster as dg

from sojourn.refresh.run import StudyRun, published_results, report
from sojourn.refresh.standing import staleness
from sojourn.stages.publishing.headline import headline
from sojourn.stages.reliability.maintained import maintained
from sojourn.stages.reliability.risk import risk
from sojourn.stages.reliability.switching_lifetimes import switching_lifetimes
from sojourn.store.latest import REPORT
from sojourn_assets.charts import risk_chart
from sojourn_assets.checks import Check
from sojourn_assets.factory import StageAsset

GROUP = "7_publishing"


def _version(run: StudyRun) -> dict[str, Any]:
    return {
        "Delta tables": dg.MetadataValue.path(run.intake.store.tables),
        "Delta versions": {name: pin.delta_version for name, pin in run.version.tables.items()},
        "study file's hash": run.version.study_sha256,
        "reused stages": ", ".join(step for step, result in run.results.items() if result.reused) or "none",
    }


def _files(run: StudyRun) -> dict[str, Any]:
    latest = run.intake.store.latest
    return {"report": dg.MetadataValue.path(latest / REPORT), "Parquet tables": dg.MetadataValue.path(latest)}


headline_asset = StageAsset(
    headline,
    GROUP,
    [
        Check(
            "risk_time_meets_limit",
            "The risk time is no shorter than the study's `risk.min_risk_time`, if it sets one.",
            codes=("risk_time_too_short",),
        )
    ],
    extra=partial(risk_chart, stages=(risk, switching_lifetimes, maintained)),
)

published_results_asset = StageAsset(published_results, GROUP, extra=_version)
report_asset = StageAsset(
    report,
    GROUP,
    [
        Check(
            "records_are_fresh",
            "The newest record is no older than the study's `stale_after`, if it sets one.",
            ("stale_records",),
            of=lambda run: staleness(run.intake.store),
        )
    ],
    extra=_files,
)
