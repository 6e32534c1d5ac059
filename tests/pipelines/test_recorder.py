"""`sojourn run` on one study has a second process keep Dagster's record, which must lose nothing by it."""

import dataclasses
import shutil
import signal
import subprocess

import dagster as dg
import pytest
import sqlalchemy as sa

from kills import SOJOURN
from plants import deliver, events, make_study, stored
from sojourn.stages.run import stages
from sojourn.store.layout import Store
from sojourn_assets.run_tags import BAD_INPUT_TAG, PUBLISHED_TAG
from sojourn_pipelines import outcome
from sojourn_pipelines.event_log import connections_kept
from sojourn_pipelines.home import HOME, prepare_home

Kind = dg.DagsterEventType


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(outcome, "QUIET_SECONDS", 0)


def record(folder):
    """The study's only run, and its events' data by kind."""
    with dg.DagsterInstance.from_config(str(folder.parent / HOME)) as instance:
        (run,) = instance.get_runs()
        kinds = {kind: [] for kind in Kind}
        for entry in instance.all_logs(run.run_id):
            if event := entry.dagster_event:
                kinds[event.event_type].append((event.step_key, event.event_specific_data))
    return run, kinds


def shown(folder):
    """All that the UI shows of the assets and checks, but for times and paths."""
    _, kinds = record(folder)
    assets = {
        data.materialization.asset_key: (
            data.materialization.tags["dagster/data_version"],
            {
                name: value
                for name, value in data.materialization.metadata.items()
                if name not in ("seconds", "reused stages") and not isinstance(value, dg.PathMetadataValue)
            },
        )
        for _, data in kinds[Kind.ASSET_MATERIALIZATION]
    }
    checks = {
        data.check_name: (data.passed, data.severity, data.metadata)
        for _, data in kinds[Kind.ASSET_CHECK_EVALUATION]
    }
    return assets, checks, {step for step, _ in kinds[Kind.STEP_FAILURE]}


@pytest.mark.slow
def test_the_record_is_that_of_a_run_in_one_process(station, tmp_path):
    deliver(station, "second", events()[80:])
    twin = shutil.copytree(station, tmp_path / "twin/station", symlinks=True)
    assert outcome.refresh(station, False, alone=True).code == outcome.refresh(twin, False, False).code == 0
    assert shown(station) == shown(twin)
    metadata = shown(station)[0][dg.AssetKey("sojourns")][1]
    assert metadata["dagster/row_count"].value == len(stored(station)["sojourns"]) > 100
    run, _ = record(station)
    assert run.is_success
    assert PUBLISHED_TAG in run.tags


@pytest.mark.slow
def test_bad_input_fails_its_own_asset_and_blocking_check(tmp_path):
    folder = make_study(tmp_path / "station", log=events().replace("flush", "unheard of"))
    result = outcome.refresh(folder, False, alone=True)
    assert result.code == 2
    assert "unheard of" in result.findings[0].message
    assets, checks, failed = shown(folder)
    assert failed == {"raw_logs"}
    assert checks["rows_are_valid"][:2] == (False, dg.AssetCheckSeverity.ERROR)
    assert dg.AssetKey("raw_failures") in assets
    assert BAD_INPUT_TAG in record(folder)[0].tags


@pytest.mark.slow
def test_a_fault_in_a_stage_reaches_the_user_and_the_record(station, monkeypatch):
    def faulty(**_):
        raise ArithmeticError("no number", lambda: "which cannot be pickled")

    monkeypatch.setitem(stages(), "forecast", dataclasses.replace(stages()["forecast"], function=faulty))
    deliver(station, "second", events()[80:])
    result = outcome.refresh(station, False, alone=True)
    assert result.code == 1
    assert "stopped on ArithmeticError" in result.findings[0].message
    ((step, failure),) = record(station)[1][Kind.STEP_FAILURE]
    assert step == "forecast"
    assert "in faulty" in failure.error.cause.message
    assert stored(station).version.number == 1


@pytest.mark.slow
def test_a_record_that_cannot_be_kept_is_said_and_costs_no_result(station):
    (station.parent / HOME).mkdir()
    (station.parent / HOME / "dagster.yaml").write_text("no_such_setting: 1")
    deliver(station, "second", events()[80:])
    result = outcome.refresh(station, False, alone=True)
    assert result.code == 1
    assert "Dagster has no whole record of the run" in result.findings[0].message
    assert stored(station).version.number == 2


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_run_that_is_ended_leaves_no_process_lock_or_open_record(station, ending):
    deliver(station, "second", events()[80:])
    with subprocess.Popen(
        [*SOJOURN, "run", station],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        next(line for line in process.stderr if b"[ 1/" in line)
        process.send_signal(ending)
        assert b"Traceback" not in process.communicate()[1]  # which waits for both processes
    assert not Store(station).has_writer()
    assert record(station)[0].is_failure


def test_the_event_log_is_opened_once_and_left_as_it_was(tmp_path):
    opened = []

    def count(*_):
        opened.append(1)

    def connections():
        opened.clear()
        for number in range(20):
            instance.add_dynamic_partitions("studies", [str(number)])
        return len(opened)

    with dg.DagsterInstance.from_config(str(prepare_home(tmp_path, tmp_path))) as instance:
        sa.event.listen(sa.Pool, "connect", count)
        try:
            with connections_kept(instance):
                connections()
                assert connections() == 0
            assert connections() >= 20
        finally:
            sa.event.remove(sa.Pool, "connect", count)
        assert len(instance.get_dynamic_partitions("studies")) == 20
