"""The sensor and the schedule. They keep no state: Dagster's record of runs says what has been tried."""

import time
from pathlib import Path

import dagster as dg
from dagster._core.definitions.unresolved_asset_job_definition import UnresolvedAssetJobDefinition

from sojourn.findings import InputError
from sojourn.refresh import alerts
from sojourn.refresh.intake import inputs_stamp
from sojourn.refresh.pulling import pull_if_free
from sojourn.refresh.standing import refresh_stamp
from sojourn.store.layout import Store
from sojourn_assets.names import partitions_name, study_partitions
from sojourn_assets.run_tags import INPUTS_TAG, PUBLISHED_TAG, STUDY_TAG, study_tag
from sojourn_pipelines import run_history
from sojourn_pipelines.indexing import keep_indexes
from sojourn_pipelines.resources import StudyFolders
from sojourn_pipelines.settings import Settings

PULL_SECONDS = 20  # for all studies, of the 60 that Dagster gives a look. Their runs pull the rest


def arrivals_sensor(job: UnresolvedAssetJobDefinition, settings: Settings) -> dg.SensorDefinition:
    @dg.sensor(
        job=job,
        minimum_interval_seconds=settings.sensor_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def arrivals(context: dg.SensorEvaluationContext, studies: StudyFolders) -> dg.SensorResult:
        """Pulls the sources, runs a study that is new or changed, retries one that crashed, and alerts."""
        instance, stores, deadline = context.instance, studies.stores(), time.monotonic() + PULL_SECONDS
        busy = set(run_history.busy_studies(instance, stores))
        requests, unsent = [], None
        for key, store in stores.items():
            if study_tag(store) in busy or store.has_writer():
                continue
            try:
                stamp, troubles = _look(instance, store, studies.quiet_seconds, deadline - time.monotonic())
                unsent = unsent or alerts.announce(store, troubles)  # a dead webhook costs one wait a look
            except (OSError, InputError) as error:  # one study's folder must not stop the others
                context.log.warning(f"Cannot look at {key}: {error}")
                continue
            if stamp is not None:
                requests.append(
                    dg.RunRequest(partition_key=key, tags={INPUTS_TAG: stamp, STUDY_TAG: study_tag(store)})
                )
        if unsent:
            context.log.warning(str(unsent))
        keep_indexes([Path(studies.folder)])  # records go stale, and a killed run cannot renew it
        run_history.purge(instance, stores, settings.keep_runs_days)
        new = sorted(
            stores.keys() - set(instance.get_dynamic_partitions(partitions_name(settings.key_prefix)))
        )
        return dg.SensorResult(
            requests,
            skip_reason=None if requests else "Nothing new.",
            dynamic_partitions_requests=[study_partitions(settings.key_prefix).build_add_request(new)]
            if new
            else [],
        )

    return arrivals


def sweep_schedule(job: UnresolvedAssetJobDefinition, settings: Settings) -> dg.ScheduleDefinition:
    @dg.schedule(cron_schedule=settings.schedule, job=job, default_status=dg.DefaultScheduleStatus.RUNNING)
    def sweep(context: dg.ScheduleEvaluationContext, studies: StudyFolders) -> list[dg.RunRequest]:
        """Runs every study, in case the sensor is off or has given one up."""
        stores = studies.stores()
        context.instance.add_dynamic_partitions(partitions_name(settings.key_prefix), list(stores))
        busy = set(run_history.busy_studies(context.instance, stores))
        return [
            dg.RunRequest(run_key=key, partition_key=key, tags={STUDY_TAG: study_tag(store)})
            for key, store in stores.items()
            if study_tag(store) not in busy
        ]

    return sweep


def _look(
    instance: dg.DagsterInstance, store: Store, quiet_seconds: float, pull_seconds: float
) -> tuple[str | None, alerts.Troubles]:
    """The stamp of the run that is due, if one is, and what is known of the study's troubles."""
    notices = pull_if_free(store, max(pull_seconds, 0))
    troubles = alerts.source_troubles(notices)
    if (files := inputs_stamp(store, quiet_seconds)) is None:
        return None, troubles
    stamp = refresh_stamp(store, files, notices)
    tried = run_history.attempts(instance, store, stamp)
    # A busy study has newer inputs at every look. Its last run counts, unless the webhook has later news.
    last = tried[0] if tried else run_history.last_since(instance, store, alerts.last_told(store))
    if last and last.status == dg.DagsterRunStatus.FAILURE:
        troubles |= alerts.run_troubles(run_history.failure_of(instance, last))
    elif last and PUBLISHED_TAG in last.tags:
        troubles |= alerts.run_troubles(None)
    return stamp if run_history.is_due(tried) else None, troubles
