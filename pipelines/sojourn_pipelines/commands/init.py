"""`sojourn init`."""

import filecmp
import shlex
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from sojourn.findings import refuse, suggestion
from sojourn.input_folders import FAILURES, INPUT_FOLDERS, LOGS
from sojourn.study import STUDY_FILE
from sojourn_pipelines.asking import Answers, one_line
from sojourn_pipelines.folders import shipped, studies_in
from sojourn_pipelines.terminal import grid, say, tell, tell_findings

if TYPE_CHECKING:
    from sojourn.inputs.onboarding.starter import Starter

Files = Collection[tuple[str, Path]]  # each with its input folder
_STATES_SHOWN = 12
_BLANK = """\
format: 1
title: My plant
time_units: {sojourn: hour, lifetime: year}  # second, minute, hour, day, week or year

# Put the log in logs/. Name its columns here unless they are called state, and time, start/end or duration.
# log:
#   columns: {unit: Machine, state: Status, time: Stamp}

# With the log alone you get the operation model. For lifetime and risk, describe the equipment:
# components:
#   pump: {rate: 0.5}  # failures per lifetime unit
# blocks:
#   line: {copies: 2, parts: {pump: 1}}
# states:
#   normal: {needs: {parallel: [line]}}
#   boost: {needs: {series: [line]}}
#   off: {needs: nothing}
"""


def start_study(
    folder: Path,
    example: str | None,
    log: Path | None,
    failures: Path | None,
    flags: dict[str, str],
    picks: list[int],
) -> int:
    """Gives the exit code. `flags` are those given of `--state`, `--unit`, `--time` and `--sheet`."""
    if example is not None and log is not None:
        raise refuse("usage", "Give --example or --from, not both.")
    study = folder / STUDY_FILE
    if folder.is_file() or (study.exists() and (example is not None or not _is_unanswered(study))):
        raise refuse("exists", "there is a study or a file here already. Choose another folder.", str(folder))
    if study.exists():
        log = log or _only_file(folder / LOGS, "--from")
        if failures is None and any(folder.glob(f"{FAILURES}/*")):
            failures = _only_file(folder / FAILURES, "--failures")
    if log is not None:
        files = [(LOGS, log), *([(FAILURES, failures)] if failures else [])]
        return _start_from(dict(files), folder, flags, picks)
    if flags or picks or failures:
        raise refuse(
            "usage",
            "--failures, --state, --unit, --time, --sheet and --pick need a log. Give it with --from.",
        )
    if example is None:
        _write(folder, _BLANK, [])
        say(f"  Put your log in {folder / 'logs'} and edit {study}.")
    else:
        examples = {path.name: path for path in studies_in(shipped("data"))}
        if example not in examples:
            raise refuse(
                "unknown_example", f"There is no example '{example}'. {suggestion(example, examples)}"
            )
        text = (examples[example] / STUDY_FILE).read_text(encoding="utf-8")
        files = [(name, path) for name in INPUT_FOLDERS for path in examples[example].glob(f"{name}/*")]
        _write(folder, text, files)
    say(f"Next: sojourn run {shlex.quote(str(folder))}")
    return 0


def _is_unanswered(study: Path) -> bool:
    from sojourn.inputs.onboarding.study_text import is_unanswered

    return study.is_file() and is_unanswered(study.read_text(encoding="utf-8", errors="replace"))


def _only_file(folder: Path, flag: str) -> Path:
    files = [path for path in folder.glob("*") if path.is_file()]
    if len(files) != 1:
        raise refuse(
            "usage", f"say with {flag} which file the study is to be written for.", str(folder.parent)
        )
    return files[0]


