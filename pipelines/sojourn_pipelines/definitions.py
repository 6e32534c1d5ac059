"""The code location, and what a team needs to add its own assets to it."""

import os
from pathlib import Path

import dagster as dg

from sojourn.discovery import declared_in
from sojourn_assets.factory import StageAsset
from sojourn_assets.names import study_partitions
from sojourn_assets.origins import origins
from sojourn_pipelines.automation import arrivals_sensor, sweep_schedule
from sojourn_pipelines.folders import studies_in
from sojourn_pipelines.jobs import refresh_job
from sojourn_pipelines.resources import StudyFolders
from sojourn_pipelines.settings import Settings
from sojourn_pipelines.table_inputs import LOADER, table_input, table_loader

__all__ = ["build_defs", "study_partitions", "table_input"]

_DEFAULT = Settings()


def build_defs(
    folder: Path | str,
    schedule: str = _DEFAULT.schedule,
    sensor_seconds: int = _DEFAULT.sensor_seconds,
    quiet_seconds: float = _DEFAULT.quiet_seconds,
    key_prefix: str | None = None,
    keep_runs_days: float = _DEFAULT.keep_runs_days,
) -> dg.Definitions:
    """Sojourn's assets, job, sensor and schedule over a folder of studies, to merge with your own."""
    settings = Settings(
        schedule=schedule,
        sensor_seconds=sensor_seconds,
        quiet_seconds=quiet_seconds,
        key_prefix=key_prefix,
        keep_runs_days=keep_runs_days,
    )
    folder = Path(folder).absolute()
    upstream = origins(studies_in(folder), key_prefix)
    keys = {name: [spec.key for spec in specs] for name, specs in upstream.items()}
    assets = [each.build(key_prefix, keys) for each in declared_in("sojourn_assets", StageAsset)]
    job = refresh_job(assets)
    return dg.Definitions(
        assets=[*{spec.key: spec for specs in upstream.values() for spec in specs}.values(), *assets],
        jobs=[job],
        sensors=[arrivals_sensor(job, settings)],
        schedules=[sweep_schedule(job, settings)],
        resources={
            "studies": StudyFolders(folder=str(folder), quiet_seconds=quiet_seconds),
            LOADER: table_loader(folder),
        },
    )


@dg.definitions
def defs() -> dg.Definitions:
    own = build_defs(os.getenv("SOJOURN_STUDIES", "."), **Settings.from_environment().model_dump())
    return dg.Definitions.merge(
        own, dg.Definitions(executor=dg.in_process_executor)
    )  # for runs from the graph
