"""The manual's example of a team's own assets."""

import re
import shutil

import dagster as dg
import pytest

from places import ROOT
from plants import deliver, events, make_study, stored
from sojourn import InputError
from sojourn_pipelines.definitions import build_defs, table_input


@pytest.mark.slow
def test_the_manuals_assets_take_tables_with_lineage_and_collide_with_nothing(station, tmp_path, monkeypatch):
    (tmp_path / "studies").mkdir()
    north, south = (
        shutil.copytree(station, tmp_path / "studies" / name, symlinks=True) for name in ("north", "south")
    )
    make_study(tmp_path / "studies/not yet run")
    deliver(north, "second", events()[80:])
    monkeypatch.chdir(tmp_path)
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/dagster.md").read_text(), re.DOTALL)
    exec(code.replace('key_prefix="plants"', 'key_prefix="plants", quiet_seconds=0'), names := {})
    defs = names["defs"]
    dg.Definitions.validate_loadable(defs)
    graph = defs.resolve_asset_graph()
    assert graph.get(dg.AssetKey("risk")).parent_keys == {dg.AssetKey(["plants", "published_results"])}
    assert {
        key.path[0] for key in defs.resolve_job_def("refresh_study").asset_layer.executable_asset_keys
    } == {"plants"}

    job = defs.resolve_implicit_global_asset_job_def()
    with dg.DagsterInstance.ephemeral() as instance:
        instance.add_dynamic_partitions("plants_studies", ["north"])
        together = [dg.AssetKey(["plants", "published_results"]), dg.AssetKey("risk")]
        one = job.execute_in_process(instance=instance, partition_key="north", asset_selection=together)
        every = job.execute_in_process(instance=instance, asset_selection=[dg.AssetKey("report")])
    lifetimes = stored(north, 2)["lifetimes"]
    assert one.output_for_node("risk") == lifetimes[lifetimes["scenario"] == "current"]["risk_time"].min()
    assert every.output_for_node("report") == {"north": 120, "station": 80}
    assert stored(south).version.study == "station"  # a copy keeps its name until it is run


def test_an_asset_can_take_several_tables(station):
    @dg.asset(ins={"tables": table_input(["states", "transitions"])})
    def sizes(tables: dict) -> tuple:
        return len(tables["states"]), len(tables["transitions"])

    job = dg.Definitions.merge(
        build_defs(station), dg.Definitions([sizes])
    ).resolve_implicit_global_asset_job_def()
    assert job.execute_in_process(asset_selection=[sizes.key]).output_for_node("sizes") == (3, 6)


def test_an_unknown_table_is_refused_at_once():
    with pytest.raises(InputError, match="Did you mean 'lifetimes'"):
        table_input("lifetime")
