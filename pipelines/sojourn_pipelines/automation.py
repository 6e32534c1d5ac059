"""The sensor and the schedule. They keep no state: Dagster's record of runs says what has been tried."""

import time
from collections.abc import Iterator
from itertools import takewhile

import dagster as dg

from sojourn.refresh.intake import inputs_stamp
from sojourn.store.layout import Store
from sojourn_assets.factory import BAD_INPUT_TAG, INPUTS_TAG
from sojourn_assets.partitions import STUDIES
from sojourn_pipelines.jobs import refresh_study
from sojourn_pipelines.resources import StudyFolders

ATTEMPTS = 3
SILENCE_SECONDS = 30  # far longer than a live run goes without holding its study's lock

_PARTITION_TAG = "dagster/partition"
_Status = dg.DagsterRunStatus
_UNDER_WAY = [_Status.QUEUED, _Status.STARTING, _Status.STARTED, _Status.CANCELING]


def arrivals_sensor(interval_seconds: int) -> dg.SensorDefinition:
    @dg.sensor(
        job=refresh_study,
        minimum_interval_seconds=interval_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def arrivals(context: dg.SensorEvaluationContext, studies: StudyFolders) -> dg.SensorResult:
        """Runs a study that is new or whose files changed, and retries one that crashed."""
        stores = studies.stores()
        busy = set(_busy_studies(context.instance, stores))
        requests = []
        for key, store in stores.items():
            try:
                inputs = None if key in busy else inputs_stamp(store, studies.quiet_seconds)
            except OSError as error:  # one study's folder must not stop the others
                context.log.warning(f"Cannot look at {key}: {error}")
                continue
            if inputs is not None and _is_due(context.instance, key, inputs):
                requests.append(dg.RunRequest(partition_key=key, tags={INPUTS_TAG: inputs}))
        new = sorted(stores.keys() - set(context.instance.get_dynamic_partitions("studies")))
        return dg.SensorResult(
            requests,
            skip_reason=None if requests else "Nothing new.",
            dynamic_partitions_requests=[STUDIES.build_add_request(new)] if new else [],
        )

    return arrivals


def sweep_schedule(cron: str) -> dg.ScheduleDefinition:
    @dg.schedule(cron_schedule=cron, job=refresh_study, default_status=dg.DefaultScheduleStatus.RUNNING)
    def sweep(context: dg.ScheduleEvaluationContext, studies: StudyFolders) -> list[dg.RunRequest]:
        """Runs every study, in case the sensor is off or has given one up."""
        stores = studies.stores()
        context.instance.add_dynamic_partitions("studies", list(stores))
        busy = set(_busy_studies(context.instance, stores))
        return [dg.RunRequest(run_key=key, partition_key=key) for key in stores if key not in busy]

    return sweep


def _is_due(instance: dg.DagsterInstance, key: str, inputs: str) -> bool:
    """Unless the study's last runs had these inputs, and ended well, met bad input, or failed too often."""
    runs = instance.get_runs(dg.RunsFilter(tags={_PARTITION_TAG: key}), limit=ATTEMPTS)
    recent = list(takewhile(lambda run: run.tags.get(INPUTS_TAG) == inputs, runs))
    settled = any(run.status != _Status.FAILURE or BAD_INPUT_TAG in run.tags for run in recent)
    return not settled and len(recent) < ATTEMPTS


def _busy_studies(instance: dg.DagsterInstance, stores: dict[str, Store]) -> Iterator[str]:
    """Those with a run under way. A killed run cannot report its end, but its lock is free: end it here."""
    for run in instance.get_runs(dg.RunsFilter(statuses=_UNDER_WAY)):
        key = run.tags.get(_PARTITION_TAG)
        if key is None or key not in stores:
            continue
        if run.status == _Status.STARTED and not stores[key].has_writer():
            last = instance.get_records_for_run(run.run_id, limit=1, ascending=False).records
            if last and time.time() - last[0].timestamp > SILENCE_SECONDS:
                instance.report_run_failed(
                    run, "The process of this run is gone. Its study will be run again."
                )
                continue
        yield key