def _start_from(files: dict[str, Path], folder: Path, flags: dict[str, str], picks: list[int]) -> int:
    """`files` are by input folder. The log is settled first, and then the failure records."""
    from sojourn.inputs.onboarding.readings import Given
    from sojourn.inputs.onboarding.record_starter import propose_records
    from sojourn.inputs.onboarding.starter import propose_study
    from sojourn.inputs.onboarding.study_text import unanswered_text

    for name, path in files.items():
        if not path.is_file():
            code, kind = ("no_log", "log file") if name == LOGS else ("no_records", "file of failure records")
            raise refuse(code, f"there is no such file. Give the path of one {kind}.", str(path))
    _require_room(folder, files.items())
    title, starters, question = propose_study(files[LOGS], Given(**flags))
    answers, records = Answers(picks), None
    starter = answers.choose(starters, question)
    if starter is not None and FAILURES in files:
        drafts, question = propose_records(files[FAILURES], title, starter.reading)
        records = answers.choose(drafts, question)
    if question is not None and (starter is None or (FAILURES in files and records is None)):
        _write(folder, unanswered_text(title, question), files.items())
        # The choices depend on the flags and earlier answers, so a number holds only beside the same ones.
        given = [*(f"--{k}={v}" for k, v in flags.items()), *(f"--pick={pick}" for pick in answers.given)]
        again = shlex.join(["sojourn", "init", str(folder), *given])
        others = (
            "For other choices, name columns with --state, --unit or --time, or a sheet with --sheet."
            if starter is None
            else "If none fits, take the nearest and correct its `failures` section."
        )
        tell(
            f"error: the study is not settled. Pick a choice with `{again} --pick NUMBER`, or uncomment "
            f"it in {folder / STUDY_FILE}. {others}"
        )
        return 2
    assert starter is not None
    answers.require_used()
    _write(folder, (records or starter).text, files.items())
    _show_understood(starter)
    if records is not None:
        say("The failure records:")
        for note in records.notes:
            say(f"  {one_line(note)}")
        tell_findings(records.warnings, "`sojourn check` lists them")
    edit = f"write in {folder / STUDY_FILE} what each state really needs. Then: " * (records is not None)
    say(f"Next: {edit}sojourn run {shlex.quote(str(folder))}")
    return 0


def _show_understood(starter: "Starter") -> None:
    for note in starter.notes:
        say(f"  {one_line(note)}")
    shares = [
        [state, f"{count:,}", f"{share:.1%}"]
        for state, count, share in starter.shares.itertuples(index=False)
    ]
    say("\n" + grid(["state", "sojourns", "share of time"], shares[:_STATES_SHOWN], [False, True, True]))
    if len(shares) > _STATES_SHOWN:
        say(f"... and {len(shares) - _STATES_SHOWN} more")
    first = starter.first.dropna(axis="columns", how="all")
    shown = {name: first[name].astype(str).tolist() for name in ("unit", "state") if name in first}
    if "started_at" in first:
        shown["from"] = first["started_at"].dt.strftime("%Y-%m-%d %H:%M:%S").tolist()
    shown[f"{starter.time_unit}s"] = [f"{duration:,.6g}" for duration in first["duration"]]
    numeric = [False] * (len(shown) - 1) + [True]
    say("\nThe first sojourns:\n" + grid(list(shown), zip(*shown.values(), strict=True), numeric) + "\n")
    tell_findings(starter.warnings, "`sojourn check` lists them")


def _require_room(folder: Path, files: Files) -> None:
    for name, source in files:
        target = folder / name / source.name
        if target.exists() and not filecmp.cmp(source, target, shallow=False):
            raise refuse("exists", "another file of this name is in the way. Move it.", str(target))


def _write(folder: Path, text: str, files: Files) -> None:
    _require_room(folder, files)
    (folder / LOGS).mkdir(parents=True, exist_ok=True)
    for name, source in files:
        (folder / name).mkdir(exist_ok=True)
        if not (target := folder / name / source.name).exists():
            shutil.copyfile(source, target)
    (folder / STUDY_FILE).write_text(text, encoding="utf-8")
    say(f"Wrote {folder / STUDY_FILE}")
