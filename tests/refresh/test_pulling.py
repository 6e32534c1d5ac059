"""Pulled deliveries in runs, under the sensor and on the command line."""

import json
import shutil
import time

import pandas as pd
import pytest

from plants import assert_same_results, edit, events, refresh, sojourn, stored
from sojourn import InputError
from sojourn.inputs.sources import database
from sojourn.refresh.intake import Intake
from sojourn.refresh.pulling import pull_if_free
from sojourn.store.inbox import Inbox
from sojourn.store.layout import Store
from source_studies import TABLE, files_in, kept_rows, pull_once, sqlite, with_source

ROWS = events().assign(id=range(120))


@pytest.fixture
def db(tmp_path, monkeypatch):
    db = sqlite(tmp_path, monkeypatch)
    db.append(ROWS[:80])
    return db


@pytest.fixture
def study(db, tmp_path):
    return with_source(tmp_path / "study")


def pulled(study):
    return Inbox(Store(study), keep=False).pulled


def test_a_source_that_is_down_stops_no_other_and_the_results_stand(db, study):
    edit(study, "sources:\n", "sources:\n  lost: {url_env: NOT_SET, table: states, cursor: id}\n")
    (notice,) = refresh(study).intake.notices
    assert (notice.severity, notice.code, notice.data) == ("error", "source_down", {"source": "lost"})
    assert len(stored(study)["sojourns"]) == 80
    db.run("drop table states")
    run = refresh(study)
    assert ([notice.code for notice in run.intake.notices], run.version.number) == (["source_down"] * 2, 1)
    assert not (study / "logs").exists()


def test_before_the_first_row_a_run_says_why_it_has_nothing(study, monkeypatch):
    monkeypatch.delenv("PLANT_DB")
    with pytest.raises(InputError) as error:
        refresh(study)
    assert [finding.code for finding in error.value.findings] == ["source_down", "nothing_pulled"]


def test_a_log_of_durations_goes_on_from_one_pull_to_the_next(db, study):
    db.run("drop table states")
    for number, state in enumerate("aab"):
        db.append(pd.DataFrame({"id": [number], "state": state, "duration": 2}))
        pull_once(study)
    refresh(study)
    assert stored(study)["sojourns"][["duration", "censored"]].to_numpy().tolist() == [[4, False], [2, True]]


@pytest.mark.slow
def test_a_restored_store_goes_on_from_its_own_place(db, study, tmp_path):
    refresh(study)
    shutil.copytree(Store(study).root, tmp_path / "backup")
    db.append(ROWS[80:100])
    refresh(study)
    shutil.rmtree(Store(study).root)
    shutil.copytree(tmp_path / "backup", Store(study).root)
    db.append(ROWS[100:])
    refresh(study)
    assert kept_rows(study)["id"].tolist() == list(range(120))
    assert len(stored(study)["sojourns"]) == 120


def test_a_ledger_of_format_one_takes_a_source(db, station):
    store = Store(station)
    ledger = json.loads(store.ledger.read_text())
    old = [
        {key: entry[key] for key in ("file", "sha256", "size", "retracted", "fate")}
        for entry in ledger["deliveries"]
    ]
    store.ledger.write_text(json.dumps({"deliveries": old, "seen": ledger["seen"]}))
    db.append(ROWS[80:])
    with_source(station)
    refresh(station)
    assert stored(station)["inputs"]["file"].tolist() == ["first.csv", "plant.pull-000001"]
    assert len(stored(station)["sojourns"]) == 120


@pytest.mark.slow
def test_a_held_batch_is_kept_and_goes_through_once_the_study_allows(db, study):
    refresh(study)
    db.append(ROWS[80:].assign(state=[None, *ROWS["state"][81:]]))
    for _ in range(2):
        (notice,) = refresh(study).intake.notices
        assert "sojourn pull --again plant" in notice.message
        assert stored(study)["inputs"]["status"].tolist() == ["used", "held"]
    with_source(study, rest="log: {skip_bad_rows: 0.1}")
    assert refresh(study).intake.notices == []
    assert stored(study)["inputs"]["status"].tolist() == ["used", "used"]


def test_the_sensors_pull_writes_only_what_is_new_and_waits_for_no_lock(db, study):
    store = Store(study)
    assert (pull_if_free(store, 60), len(pulled(study))) == ([], 1)
    before = files_in(study)
    assert pull_if_free(store, 60) == []
    db.append(ROWS[80:])
    with store.writing():
        assert pull_if_free(store, 60) == []
        Intake.take(store, 0, wait=False, keep=False)
    assert pull_if_free(store, 0) == []
    assert files_in(study) == before
    with store.writing():
        Intake.take(store, 0, wait=False, pull=False)
    edit(study, "format: 1", "format: x")
    assert (pull_if_free(store, 60), len(pulled(study))) == ([], 1)


def test_the_sensor_begins_no_batch_after_its_time(study, monkeypatch):
    monkeypatch.setattr(database, "BATCH_ROWS", 10)
    monkeypatch.setattr(time, "monotonic", lambda: len(pulled(study)))
    pull_if_free(Store(study), 3)
    assert len(kept_rows(study)) == 30


def test_every_spaces_the_sensors_pulls_and_no_others(db, study, monkeypatch):
    store, now = Store(with_source(study, f"{TABLE}, every: 5 min")), time.time()
    with monkeypatch.context() as patch:
        patch.delenv("PLANT_DB")
        (down,) = pull_if_free(store, 60)
    assert [(found, found.data) for found in pull_if_free(store, 60)] == [(down, {"source": "plant"})]
    assert pull_once(study).rows == 80
    db.append(ROWS[80:])
    monkeypatch.setattr(time, "time", lambda: now + 400)
    assert (pull_if_free(store, 60), len(kept_rows(study))) == ([], 120)


@pytest.mark.slow
def test_the_commands(db, study, tmp_path, monkeypatch):
    def said(*arguments, code=0):
        done = sojourn(*arguments)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr

    assert "Nothing has been pulled yet" in said("check", study)
    assert not (study / "results").exists()
    assert "plant: 80 new row(s) in 1 batch(es)." in said("pull", study)
    refresh(study)
    db.append(ROWS[80:])
    said("rebuild", study, copy := tmp_path / "copy")
    assert_same_results(stored(copy), stored(study))
    assert pull_once(copy).rows == pull_once(study).rows == 40

    monkeypatch.delenv("PLANT_DB")
    assert "PLANT_DB is not set" in said("pull", study, "--again", "plant", code=2)
    said("retract", study, "plant.pull-000002")
    assert stored(study)["inputs"]["status"].tolist() == ["used", "retracted"]
    monkeypatch.setenv("PLANT_DB", db.url)
    assert "nothing new" in said("pull", study)
    assert not any(b"plant 1.db" in path.read_bytes() for path in study.rglob("*") if path.is_file())
