"""The one job: bring a study up to date."""

from typing import Any

import dagster as dg


def console_log(level: str) -> dict[str, Any]:
    """Run configuration for what is printed. The UI has every event whatever the level."""
    return {"loggers": {"console": {"config": {"log_level": level}}}}


refresh_study = dg.define_asset_job(
    "refresh_study",
    description="Every asset of one study. Stages whose inputs have not changed are reused.",
    config=console_log("WARNING"),
)
