"""What Dagster's record says of Sojourn's own runs. No other job's run is read or touched."""

import socket
import time
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime, timedelta
from itertools import takewhile
from pathlib import Path

import dagster as dg
from dagster._core.storage.event_log import SqlEventLogStorage, SqliteEventLogStorage
from dagster._core.storage.event_log.schema import AssetCheckExecutionsTable

from sojourn.store.layout import Store
from sojourn_assets.run_tags import BAD_INPUT_TAG, HOST_TAG, INPUTS_TAG, PUBLISHED_TAG, STUDY_TAG, study_tag
from sojourn_pipelines.jobs import JOB

ATTEMPTS = 3
SILENCE_SECONDS = 30  # far longer than a live run goes without holding its study's lock
PURGE_SECONDS = 10  # at one go; the rest waits for the next

_PARTITION_TAG = "dagster/partition"
_Status = dg.DagsterRunStatus
_UNDER_WAY = [_Status.QUEUED, _Status.STARTING, _Status.STARTED, _Status.CANCELING]
_FINISHED = [_Status.SUCCESS, _Status.FAILURE, _Status.CANCELED]


def attempts(instance: dg.DagsterInstance, store: Store, stamp: str) -> list[dg.DagsterRun]:
    """The study's last runs, newest first, as far back as they were for this stamp."""
    runs = instance.get_runs(_runs_of(study_tag(store)), limit=2 * ATTEMPTS)
    stamped = (run for run in runs if INPUTS_TAG in run.tags)  # not a sweep's that was cancelled in the queue
    return list(takewhile(lambda run: stamp in (run.tags[INPUTS_TAG], run.tags.get(PUBLISHED_TAG)), stamped))


def last_since(instance: dg.DagsterInstance, store: Store, moment: float) -> dg.DagsterRun | None:
    """The study's last run, for whatever inputs, if it ended after this Unix time."""
    records = instance.get_run_records(_runs_of(study_tag(store)), limit=1)
    return next((each.dagster_run for each in records if (each.end_time or 0) > moment), None)


def is_due(tried: list[dg.DagsterRun]) -> bool:
    """Unless one of the attempts published, met bad input or was terminated, or too many have failed."""
    settled = any(
        {PUBLISHED_TAG, BAD_INPUT_TAG} & run.tags.keys() or run.status == _Status.CANCELED for run in tried
    )
    return not settled and len(tried) < ATTEMPTS


def failure_of(instance: dg.DagsterInstance, run: dg.DagsterRun) -> str:
    """Why a failed run failed."""
    kinds = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.RUN_FAILURE}
    for record in instance.get_records_for_run(run.run_id, of_type=kinds, limit=1).records:
        event = record.event_log_entry.get_dagster_event()
        error = getattr(event.event_specific_data, "error", None)
        return ((error.cause or error).message if error else event.message or "").strip()
    return "The run failed."


def busy_studies(instance: dg.DagsterInstance, stores: Mapping[str, Store]) -> Iterator[str]:
    """The `study_tag` of each with a run under way.

    A killed run cannot report its end, and would hold a place in the queue for ever. Its lock is free, so it
    is ended here: also that of a study which is not served here, if it ran on this machine.
    """
    served = {study_tag(store): store for store in stores.values()}
    for run in instance.get_runs(dg.RunsFilter(job_name=JOB, statuses=_UNDER_WAY)):
        folder = _folder_of(run, stores)
        if folder is None:
            continue
        in_reach = folder in served or run.tags.get(HOST_TAG) == socket.gethostname()
        if in_reach and _is_dead(instance, run, served.get(folder) or Store(Path(folder))):
            instance.report_run_failed(run, "The process of this run is gone. Its study will be run again.")
        else:
            yield folder


def purge(instance: dg.DagsterInstance, stores: Mapping[str, Store], days: float) -> None:
    """Delete these studies' finished runs of over so many days ago, but for each one's last. 0 keeps all."""
    if not days:
        return
    deadline, served = time.monotonic() + PURGE_SECONDS, set(map(study_tag, stores.values()))
    old = dg.RunsFilter(job_name=JOB, statuses=_FINISHED, created_before=datetime.now(UTC) - timedelta(days))
    last = {folder: _last_run(instance, folder) for folder in served} if instance.get_runs_count(old) else {}
    for run in _oldest_first(instance, old):
        if time.monotonic() > deadline:
            return
        if (folder := _folder_of(run, stores)) in last and run.run_id != last[folder]:
            _delete(instance, run.run_id)


def _oldest_first(instance: dg.DagsterInstance, filters: dg.RunsFilter) -> Iterable[dg.DagsterRun]:
    cursor = None
    while runs := instance.get_runs(filters, cursor=cursor, limit=200, ascending=True):
        yield from runs
        cursor = next((run.run_id for run in reversed(runs) if instance.has_run(run.run_id)), cursor)


def _last_run(instance: dg.DagsterInstance, folder: str) -> str | None:
    return next(iter(instance.get_run_ids(_runs_of(folder), limit=1)), None)


def _runs_of(folder: str) -> dg.RunsFilter:
    return dg.RunsFilter(job_name=JOB, tags={STUDY_TAG: folder})


def _folder_of(run: dg.DagsterRun, stores: Mapping[str, Store]) -> str | None:
    """A run from the UI has no tag until it opens its study, and one of an earlier release never has."""
    store = stores.get(run.tags.get(_PARTITION_TAG, ""))
    return run.tags.get(STUDY_TAG) or (study_tag(store) if store else None)


def _is_dead(instance: dg.DagsterInstance, run: dg.DagsterRun, store: Store) -> bool:
    if run.status != _Status.STARTED or store.has_writer():
        return False
    last = instance.get_records_for_run(run.run_id, limit=1, ascending=False).records
    return bool(last) and time.time() - last[0].timestamp > SILENCE_SECONDS


def _delete(instance: dg.DagsterInstance, run_id: str) -> None:
    """Dagster leaves a deleted run's check results, and under SQLite its emptied file at full size."""
    events = instance.event_log_storage
    if isinstance(events, SqlEventLogStorage):
        with events.index_connection() as connection:
            checks = AssetCheckExecutionsTable
            connection.execute(checks.delete().where(checks.c.run_id == run_id))
    instance.delete_run(run_id)
    if isinstance(events, SqliteEventLogStorage):
        for ending in ("", "-wal", "-shm"):
            Path(events.path_for_shard(run_id) + ending).unlink(missing_ok=True)
