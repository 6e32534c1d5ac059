"""A small made-up plant for the pipeline's tests, and ways to run it."""

import subprocess
import time

import numpy as np
import pandas as pd

from kills import SOJOURN
from sojourn.refresh.intake import Intake
from sojourn.refresh.run import StudyRun
from sojourn.store.layout import Store
from sojourn.store.reading import StoredTables
from sojourn.store.versions import load_version

STUDY = """\
format: 1
title: Made-up pump station
time_units: {sojourn: hour, lifetime: year}
components:
  pump: {rate: 2.5}
blocks:
  line: {copies: 2, parts: {pump: 1}}
states:
  normal: {needs: {parallel: [line]}}
  boost: {needs: {series: [line]}}
  flush: {needs: {parallel: [line]}}
renewal: {mean: 0.01}
optimize: {bounds: {normal: [0.2, 0.6], boost: [0.1, 0.5], flush: [0.1, 0.4]}}
simulation: {runs: 200}
uncertainty: {resamples: 50}
"""
STATES = np.array(["normal", "boost", "flush"])


def events(rows=120, seed=0):
    """Two units' changes of state, in order of time."""
    rng = np.random.default_rng(seed)
    units = rng.integers(2, size=rows)
    steps = pd.Series(rng.integers(1, 3, size=rows)).groupby(units).cumsum()
    times = pd.Timestamp("2026-01-01") + pd.to_timedelta(rng.integers(1, 300, size=rows).cumsum(), "min")
    return pd.DataFrame({"unit": np.array(["A", "B"])[units], "state": STATES[steps % 3], "time": times})


def work_orders(rows=12):
    """Short stops of the station's lines, one every 20 hours while its log runs."""
    failed = pd.Series(pd.date_range("2026-01-01 09:00", periods=rows, freq="20h"))
    units, items = np.resize(["A", "B"], rows), np.resize(["L1", "L1", "L2"], rows)
    return pd.DataFrame(
        {"unit": units, "item": items, "failed": failed, "restored": failed + pd.Timedelta("2h")}
    )


def learn_from(folder, **files):
    """Have the station learn its pump's rate, and deliver these work orders."""
    edit(folder, "{rate: 2.5}", "{learn: rate}")
    edit(folder, "blocks:", "failures: {block: line}\nblocks:")
    edit(folder, STUDY[STUDY.index("renewal:") :], "uncertainty: {resamples: 0}\n")  # for quicker runs
    (folder / "failures").mkdir()
    for name, frame in files.items():
        deliver(folder, name, frame, "failures")


def make_study(folder, study=STUDY, **logs):
    (folder / "logs").mkdir(parents=True)
    (folder / "study.yaml").write_text(study, encoding="utf-8")
    for name, frame in logs.items():
        deliver(folder, name, frame)
    return folder


def deliver(folder, name, frame, into="logs"):
    frame.to_csv(folder / into / f"{name}.csv", index=False)


def edit(folder, old, new):
    text = (folder / "study.yaml").read_text()
    assert old in text
    (folder / "study.yaml").write_text(text.replace(old, new))


def refresh(folder, step="published_results"):
    """Run the library's steps without Dagster, by default short of the report."""
    store = Store(folder)
    with store.writing():
        run = StudyRun(Intake.take(store, 0, wait=False))
        run.output(step)
    return run


def stored(folder, version=None):
    return StoredTables(Store(folder), load_version(Store(folder), version))


def assert_same_results(left, right, but=()):
    for name in left.keys() - {"headline", *but}:
        pd.testing.assert_frame_equal(left[name], right[name], obj=name, rtol=1e-9, check_categorical=False)


def sojourn(*arguments, **options):
    """The command line, in a process of its own."""
    return subprocess.run([*SOJOURN, *map(str, arguments)], capture_output=True, text=True, **options)


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.5)
    return result
