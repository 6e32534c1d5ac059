from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from deltalake import DeltaTable

from sojourn import InputError
from sojourn.store import delta
from sojourn.tables.schema import Column, Table

ROWS = Table(
    "rows",
    "",
    (Column("unit", "text", ""), Column("value", "number", ""), Column("censored", "boolean", "")),
    series="unit",
    provisional="censored",
)


def series(values):
    """Each unit's values, of which the last is censored."""
    rows = [
        {"unit": unit, "value": value, "censored": index == len(own) - 1}
        for unit, own in values.items()
        for index, value in enumerate(own)
    ]
    return ROWS.frame(rows)


def rows_on_disk(folder):
    return sum(pq.read_metadata(path).num_rows for path in folder.glob("*.parquet"))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_every_version_reads_back_after_any_edits(tmp_path, seed, monkeypatch):
    monkeypatch.setattr(delta, "_FILE_ROWS", 7)
    monkeypatch.setattr(delta, "_TINY_FILES", 9)
    rng = np.random.default_rng(seed)
    values, versions = {"9": [], "10": [], "z": [0.0], None: []}, []
    for _ in range(25):
        own = values[list(values)[rng.integers(4)]]
        first = rng.integers(len(own) + 1) if rng.random() < 0.5 else len(own)
        own[first : first + rng.integers(3)] = rng.choice([1.0, 2.0, np.inf, np.nan], rng.integers(1, 9))
        frame = series(values)
        categorical = frame.astype({"unit": "category"}) if rng.random() < 0.5 else frame
        versions.append((delta.commit(tmp_path, ROWS, categorical), frame))
    for version, frame in versions:
        pd.testing.assert_frame_equal(ROWS.frame(delta.read(tmp_path, ROWS, version).to_pandas()), frame)


def test_old_rows_are_not_stored_again(tmp_path):
    for day in range(1, 11):
        delta.commit(tmp_path, ROWS, series({"A": range(100 * day), "B": range(50 * day)}))
    assert rows_on_disk(tmp_path) == 1500 + 9 * 2  # only each day's censored rows were replaced


def test_the_same_rows_make_no_delta_version(tmp_path):
    frame = series({"A": [1, 2]})
    assert delta.commit(tmp_path, ROWS, frame) == delta.commit(tmp_path, ROWS, frame.copy())


def test_deltas_own_reader_sees_the_current_rows(tmp_path):
    delta.commit(tmp_path, ROWS, series({"A": [1, 2, 3]}))
    delta.commit(tmp_path, ROWS, series({"A": [1, 2, 4, 8]}))
    assert sorted(pq.read_table(DeltaTable(tmp_path).file_uris())["value"].to_pylist()) == [1, 2, 4, 8]
    assert DeltaTable(tmp_path).metadata().configuration["delta.enableExpiredLogCleanup"] == "false"


@pytest.mark.slow
def test_old_versions_outlive_deltas_checkpoints_and_a_half_made_table(tmp_path):
    (tmp_path / "_delta_log").mkdir()
    versions = [delta.commit(tmp_path, ROWS, series({"A": [number]})) for number in range(105)]
    assert (tmp_path / "_delta_log/_last_checkpoint").exists()
    assert [delta.read(tmp_path, ROWS, versions[number])["value"][0].as_py() for number in (0, 99, 104)] == [
        0,
        99,
        104,
    ]


def test_a_column_can_be_added(tmp_path):
    wider = replace(ROWS, columns=(*ROWS.columns, Column("note", "text", "")))
    old = delta.commit(tmp_path, ROWS, series({"A": [1, 2]}))
    new = delta.commit(tmp_path, wider, wider.frame(series({"A": [1, 2]}).assign(note="x")))
    assert "note" not in delta.read(tmp_path, ROWS, old).column_names
    assert delta.read(tmp_path, ROWS, new)["note"].to_pylist() == ["x", "x"]


def test_no_column_is_special_by_its_name_alone(tmp_path):
    plain = replace(ROWS, series=None, provisional=None)
    frame = plain.frame({"unit": unit, "value": 1.0, "censored": None} for unit in ("z", "a", "z"))
    stored = delta.read(tmp_path, plain, delta.commit(tmp_path, plain, frame))
    assert stored["unit"].to_pylist() == ["z", "a", "z"]


@pytest.fixture
def often(monkeypatch):
    """A checkpoint at every third commit."""
    monkeypatch.setitem(delta._KEEP_FOR_EVER, "delta.checkpointInterval", "3")


def values(folder, version):
    return delta.read(folder, ROWS, version)["value"].to_pylist()


def test_a_commit_syncs_everything_that_it_adds_to_the_log(tmp_path, monkeypatch, often):
    synced = set()
    monkeypatch.setattr(delta, "flush", synced.add)
    for number in range(3):
        delta.commit(tmp_path, ROWS, series({"A": [number]}))
    assert any(tmp_path.glob("_delta_log/*.checkpoint.parquet"))
    assert {*tmp_path.glob("_delta_log/*")} <= synced


@pytest.mark.parametrize("kept", [0, 0.5])
@pytest.mark.parametrize("name", ["*.checkpoint.parquet", "_last_checkpoint"])
def test_a_torn_checkpoint_costs_nothing(tmp_path, often, name, kept):
    versions = [delta.commit(tmp_path, ROWS, series({"A": [number]})) for number in range(4)]
    (path,) = tmp_path.glob(f"_delta_log/{name}")
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert [values(tmp_path, version) for version in reversed(versions)] == [[3], [2], [1], [0]]
    assert values(tmp_path, delta.commit(tmp_path, ROWS, series({"A": [9]}))) == [9]


@pytest.mark.parametrize("then", [0, 9])
@pytest.mark.parametrize("content", [b"", b'{"comm', b"\0" * 50])
def test_a_torn_last_entry_is_never_read_as_another_versions_rows(tmp_path, content, then):
    first, torn = (delta.commit(tmp_path, ROWS, series({"A": [number]})) for number in range(2))
    max(tmp_path.glob("_delta_log/*.json")).write_bytes(content)
    assert values(tmp_path, delta.commit(tmp_path, ROWS, series({"A": [then]}))) == [then]
    assert values(tmp_path, first) == [0]
    with pytest.raises(InputError, match="damaged"):
        values(tmp_path, torn)


def test_a_file_has_the_name_that_earlier_releases_gave_its_rows(tmp_path):
    """Or the first run after an upgrade would store every row again."""
    kinds = ("text", "integer", "number", "boolean", "timestamp")
    table = Table("rows", "", tuple(Column(kind, kind, "") for kind in kinds))
    row = dict(zip(kinds, ("z1", -3, 0.1, True, pd.Timestamp("2024-03-01", tz="UTC")), strict=True))
    delta.commit(tmp_path, table, table.frame([row, {}]))
    assert [path.name for path in tmp_path.glob("*.parquet")] == ["0f100c44-197ce760ae852ba9.parquet"]
