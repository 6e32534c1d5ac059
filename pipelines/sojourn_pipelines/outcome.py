"""Refreshes one study for the command line, and says how it went."""

import errno
import shlex
import shutil
import sys
import textwrap
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from sojourn.findings import Finding, InputError
from sojourn.refresh import alerts, last_run
from sojourn.refresh.intake import Intake
from sojourn.refresh.standing import staleness
from sojourn.store.layout import Store
from sojourn.store.reading import StoredTables
from sojourn.store.versions import load_version
from sojourn_pipelines.settings import Settings
from sojourn_pipelines.summary import brief, findings_of, summary
from sojourn_pipelines.terminal import tell

# Long enough to notice a copy in progress, short enough for someone who has just saved a file.
QUIET_SECONDS = 1.0
_NEARLY_FULL_BYTES = 2**21


@dataclass(frozen=True)
class Outcome:
    """The exit code, a line for a list of studies, and the summary around the findings."""

    code: int
    line: str
    findings: tuple[Finding, ...] = ()
    summary: str = ""
    closing: str = ""


def refresh(folder: Path, verbose: bool, alone: bool, pull: bool = True) -> Outcome:
    """Never raises, so that a broken study stops no other.

    A study that runs `alone` has the terminal for its progress, and a second core for Dagster.
    """
    try:
        with warnings.catch_warnings():
            if not verbose:
                warnings.simplefilter("ignore")
            outcome = _refresh(folder, verbose, alone, pull)
    except InputError as error:
        outcome = Outcome(2, "bad input; the results are as they were", error.findings)
    except Exception as error:
        if verbose:
            traceback.print_exc()
        outcome = failed(_cause(error, folder))
    return announced(folder, outcome, pulled=pull)


def announced(folder: Path, outcome: Outcome, pulled: bool = True) -> Outcome:
    """The outcome, once the webhook has heard of it."""
    if outcome.summary:
        troubles = alerts.run_troubles(None) | (alerts.source_troubles(outcome.findings) if pulled else {})
    else:
        troubles = alerts.run_troubles("\n".join(map(str, outcome.findings[:3])))
    try:
        unsent = alerts.announce(Store(folder), troubles)
    except OSError as error:
        unsent = Finding("warning", "webhook_failed", f"What the webhook was told cannot be kept: {error}.")
    return replace(outcome, findings=(*outcome.findings, unsent)) if unsent else outcome


def failed(cause: str) -> Outcome:
    message = f"{cause} No result is lost, and the next run carries on from here."
    return Outcome(1, "failed", (Finding("error", "run_failed", message),))


def _cause(error: Exception, folder: Path) -> str:
    # Delta Lake and SQLite each have their own words for a full disk, so look at the disk too.
    no_room = folder.exists() and shutil.disk_usage(folder).free < _NEARLY_FULL_BYTES
    if no_room or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Free some space (results/cache can go) and run again."
    if isinstance(error, MemoryError):
        return "Memory ran out. Use a larger machine, or split the log among several studies."
    if isinstance(error, OSError):
        return f"{error}."
    return f"The run stopped on {type(error).__name__}: {error}. `--verbose` shows where."


def _reporter(alone: bool) -> Callable[[str], None]:
    return tell if alone else lambda _: None


def _refresh(folder: Path, verbose: bool, alone: bool, pull: bool) -> Outcome:
    store, report = Store(folder), _reporter(alone)
    with store.writing(on_wait=lambda: report(f"Waiting for another run of {store.name} to end.")):
        last_run.begin(store)
        intake = Intake.take(store, QUIET_SECONDS, wait=True, pull=pull)
        version = intake.shown_version()
        if version is not None:
            work = f"Nothing new: every stage was reused, and version {version.number} stands."
        else:
            try:
                work = _materialize(intake, verbose, alone)
            except InputError as error:  # a source that is down, say, may be why records are missing
                raise InputError(*dict.fromkeys([*error.findings, *intake.notices])) from None
            version = load_version(store)
        last_run.succeed(store)
    tables = StoredTables(store, version)
    findings = (*findings_of(tables), *intake.notices, *staleness(store))
    latest, name = folder / "results" / "latest", shlex.quote(str(folder))
    return Outcome(
        2 if any(finding.severity == "error" for finding in findings) else 0,
        f"version {version.number}, {brief(tables)}",
        findings,
        summary(intake.study, tables),
        f"{work}\nReport:  {latest / 'report.html'}\nTables:  {latest}, or `sojourn show {name} TABLE`",
    )


def _materialize(intake: Intake, verbose: bool, alone: bool) -> str:
    report = _reporter(alone)
    report(f"Running {intake.store.name}")
    # Late, since a run with nothing new needs neither Dagster nor the mathematics.
    from sojourn.refresh.run import Result, StudyRun

    if alone and sys.platform == "linux":  # elsewhere a fork is not safe
        from sojourn_pipelines.recorder import materialize_beside as materialize
    else:
        from sojourn_pipelines.materializing import materialize

    def on_result(step: str, result: Result) -> None:
        took = "reused" if result.reused else f"{result.seconds:.1f} s"
        report(f"  [{len(run.results):2}/{len(run.stages)}] {step:<26}{took:>7}")

    run = StudyRun(intake, on_result)
    materialize(run, Settings.from_environment(), verbose)
    reused = [step for step, result in run.results.items() if result.reused]
    work = (
        f"Version {run.version.number}: computed {len(run.stages) - len(reused)} of {len(run.stages)} stages"
    )
    return textwrap.fill(f"{work}, and reused {', '.join(reused)}." if reused else f"{work}.", 100)
