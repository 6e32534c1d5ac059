"""The sensor and the schedule, over a real record of runs."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import dagster as dg
import pytest

from plants import deliver, edit, events, make_study, refresh
from sojourn.refresh import intake
from sojourn.store.layout import Store
from sojourn_assets.names import partition_key
from sojourn_assets.run_tags import BAD_INPUT_TAG, HOST_TAG, PUBLISHED_TAG, STUDY_TAG, opening_tags
from sojourn_pipelines import outcome, run_history
from sojourn_pipelines.definitions import build_defs
from sojourn_pipelines.home import prepare_home

pytestmark = pytest.mark.slow

Status = dg.DagsterRunStatus


@pytest.fixture
def home(tmp_path):
    """An instance on disk, which sensors and schedules need."""
    with dg.DagsterInstance.from_config(str(prepare_home(tmp_path, tmp_path))) as instance:
        yield instance


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(run_history, "SILENCE_SECONDS", -1)


def requests(folder, instance, quiet=0, **settings):
    defs = build_defs(folder, quiet_seconds=quiet, **settings)
    with dg.build_sensor_context(
        instance_ref=instance.get_ref(), definitions=defs, resources=defs.resources
    ) as context:
        return defs.resolve_sensor_def("arrivals").evaluate_tick(context).run_requests


def record_run(instance, tags, status, job="refresh_study"):
    run = instance.add_run(dg.DagsterRun(job, tags=tags, status=Status(status)))
    instance.report_engine_event("started", run)
    return run


def published(request):
    return request.tags | {PUBLISHED_TAG: "by any version"}


def execute(folder, instance, tags=None):
    instance.add_dynamic_partitions("studies", [folder.name])
    job = build_defs(folder, quiet_seconds=0).resolve_job_def("refresh_study")
    return job.execute_in_process(
        instance=instance, partition_key=folder.name, tags=tags, raise_on_error=False
    )


def test_the_sensor_asks_for_just_the_studies_that_changed(station, home):
    folder = station.parent
    make_study(folder / "broken", "format: 1")
    assert requests(folder, home, quiet=3600) == []
    broken, good = requests(folder, home)
    record_run(home, broken.tags | {BAD_INPUT_TAG: "true"}, "FAILURE")
    record_run(home, published(good), "SUCCESS")
    (station / "logs/.hidden.csv").write_text("x")
    assert requests(folder, home) == []
    for change in (lambda: deliver(station, "second", events()[80:]), (station / "logs/second.csv").unlink):
        change()
        (request,) = requests(folder, home)
        assert request.partition_key == "station"
        record_run(home, published(request), "SUCCESS")


def test_the_sensor_ends_a_killed_run_and_retries_a_few_times(station, home, impatient):
    for _ in range(run_history.ATTEMPTS):
        (request,) = requests(station.parent, home)
        run = record_run(home, request.tags, "STARTED")
        with Store(station).writing():
            assert requests(station.parent, home) == []
    assert requests(station.parent, home) == []
    assert home.get_run_by_id(run.run_id).status == Status.FAILURE


def test_a_terminated_run_is_not_started_again(station, home):
    (request,) = requests(station, home)
    record_run(home, request.tags, "CANCELED")
    record_run(home, {STUDY_TAG: request.tags[STUDY_TAG]}, "CANCELED")  # the schedule's, in the queue
    assert requests(station, home) == []


def test_a_run_by_other_code_than_the_sensors_settles_what_it_was_asked(station, home, monkeypatch):
    def old_sensor():
        with monkeypatch.context() as patch:
            patch.setattr(intake, "code_version", lambda: "before the upgrade")
            return requests(station, home)

    (request,) = old_sensor()
    assert execute(station, home, request.tags).success
    assert old_sensor() == []
    assert requests(station, home) == []  # nor need the sensor repeat it once it is upgraded too


def test_a_restored_store_is_run_again_though_no_file_changed(station, home, tmp_path):
    root = Store(station).root
    shutil.copytree(root, tmp_path / ".backup")
    edit(station, "Made-up pump", "Another")
    assert execute(station, home).success
    assert requests(station, home) == []
    shutil.rmtree(root)
    shutil.copytree(tmp_path / ".backup", root)
    assert len(requests(station, home)) == 1


def test_other_jobs_runs_are_neither_ended_nor_waited_for(station, home, impatient):
    theirs = record_run(home, {"dagster/partition": "station"}, "STARTED", job="nightly_sales")
    mixed = record_run(home, opening_tags(Store(station)), "STARTED", job="theirs_with_our_assets")
    assert len(requests(station, home)) == 1
    assert [home.get_run_by_id(run.run_id).status for run in (theirs, mixed)] == [Status.STARTED] * 2


def test_studies_of_one_name_in_two_locations_do_not_trigger_each_other(station, home, tmp_path):
    twin = shutil.copytree(station, tmp_path / "elsewhere/station", symlinks=True)
    for folder in (station, twin):
        (request,) = requests(folder, home)
        record_run(home, published(request), "SUCCESS")
    assert requests(station, home) == requests(twin, home) == []


def test_the_killed_runs_of_studies_that_are_not_served_give_up_their_places(station, home, impatient):
    def running(name, **tags):
        store = Store(make_study(station.with_name(name)))
        return store, record_run(home, opening_tags(store) | tags, "STARTED").run_id

    (_, dead), (store, alive), (_, remote) = (
        running("dead"),
        running("alive"),
        running("remote", **{HOST_TAG: "another host"}),
    )
    with store.writing():
        requests(station, home)
    statuses = [home.get_run_by_id(run).status for run in (dead, alive, remote)]
    assert statuses == [Status.FAILURE, Status.STARTED, Status.STARTED]


def test_old_runs_are_purged_from_the_disk_but_for_the_last_and_other_jobs(station, home):
    theirs = record_run(home, {"dagster/partition": "station"}, "SUCCESS", job="nightly_sales").run_id
    first, last = (execute(station, home).run_id for _ in range(2))
    requests(station, home)
    assert home.has_run(first)
    assert requests(station, home, keep_runs_days=1e-9) == []
    assert {run.run_id for run in home.get_runs()} == {theirs, last}
    shards = Path(home.root_directory, "history/runs")
    assert [path.name for path in shards.glob(f"{first}*")] == []
    with closing(sqlite3.connect(shards / "index.db")) as index:
        for table in ("event_logs", "asset_check_executions"):
            assert {*index.execute(f"select run_id from {table}")} - {(theirs,)} == {(last,)}


def test_the_sensor_tells_the_webhook_of_a_failed_run_once_and_of_its_end(station, home, webhook):
    edit(station, "copies", "copys")
    (request,) = requests(station, home)
    execute(station, home, request.tags)
    assert requests(station, home) == requests(station, home) == []
    assert [(each["event"], each["status"]) for each in webhook.heard] == [("run_failed", "began")]
    assert "line 7" in webhook.heard[0]["message"]
    edit(station, "copys", "copies")
    execute(station, home, requests(station, home)[0].tags)
    requests(station, home)
    assert [each["status"] for each in webhook.heard] == ["began", "ended"]


def test_the_webhook_hears_of_each_run_although_newer_inputs_wait(station, home, webhook):
    (request,) = requests(station, home)
    home.report_run_failed(record_run(home, request.tags, "STARTED"))
    deliver(station, "second", events(20, seed=1))
    (request,) = requests(station, home)
    assert [each["status"] for each in webhook.heard] == ["began"]
    execute(station, home, request.tags)
    deliver(station, "third", events(20, seed=2))
    requests(station, home)
    assert [each["status"] for each in webhook.heard] == ["began", "ended"]


def test_an_older_run_does_not_end_a_failure_that_the_command_line_has_told(station, home, webhook):
    execute(station, home)
    edit(station, "copies", "copys")
    outcome.refresh(station, verbose=False, alone=False)
    requests(station, home)
    assert [each["status"] for each in webhook.heard] == ["began"]


def test_a_damaged_store_stops_no_other_study(station, home):
    other = shutil.copytree(station, station.with_name("other"), symlinks=True)
    refresh(other)
    Store(station).ledger.write_text("{")
    assert [request.partition_key for request in requests(station.parent, home)] == ["other", "station"]


def test_the_schedule_sweeps_every_study(station, home):
    odd = shutil.copytree(station, station.with_name("wait...what"), symlinks=True)
    defs = build_defs(station.parent, schedule="*/5 * * * *")
    sweep = defs.resolve_schedule_def("sweep")
    repository = defs.get_repository_def()
    with dg.build_schedule_context(home, resources=defs.resources, repository_def=repository) as context:
        asked = [request.partition_key for request in sweep.evaluate_tick(context).run_requests]
    assert sweep.cron_schedule == "*/5 * * * *"
    assert asked == ["station", partition_key(odd.name)]
