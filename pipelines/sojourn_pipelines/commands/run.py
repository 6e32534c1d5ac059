"""`sojourn run`."""

import multiprocessing
import os
import shlex
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from sojourn.findings import Finding
from sojourn_pipelines.folders import require_studies, study_folder
from sojourn_pipelines.indexing import keep_indexes
from sojourn_pipelines.outcome import Outcome, announced, failed, refresh
from sojourn_pipelines.terminal import say, tell, tell_findings
from sojourn_pipelines.tuning import tune_process


def run_studies(paths: list[Path], jobs: int | None, verbose: bool) -> int:
    folders = require_studies(paths)
    outcomes = (
        {folders[0]: _run_alone(folders[0], verbose)}
        if len(folders) == 1
        else _run_all(folders, jobs, verbose)
    )
    return _finish([*map(study_folder, paths)], outcomes)


def run_one(folder: Path, verbose: bool, pull: bool = True) -> int:
    return _finish([folder], {folder: _run_alone(folder, verbose, pull)})


def _finish(paths: list[Path], outcomes: dict[Path, Outcome]) -> int:
    """Renews the indexes, and gives the exit code."""
    stopped = {folder.resolve() for folder, outcome in outcomes.items() if not outcome.summary}
    indexes, findings = keep_indexes(paths, stopped)
    tell_findings(findings)
    for index in indexes:
        say(f"Index:   {index}")
    codes = [outcome.code for outcome in outcomes.values()]
    return 1 if 1 in codes else max(codes)


def _run_all(folders: list[Path], jobs: int | None, verbose: bool) -> dict[Path, Outcome]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(jobs or cores, len(folders))
    os.environ.setdefault("NUMBA_NUM_THREADS", str(max(1, cores // workers)))  # the studies share the cores
    tell(f"Running {len(folders)} studies, {workers} at a time")
    outcomes = {}
    for folder, outcome in _side_by_side(folders, workers, verbose):
        outcomes[folder] = outcome
        tell(f"  [{len(outcomes)}/{len(folders)}] {folder}")
    for folder in folders:
        say(f"{folder}: {outcomes[folder].line}")
        _tell_problems(
            folder, outcomes[folder], [f for f in outcomes[folder].findings if f.severity == "error"]
        )
    codes = [outcome.code for outcome in outcomes.values()]
    say(
        f"{codes.count(0)} of {len(codes)} studies ran without errors. `sojourn show STUDY` prints a summary."
    )
    return outcomes


def _run_alone(folder: Path, verbose: bool, pull: bool = True) -> Outcome:
    outcome = refresh(folder, verbose, alone=True, pull=pull)
    if outcome.summary:
        tell()
        say(outcome.summary)
    if outcome.summary and outcome.findings:
        tell()
    _tell_problems(folder, outcome, list(outcome.findings))
    if outcome.closing:
        say(f"\n{outcome.closing}")
    return outcome


def _tell_problems(folder: Path, outcome: Outcome, findings: list[Finding]) -> None:
    quoted = shlex.quote(str(folder))
    tell_findings(
        findings, f"sojourn show {quoted} findings" if outcome.summary else f"sojourn check {quoted}"
    )


def _side_by_side(folders: list[Path], workers: int, verbose: bool) -> Iterator[tuple[Path, Outcome]]:
    lost = []
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), tune_process) as pool:
        futures = {pool.submit(refresh, folder, verbose, False): folder for folder in folders}
        try:
            for future in as_completed(futures):
                try:
                    yield futures[future], future.result()
                except BrokenProcessPool:
                    lost.append(futures[future])
        finally:
            pool.shutdown(cancel_futures=True)
    # One killed process takes the whole pool down. Halving the rest finds the study to blame, if one is.
    if len(folders) == 1 and lost:
        yield (
            folders[0],
            announced(folders[0], failed("The study's process was killed, perhaps for want of memory.")),
        )
        return
    for half in filter(None, (lost[::2], lost[1::2])):
        yield from _side_by_side(half, min(workers, len(half)), verbose)
