import json
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from kills import shown_version
from plants import STUDY, assert_same_results, deliver, edit, events, make_study, refresh, stored
from sojourn import InputError, analyse, load_study
from sojourn.store.changes import compare
from sojourn.store.layout import FORMAT
from sojourn.tables.catalog import as_published, catalog


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = make_study(tmp_path_factory.mktemp("whole") / "station", all=events())
    refresh(folder)
    return stored(folder)


def assert_same_but_for_sources(left, right):
    assert_same_results(left, right, but=("sojourns", "inputs", "findings"))
    pd.testing.assert_frame_equal(
        *(tables["sojourns"].drop(columns=["file", "row"]) for tables in (left, right))
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_any_split_order_and_repetition_gives_the_tables_of_one_delivery(tmp_path, whole, seed):
    rng, log = np.random.default_rng(seed), events()
    cuts = [0, *sorted(rng.choice(np.arange(1, len(log)), 4, replace=False)), len(log)]
    pieces = [log[max(0, cuts[n] - rng.integers(10) * rng.integers(2)) : cuts[n + 1]] for n in range(5)]
    folder = make_study(tmp_path / "station")
    for number, piece in enumerate(rng.permutation([*range(5), *rng.integers(5, size=2)])):
        deliver(folder, f"export{number}", pieces[piece])
        refresh(folder, "published_results" if number in (3, 6) else "sojourns")
        if rng.random() < 0.5:
            (folder / "logs" / f"export{number}.csv").unlink()
    assert_same_but_for_sources(stored(folder), whole)


@pytest.mark.slow
def test_the_api_gives_the_pipelines_tables(whole):
    tables = analyse(load_study(whole.store.folder), events())
    assert tables.keys() == whole.keys()
    assert_same_results(tables, whole, but=("sojourns", "inputs", "findings"))


@pytest.mark.slow
def test_a_changed_file_replaces_only_its_span_and_old_versions_stay(station, whole):
    first = {name: frame.copy() for name, frame in stored(station).items()}
    deliver(station, "first", events()[60:])
    refresh(station, "report")
    assert shown_version(station) == 2
    assert_same_but_for_sources(stored(station), whole)
    assert_same_results(stored(station, 1), first)
    assert compare(stored(station, 1), stored(station, 2)).inputs == ("first.csv changed",)
    assert stored(station)["headline"]["version"].tolist() == [1, 2]


@pytest.mark.slow
def test_a_bad_file_is_held_whole_while_good_ones_go_through(station, whole):
    bad = events(10, seed=1).assign(unit="C")
    bad.loc[3, "state"] = "bost"
    deliver(station, "bad", bad)
    deliver(station, "second", events()[80:])
    refresh(station)
    tables = stored(station)
    assert_same_but_for_sources(tables, whole)
    assert tables["inputs"].set_index("file")["status"]["bad.csv"] == "held"
    errors = tables["findings"].query("severity == 'error'")[["file", "row", "column"]]
    assert ["bad.csv", 5, "state"] in errors.to_numpy().tolist()
    (station / "logs/bad.csv").unlink()
    refresh(station)
    assert stored(station)["headline"]["errors"].iloc[-1] == 0


@pytest.mark.parametrize("mistake", ["copys", "log: {columns: {state: Absent}}\n"])
@pytest.mark.slow
def test_a_broken_study_leaves_the_results_and_loses_no_arrival(station, whole, mistake):
    (station / "study.yaml").write_text(STUDY + mistake)
    deliver(station, "second", events()[80:])
    with pytest.raises(InputError):
        refresh(station, "report")
    assert shown_version(station) == 1
    (station / "logs/second.csv").unlink()
    (station / "study.yaml").write_text(STUDY)
    refresh(station)
    assert_same_but_for_sources(stored(station), whole)


def test_every_table_is_there_with_its_types_even_when_empty(tmp_path):
    folder = make_study(
        tmp_path / "bare", "format: 1\ntime_units: {sojourn: hour, lifetime: year}", log=events()
    )
    refresh(folder, "report")
    assert pq.read_metadata(folder / "results/latest/lifetimes.parquet").num_rows == 0
    for name, table in catalog().items():
        assert pq.read_schema(folder / f"results/latest/{name}.parquet").equals(
            as_published(table).arrow_schema
        )


def test_a_store_in_a_newer_format_is_refused_untouched(station):
    (station / "results/store/format.json").write_text(json.dumps({"format": FORMAT + 1}))
    edit(station, "2.5", "3")

    def listing():
        return {path: path.lstat().st_mtime_ns for path in station.rglob("*")}

    before = listing()
    for attempt in (refresh, stored):
        with pytest.raises(InputError, match="Upgrade Sojourn"):
            attempt(station)
    assert listing() == before


@pytest.mark.slow
def test_a_copy_that_followed_the_link_carries_on(station, tmp_path):
    copy = shutil.copytree(station, tmp_path / "żółw's #1 [copy]")
    refresh(copy, "report")
    assert shown_version(copy) == 2
    assert set(pd.read_parquet(copy / "results/latest/states.parquet")["study"]) == {copy.name}


def test_a_deleted_copy_is_put_back_without_a_new_version(station):
    (station / "results/latest/states.parquet").unlink()
    refresh(station, "report")
    assert shown_version(station) == 1
