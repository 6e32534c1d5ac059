"""The code location: `dagster dev -m sojourn_pipelines.definitions`."""

import os
from pathlib import Path

import dagster as dg

from sojourn_assets import equipment, ingestion, operation, optimization, publishing, reliability, uncertainty
from sojourn_pipelines.automation import arrivals_sensor, sweep_schedule
from sojourn_pipelines.jobs import refresh_study
from sojourn_pipelines.resources import StudyFolders


def build_defs(
    folder: Path, schedule: str = "0 3 * * *", sensor_seconds: int = 10, quiet_seconds: float = 10
) -> dg.Definitions:
    return dg.Definitions(
        assets=dg.load_assets_from_modules(
            [ingestion, operation, equipment, optimization, reliability, uncertainty, publishing]
        ),
        jobs=[refresh_study],
        sensors=[arrivals_sensor(sensor_seconds)],
        schedules=[sweep_schedule(schedule)],
        resources={"studies": StudyFolders(folder=str(folder.absolute()), quiet_seconds=quiet_seconds)},
        # A run shares one locked study among its assets, and a process for each would cost more than its
        # work.
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    kinds = {"schedule": str, "sensor_seconds": int, "quiet_seconds": float}
    given = {
        name: kind(value) for name, kind in kinds.items() if (value := os.getenv(f"SOJOURN_{name.upper()}"))
    }
    return build_defs(Path(os.getenv("SOJOURN_STUDIES", ".")), **given)
