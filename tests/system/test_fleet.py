import os
import signal
import time

import dagster as dg
import pytest
import sqlalchemy as sa

from fleet import fleet, free_port, postgres
from kills import shown_version
from plants import assert_same_results, events, make_study, refresh, stored, wait_for
from sojourn.store.layout import Store
from sojourn_pipelines.event_log import connections_kept

pytestmark = pytest.mark.fleet


def test_every_study_finishes_once_though_a_worker_is_killed(tmp_path, monkeypatch):
    names = ["north", "south", "east"]
    for seed, name in enumerate(names):
        for where in ("fleet", "alone"):
            make_study(tmp_path / where / name, log=events(seed=seed))
    monkeypatch.setenv("SOJOURN_SENSOR_SECONDS", "2")
    with fleet(tmp_path / "fleet", free_port()) as started:
        for name, value in started.environment.items():
            monkeypatch.setenv(name, value)
        # A worker takes one run at a time, so with two studies locked both are in the middle of one.
        wait_for(lambda: sum(Store(tmp_path / "fleet" / name).has_writer() for name in names) == 2)
        os.killpg(started.workers[0].pid, signal.SIGKILL)
        with dg.DagsterInstance.get() as instance:

            def studies(status):
                runs = instance.get_runs(dg.RunsFilter(statuses=[status]))
                return sorted(run.tags["dagster/partition"] for run in runs)

            wait_for(lambda: studies(dg.DagsterRunStatus.SUCCESS) == sorted(names), seconds=400)
            assert len(studies(dg.DagsterRunStatus.FAILURE)) == 1
            assert instance.get_runs_count() == len(names) + 1
    for name in names:
        refresh(tmp_path / "alone" / name)
        assert (
            shown_version(tmp_path / "fleet" / name) == stored(tmp_path / "fleet" / name).version.number == 1
        )
        assert_same_results(stored(tmp_path / "fleet" / name), stored(tmp_path / "alone" / name))


def test_a_terminated_run_ends_as_cancelled_and_is_not_started_again(tmp_path, monkeypatch):
    store = Store(make_study(tmp_path / "station", log=events()))
    monkeypatch.setenv("SOJOURN_SENSOR_SECONDS", "2")
    with fleet(tmp_path, free_port()) as started:
        for name, value in started.environment.items():
            monkeypatch.setenv(name, value)
        with dg.DagsterInstance.get() as instance:
            wait_for(store.has_writer)
            (run,) = instance.get_runs()
            assert instance.run_coordinator.cancel_run(run.run_id)  # as the UI's Terminate does
            wait_for(lambda: instance.get_run_by_id(run.run_id).is_finished)
            time.sleep(12)  # two or more looks of the sensor
            assert [each.status for each in instance.get_runs()] == [dg.DagsterRunStatus.CANCELED]


def test_a_run_keeps_one_connection_to_the_event_log_and_outlives_its_loss(tmp_path):
    def server_process():
        with instance.event_log_storage.index_connection() as connection:
            return connection.scalar(sa.text("SELECT pg_backend_pid()"))

    with postgres() as url:
        (tmp_path / "dagster.yaml").write_text(f"storage: {{postgres: {{postgres_url: '{url}'}}}}")
        with dg.DagsterInstance.from_config(str(tmp_path)) as instance:
            with connections_kept(instance):
                kept = server_process()
                assert server_process() == kept
                with sa.create_engine(url, poolclass=sa.NullPool).connect() as other:
                    assert other.scalar(sa.text("SELECT pg_terminate_backend(:pid, 5000)"), {"pid": kept})
                assert server_process() != kept
            assert server_process() != server_process()
