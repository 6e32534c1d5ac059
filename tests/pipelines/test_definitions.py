import dataclasses
import shutil

import dagster as dg
import pytest

from plants import deliver, edit, events, make_study, stored
from sojourn.refresh.run import all_stages
from sojourn.stages.run import stages
from sojourn.store.layout import Store
from sojourn.tables.output import Output
from sojourn_assets.factory import BAD_INPUT_TAG
from sojourn_assets.partitions import STUDIES, partition_key
from sojourn_pipelines import automation
from sojourn_pipelines.definitions import build_defs
from sojourn_pipelines.home import prepare_home


@pytest.fixture
def instance():
    with dg.DagsterInstance.ephemeral() as instance:
        yield instance


@pytest.fixture
def home(tmp_path):
    """An instance on disk, which sensors and schedules need."""
    with dg.DagsterInstance.from_config(str(prepare_home(tmp_path, tmp_path))) as instance:
        yield instance


def materialize(folder, instance, *only):
    instance.add_dynamic_partitions("studies", [folder.name])
    job = build_defs(folder.parent, quiet_seconds=0).resolve_job_def("refresh_study")
    selection = [dg.AssetKey(name) for name in only] or None
    return job.execute_in_process(
        instance=instance, partition_key=folder.name, asset_selection=selection, raise_on_error=False
    )


def materialized(result):
    events = result.get_asset_materialization_events()
    return {event.asset_key.path[0]: event.materialization for event in events}


def failed_checks(result):
    return {check.check_name: check for check in result.get_asset_check_evaluations() if not check.passed}


def requests(folder, instance, quiet=0):
    defs = build_defs(folder, quiet_seconds=quiet)
    reference = instance.get_ref()
    with dg.build_sensor_context(
        instance_ref=reference, definitions=defs, resources=defs.resources
    ) as context:
        return defs.resolve_sensor_def("arrivals").evaluate_tick(context).run_requests


def test_every_step_is_a_described_partitioned_asset(tmp_path):
    defs = build_defs(tmp_path)
    dg.Definitions.validate_loadable(defs)
    specs = {spec.key.path[0]: spec for spec in defs.resolve_all_asset_specs()}
    assert specs.keys() == set(all_stages())

    def lineage(name):
        parents = {dep.asset_key.path[0] for dep in specs[name].deps}
        return parents.union(*map(lineage, parents))

    assert lineage("report") == specs.keys() - {"report"}
    assert lineage("fit_tests").isdisjoint({"state_reliability", "risk"})
    for name, stage in stages().items():
        assert {dep.asset_key.path[0] for dep in specs[name].deps} == set(stage.upstream)
        assert stage.function.__module__ == f"sojourn.stages.{specs[name].group_name[2:]}.{name}"
    for spec in specs.values():
        assert spec.description
        assert spec.partitions_def == STUDIES


def test_a_run_shows_metadata_reuse_and_checks(station, instance):
    edit(station, "renewal:", "risk: {min_risk_time: 50}\nrenewal:")
    result = materialize(station, instance)
    assets = materialized(result)
    assert result.success
    assert assets.keys() == set(all_stages())
    assert assets["sojourns"].metadata["reused"].value
    assert not assets["headline"].metadata["reused"].value
    assert assets["sojourns"].metadata["dagster/row_count"].value == len(stored(station)["sojourns"])
    assert assets["risk"].metadata["newest input files"].records[0].data["file"] == "first.csv"
    assert failed_checks(result)["risk_time_meets_limit"].severity == dg.AssetCheckSeverity.WARN


def test_a_broken_study_fails_its_run_as_bad_input(station, instance):
    edit(station, "copies", "copys")
    result = materialize(station, instance)
    assert "line 7" in result.get_step_failure_events()[0].step_failure_data.error.message
    assert BAD_INPUT_TAG in instance.get_run_by_id(result.run_id).tags
    assert not Store(station).has_writer()


