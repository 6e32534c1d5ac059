"""Kills `sojourn run`, and checks what is left and that the next run recovers."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

from sojourn.stages.run import stages
from sojourn.store.layout import Store
from sojourn.store.reading import StoredTables
from sojourn.store.versions import load_version

SOJOURN = [sys.executable, "-m", "sojourn_pipelines"]
LAST_STAGE = f"[{len(stages())}/".encode()  # the progress line before published_results and report


def shown_version(folder: Path) -> int:
    """The version in results/latest, having checked that it is there whole."""
    store = Store(folder)
    version = int(pd.read_parquet(store.latest / "headline.parquet")["version"].max())
    tables = StoredTables(store, load_version(store, version))
    for name in tables:
        shown = pd.read_parquet(store.latest / f"{name}.parquet")
        pd.testing.assert_frame_equal(shown, tables.published(name).to_pandas(), obj=name)
    assert (store.latest / "report.html").read_text(encoding="utf-8") == tables.report()
    return version


def run(folder: Path, kill_after: float | None = None, publishing: bool = False) -> tuple[float, bool]:
    """Seconds from the start, or from the start of publishing, to the end; and whether a kill ended it."""
    with subprocess.Popen(
        [*SOJOURN, "run", folder], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        while publishing and (line := process.stderr.readline()) and LAST_STAGE not in line:
            pass
        started = time.monotonic()
        try:
            process.wait(kill_after)
        except subprocess.TimeoutExpired:
            process.kill()
        assert process.wait() in (0, -signal.SIGKILL), process.stderr.read().decode()
    return time.monotonic() - started, process.returncode != 0


def trial(start: Path, expected: Path, folder: Path, kill_after: float, publishing: bool) -> str:
    """Kill a copy of `start`, which is at version 1 and has a new file waiting."""
    while not run(shutil.copytree(start, folder, symlinks=True), kill_after, publishing)[1]:
        shutil.rmtree(folder)  # it was quicker this time, and ended first
        kill_after *= 0.8
    shown, committed = shown_version(folder), load_version(Store(folder)).number
    run(folder)
    assert shown_version(folder) == load_version(Store(folder)).number == 2
    for path in (expected / "results/latest").glob("*.parquet"):
        tables = (pd.read_parquet(study / "results/latest" / path.name) for study in (folder, expected))
        pd.testing.assert_frame_equal(
            *(table.drop(columns="created_at", errors="ignore") for table in tables)
        )
    return f"version {committed} committed, version {shown} shown"
