import dataclasses

import dagster as dg
import pytest

from learnt_studies import write_study
from plants import STUDY, deliver, edit, events, make_study, stored
from sojourn.refresh.run import all_stages
from sojourn.stages.run import stages
from sojourn.store.layout import Store
from sojourn.tables.output import Output
from sojourn_assets.names import study_partitions
from sojourn_assets.run_tags import BAD_INPUT_TAG
from sojourn_pipelines.definitions import build_defs


@pytest.fixture
def instance():
    with dg.DagsterInstance.ephemeral() as instance:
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


def test_every_step_is_a_described_partitioned_asset(tmp_path):
    defs = build_defs(tmp_path)
    dg.Definitions.validate_loadable(defs)
    specs = {spec.key.path[0]: spec for spec in defs.resolve_all_asset_specs()}
    folders = {"raw_logs": "logs_folder", "raw_failures": "failures_folder"}
    assert all(not specs.pop(folder).deps for folder in folders.values())
    assert specs.keys() == set(all_stages())

    def lineage(name):
        parents = {dep.asset_key.path[0] for dep in specs[name].deps} - {*folders.values()}
        return parents.union(*map(lineage, parents))

    assert lineage("report") == specs.keys() - {"report"}
    assert lineage("fit_tests").isdisjoint({"state_reliability", "risk"})
    for name, stage in stages().items():
        assert {dep.asset_key.path[0] for dep in specs[name].deps} == {
            *(stage.upstream or [folders.get(name)])
        } - {None}
        assert stage.function.__module__ == f"sojourn.stages.{specs[name].group_name[2:]}.{name}"
    for spec in specs.values():
        assert spec.description
        assert spec.partitions_def == study_partitions()


def test_a_run_shows_metadata_reuse_and_checks(station, instance):
    edit(station, "renewal:", "risk: {min_risk_time: 50}\nrenewal:")
    result = materialize(station, instance)
    assets = materialized(result)
    assert result.success
    assert assets.keys() == {*all_stages(), "logs_folder", "failures_folder"}
    assert assets["logs_folder"].metadata["deliveries"].value == 1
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
    no_log = {"failures_folder", "raw_failures", "failures"}
    assert materialized(result).keys() <= {*no_log, "component_laws", "repair_laws", "state_reliability"}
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


def test_folders_and_sources_are_upstream_of_the_raw_logs(tmp_path):
    source = "sources: {plant db: {url_env: PLANT_DB, table: states, cursor: id}}"
    for name, text in {"north": STUDY + source, "south": STUDY + source, "broken": "format: 1"}.items():
        make_study(tmp_path / name, text)
    specs = {spec.key.path[0]: spec for spec in build_defs(tmp_path).resolve_all_asset_specs()}
    assert {dep.asset_key.path[0] for dep in specs["raw_logs"].deps} == {"logs_folder", "source_plant_db"}
    assert specs["source_plant_db"].metadata["studies"] == "north: plant db\nsouth: plant db"


@pytest.mark.slow
def test_a_stale_study_and_a_source_that_is_down_each_fail_a_check(station, instance):
    assert (
        failed_checks(materialize(station, instance))
        .keys()
        .isdisjoint({"records_are_fresh", "sources_are_current"})
    )
    source = "sources: {historian: {url_env: NOT_SET, table: states, cursor: id}}"
    edit(station, "renewal:", f"stale_after: 1 h\n{source}\nrenewal:")
    result = materialize(station, instance)
    assert result.success
    assert failed_checks(result).keys() >= {"records_are_fresh", "sources_are_current"}


def test_a_rate_that_the_records_contradict_fails_a_check(tmp_path, instance):
    folder = write_study(tmp_path / "station", "age,failed,count\n10,yes,9\n", seal={"rate": 0.001})
    result = materialize(folder, instance, "component_laws")
    assert result.success
    (found,) = failed_checks(result)["rates_match_the_records"].metadata["findings"].records
    assert "about 0.09 times" in found.data["message"]
