"""Runs a study's stages here, while a second process runs the Dagster job on their results.

Importing Dagster and writing its events take about as long as a small study's own work. Both are Python, so
a thread would gain nothing. The second process writes nothing to the store.
"""

import multiprocessing
import os
import pickle
import signal
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection

import pandas as pd

import sojourn.report.charts.risk  # noqa: F401 (both processes draw, so matplotlib is imported before they part)
from sojourn.findings import InputError
from sojourn.refresh.intake import Intake
from sojourn.refresh.run import Result, StudyRun
from sojourn.stages.stage import Stage
from sojourn.tables.output import Output
from sojourn_assets import CHARTED, PREVIEW_ROWS
from sojourn_pipelines.second_core import in_turn
from sojourn_pipelines.settings import Settings

# The stages come first while they keep all cores busy. The record catches up during the last ones, which use
# only one. A greater niceness would starve it on a machine that has other work.
_NICENESS = 5


@dataclass(frozen=True)
class _Done:
    """As much of a stage's work as its asset shows."""

    output: Output
    result: Result
    files_read: dict[str, int]


def materialize_beside(run: StudyRun, settings: Settings, verbose: bool) -> None:
    """Raises what stopped the run, or else what kept Dagster from recording it."""
    processes = multiprocessing.get_context("fork")  # which shares what is imported already
    here, there = processes.Pipe()
    follower = _Follower(run.intake, there)
    recorder = processes.Process(target=_record, args=(follower, here, settings, verbose))
    recorder.start()
    there.close()
    try:
        with here:
            # A full pipe must not hold up the stages. The thread only writes, so a fork beside it is safe.
            with ThreadPoolExecutor(1) as sender, closing(in_turn(run)) as names:
                for name in names:
                    sender.submit(here.send_bytes, pickle.dumps((name, _attempt(run, name))))
            try:
                trouble = here.recv()
            except (EOFError, OSError):
                trouble = "its process was killed"
    finally:
        recorder.join()
    if run.failure is not None:
        raise run.failure
    if trouble:
        raise RuntimeError(f"the results are stored, but Dagster has no whole record of the run: {trouble}")


def _attempt(run: StudyRun, name: str) -> _Done | Exception:
    try:
        output = run.output(name)
    except InputError as error:
        return error
    except Exception as error:  # as text, since not every error can be pickled
        return RuntimeError("".join(traceback.format_exception(error)))
    tables = {name: rows if name in CHARTED else _ends(rows) for name, rows in output.tables.items()}
    files_read = {folder: files.files_read for folder, files in run.deliveries.items()}
    return _Done(replace(output, tables=tables), run.results[name], files_read)


def _ends(rows: pd.DataFrame) -> pd.DataFrame:
    if len(rows) <= 2 * PREVIEW_ROWS:
        return rows
    return rows.take([*range(PREVIEW_ROWS), *range(-PREVIEW_ROWS, 0)])


class _Follower(StudyRun):
    """The same run, as the second process sees it: a stage is waited for, and not computed."""

    def __init__(self, intake: Intake, pipe: Connection) -> None:
        super().__init__(intake)
        self.pipe = pipe
        self._received: dict[str, _Done | Exception] = {}

    def compute(self, stage: Stage) -> Output:
        while stage.name not in self._received:
            try:
                self._received.update([self.pipe.recv()])
            except (EOFError, OSError):  # the run was interrupted or killed
                raise KeyboardInterrupt from None
        done = self._received[stage.name]
        if isinstance(done, Exception):
            self.failure = done
            raise done
        self.results[stage.name] = done.result
        for folder, count in done.files_read.items():
            self.deliveries[folder].files_read = count
        return done.output


def _record(follower: _Follower, other_end: Connection, settings: Settings, verbose: bool) -> None:
    other_end.close()  # or this process would not notice the other's death
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(_NICENESS)
    trouble = ""
    try:
        from sojourn_pipelines.materializing import materialize

        materialize(follower, settings, verbose)
    except (Exception, KeyboardInterrupt) as error:
        trouble = str(error).partition("\n")[0] or "it was interrupted"
    with suppress(OSError):
        follower.pipe.send(trouble)
