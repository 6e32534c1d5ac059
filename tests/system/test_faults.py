import errno
import os
import shutil
import subprocess

import pytest

from kills import SOJOURN, run, shown_version, trial
from plants import assert_same_results, deliver, events, refresh, stored
from sojourn.report import page
from sojourn_pipelines import outcome


@pytest.fixture
def waiting(station):
    deliver(station, "second", events()[80:])
    return station


@pytest.mark.slow
def test_the_next_run_recovers_from_a_kill(waiting, tmp_path):
    expected = shutil.copytree(waiting, tmp_path / "expected/station", symlinks=True)
    length, _ = run(expected, publishing=True)
    kills = [(1.5, False), (0.1 * length, True), (0.5 * length, True)]
    outcomes = [trial(waiting, expected, tmp_path / f"{n}/station", *kill) for n, kill in enumerate(kills)]
    assert outcomes[0] == "version 1 committed, version 1 shown"


@pytest.mark.slow
def test_a_disk_that_fills_at_any_write_leaves_one_whole_version(waiting, tmp_path, monkeypatch):
    """The disk fills at the first write, then at a later one each time, until a run gets through."""
    monkeypatch.setattr(page, "render", lambda edition: f"version {edition.version.number}")
    expected = shutil.copytree(waiting, tmp_path / "expected/station", symlinks=True)
    refresh(expected)
    sync, failures = os.fsync, 0

    def filling(descriptor):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", filling)
    while shown_version(waiting) == 1:
        room = iter(range(2 * failures))
        try:
            refresh(waiting, "report")
        except OSError:
            failures += 1
    assert failures > 10
    assert stored(waiting).version.number == 2
    assert_same_results(stored(waiting), stored(expected))


@pytest.mark.slow
def test_a_full_disk_is_named_as_the_cause(waiting, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    result = outcome.refresh(waiting, verbose=False, alone=False)
    assert result.code == 1
    assert "disk is full" in result.findings[0].message


@pytest.mark.slow
def test_two_runs_at_once_make_one_version(waiting):
    runs = [subprocess.Popen([*SOJOURN, "run", waiting], stdout=subprocess.PIPE, text=True) for _ in range(2)]
    outputs = [process.communicate()[0] for process in runs]
    assert [process.returncode for process in runs] == [0, 0]
    assert sorted("Nothing new" in output for output in outputs) == [False, True]
    assert shown_version(waiting) == stored(waiting).version.number == 2