def test_a_bad_file_beside_good_ones_fails_the_check_but_not_the_run(station, instance):
    deliver(station, "bad", events(3).assign(state="bost"))
    result = materialize(station, instance, "raw_logs", "sojourns")
    assert result.success
    rows = [record.data for record in failed_checks(result)["rows_are_valid"].metadata["findings"].records]
    assert ("bad.csv", "2", "state") in [(row["file"], row["row"], row["column"]) for row in rows]


def test_with_no_good_file_the_check_blocks_and_no_selection_gets_round_it(tmp_path, instance):
    folder = make_study(tmp_path / "station", bad=events(3).assign(state="bost"))
    result = materialize(folder, instance)
    assert failed_checks(result)["rows_are_valid"].severity == dg.AssetCheckSeverity.ERROR
    assert materialized(result).keys() <= {"component_laws", "state_reliability"}  # which need no log
    assert not materialize(folder, instance, "published_results").success
    assert not Store(folder).tables.exists()


@pytest.mark.parametrize(
    ("name", "table", "column", "check"),
    [
        ("transition_counts", "counts", "count", "counts_are_valid"),
        ("transition_probabilities", "transitions", "probability", "probabilities_are_valid"),
    ],
)
def test_a_stage_gone_wrong_is_stopped_by_its_suite(
    station, instance, monkeypatch, name, table, column, check
):
    stage = stages()[name]

    def wrong(**inputs):
        tables = stage.function(**inputs).tables
        return Output({**tables, table: tables[table].assign(**{column: -tables[table][column]})})

    monkeypatch.setitem(stages(), name, dataclasses.replace(stage, function=wrong))
    deliver(station, "second", events()[80:])
    result = materialize(station, instance)
    assert failed_checks(result)[check].metadata["findings"].records[0].data["column"] == column
    assert "limit_probabilities" not in materialized(result)
    assert stored(station).version.number == 1


def record_run(instance, folder, request, status, **tags):
    job = build_defs(folder).resolve_job_def("refresh_study")
    instance.add_dynamic_partitions("studies", [request.partition_key])
    run = instance.create_run_for_job(
        job, tags=request.tags | tags, status=dg.DagsterRunStatus(status), op_selection=["report"]
    )
    instance.report_engine_event("started", run)
    return run


def test_the_sensor_asks_for_just_the_studies_that_changed(station, home):
    folder = station.parent
    make_study(folder / "broken", "format: 1")
    assert requests(folder, home, quiet=3600) == []
    broken, good = requests(folder, home)
    record_run(home, folder, broken, "FAILURE", **{BAD_INPUT_TAG: "true"})
    record_run(home, folder, good, "SUCCESS")
    (station / "logs/.hidden.csv").write_text("x")
    assert requests(folder, home) == []
    for change in (lambda: deliver(station, "second", events()[80:]), (station / "logs/second.csv").unlink):
        change()
        (request,) = requests(folder, home)
        assert request.partition_key == "station"
        record_run(home, folder, request, "SUCCESS")


def test_the_sensor_ends_a_killed_run_and_retries_a_few_times(station, home, monkeypatch):
    monkeypatch.setattr(automation, "SILENCE_SECONDS", -1)
    for _ in range(automation.ATTEMPTS):
        (request,) = requests(station.parent, home)
        run = record_run(home, station.parent, request, "STARTED")
        with Store(station).writing():
            assert requests(station.parent, home) == []
    assert requests(station.parent, home) == []
    assert home.get_run_by_id(run.run_id).status == dg.DagsterRunStatus.FAILURE


def test_the_schedule_sweeps_every_study(station, home):
    odd = shutil.copytree(station, station.with_name("wait...what"), symlinks=True)
    defs = build_defs(station.parent, schedule="*/5 * * * *")
    sweep = defs.resolve_schedule_def("sweep")
    repository = defs.get_repository_def()
    with dg.build_schedule_context(home, resources=defs.resources, repository_def=repository) as context:
        asked = [request.partition_key for request in sweep.evaluate_tick(context).run_requests]
    assert sweep.cron_schedule == "*/5 * * * *"
    assert asked == ["station", partition_key(odd.name)]
