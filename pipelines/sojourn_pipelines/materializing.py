"""Runs an open study through Dagster, in this process, so that the UI has the run."""

import dagster as dg

from sojourn.refresh.run import StudyRun
from sojourn_assets.names import partition_key, partitions_name
from sojourn_assets.run_tags import opening_tags
from sojourn_pipelines.definitions import build_defs
from sojourn_pipelines.event_log import connections_kept
from sojourn_pipelines.home import prepare_home
from sojourn_pipelines.jobs import JOB, console_log
from sojourn_pipelines.resources import OpenStudy
from sojourn_pipelines.run_history import purge
from sojourn_pipelines.settings import Settings


def materialize(run: StudyRun, settings: Settings, verbose: bool) -> None:
    """Raises what stopped the run."""
    store = run.intake.store
    key = partition_key(store.name)
    job = build_defs(store.folder, key_prefix=settings.key_prefix).resolve_job_def(JOB)
    with dg.DagsterInstance.from_config(str(prepare_home(store.folder.parent, store.results))) as instance:
        instance.add_dynamic_partitions(partitions_name(settings.key_prefix), [key])
        with connections_kept(instance):
            result = job.execute_in_process(
                instance=instance,
                partition_key=key,
                resources={"studies": OpenStudy(run)},
                run_config=console_log("DEBUG" if verbose else "CRITICAL"),
                raise_on_error=False,
                tags=opening_tags(store),
            )
        purge(instance, {key: store}, settings.keep_runs_days)
    if run.failure is not None:
        raise run.failure
    if not result.success:
        errors = [
            error for event in result.get_step_failure_events() if (error := event.step_failure_data.error)
        ]
        if not errors or any("Interrupt" in str(error.cls_name) for error in errors):
            raise KeyboardInterrupt  # which Dagster took for a step's failure
        raise RuntimeError((errors[0].cause or errors[0]).message.strip())
