"""The one job: bring a study up to date."""

from collections.abc import Sequence
from typing import Any

import dagster as dg
from dagster._core.definitions.unresolved_asset_job_definition import UnresolvedAssetJobDefinition

JOB = "refresh_study"


def console_log(level: str) -> dict[str, Any]:
    """Run configuration for what is printed. The UI has every event whatever the level."""
    return {"loggers": {"console": {"config": {"log_level": level}}}}


def refresh_job(assets: Sequence[dg.AssetsDefinition]) -> UnresolvedAssetJobDefinition:
    return dg.define_asset_job(
        JOB,
        assets,
        description="Every asset of one study. Stages whose inputs have not changed are reused.",
        config=console_log("WARNING"),
        # A run's assets share one locked study, and a process for each would cost more than its work.
        executor_def=dg.in_process_executor,
    )
