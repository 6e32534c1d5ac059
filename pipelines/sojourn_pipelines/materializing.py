"""Runs an open study through Dagster, in this process, so that the UI has the run."""

import dagster as dg

from sojourn.refresh.run import StudyRun
from sojourn_assets.partitions import partition_key
from sojourn_pipelines.definitions import build_defs
from sojourn_pipelines.home import prepare_home
from sojourn_pipelines.jobs import console_log, refresh_study
from sojourn_pipelines.resources import OpenStudy


def materialize(run: StudyRun, verbose: bool) -> None:
    """Raises what stopped the run."""
    store = run.intake.store
    key = partition_key(store.name)
    job = build_defs(store.folder).resolve_job_def(refresh_study.name)
    with dg.DagsterInstance.from_config(str(prepare_home(store.folder.parent, store.results))) as instance:
        instance.add_dynamic_partitions("studies", [key])
        result = job.execute_in_process(
            instance=instance,
            partition_key=key,
            resources={"studies": OpenStudy(run)},
            run_config=console_log("DEBUG" if verbose else "CRITICAL"),
            raise_on_error=False,
        )
    if run.failure is not None:
        raise run.failure
    if not result.success:
        errors = [
            error for event in result.get_step_failure_events() if (error := event.step_failure_data.error)
        ]
        if not errors or any("Interrupt" in str(error.cls_name) for error in errors):
            raise KeyboardInterrupt  # which Dagster took for a step's failure
        raise RuntimeError((errors[0].cause or errors[0]).message.strip())
