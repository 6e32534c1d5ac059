"""The store is the record: after a backup of it is restored, nothing beside it may outlive that."""

import shutil

import pytest

from kills import shown_version
from plants import deliver, events, refresh, stored
from sojourn.store.layout import Store

pytestmark = pytest.mark.slow


@pytest.fixture
def restore(station, tmp_path):
    root = Store(station).root
    shutil.copytree(root, tmp_path / "backup")

    def restore():
        shutil.rmtree(root)
        shutil.copytree(tmp_path / "backup", root)

    return restore


@pytest.mark.parametrize("late_report", [False, True])
def test_latest_follows_a_new_version_with_a_discarded_ones_number(station, restore, late_report):
    deliver(station, "second", events()[80:100])
    refresh(station, "report")
    report = Store(station).report_of(2)
    discarded = report.read_bytes()
    restore()
    if late_report:  # the backup was taken while version 2 was being made
        report.write_bytes(discarded)
    deliver(station, "third", events()[100:])
    refresh(station, "report")
    assert shown_version(station) == 2  # which compares every file with the store
    assert len(stored(station)["sojourns"]) == 120
    assert "third.csv" in stored(station).report()


def test_latest_goes_back_to_the_restored_version(station, restore):
    deliver(station, "second", events()[80:])
    refresh(station, "report")
    restore()
    (station / "logs/second.csv").unlink()
    refresh(station, "report")
    assert shown_version(station) == 1


def test_a_held_file_can_still_be_deleted_though_the_cache_outlived_the_ledger(station, restore):
    deliver(station, "bad", events(3).assign(state="bost"))
    refresh(station)
    restore()
    refresh(station)
    (station / "logs/bad.csv").unlink()
    refresh(station)
    assert stored(station)["inputs"]["file"].tolist() == ["first.csv"]
