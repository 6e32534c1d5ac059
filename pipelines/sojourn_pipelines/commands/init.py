"""`sojourn init`."""

import filecmp
import shlex
import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from sojourn.findings import refuse, suggestion
from sojourn.study import STUDY_FILE
from sojourn_pipelines.asking import ask, on_terminal, one_line, show
from sojourn_pipelines.folders import shipped, studies_in
from sojourn_pipelines.terminal import grid, say, tell, tell_findings

if TYPE_CHECKING:
    from sojourn.inputs.onboarding.starter import Starter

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
    folder: Path, example: str | None, log: Path | None, flags: dict[str, str], pick: int | None
) -> int:
    """Gives the exit code. `flags` are those given of `--state`, `--unit`, `--time` and `--sheet`."""
    if example is not None and log is not None:
        raise refuse("usage", "Give --example or --from, not both.")
    study = folder / STUDY_FILE
    if folder.is_file() or (study.exists() and (example is not None or not _is_unanswered(study))):
        raise refuse("exists", "there is a study or a file here already. Choose another folder.", str(folder))
    if log is None and study.exists():
        log = _only_log(folder)
    if log is not None:
        return _start_from(log, folder, flags, pick)
    if flags or pick is not None:
        raise refuse("usage", "--state, --unit, --time, --sheet and --pick need a log. Give it with --from.")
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
        _write(folder, text, sorted(examples[example].glob("logs/*")))
    say(f"Next: sojourn run {shlex.quote(str(folder))}")
    return 0


def _is_unanswered(study: Path) -> bool:
    from sojourn.inputs.onboarding.study_text import is_unanswered

    return study.is_file() and is_unanswered(study.read_text(encoding="utf-8", errors="replace"))


def _only_log(folder: Path) -> Path:
    logs = [path for path in folder.glob("logs/*") if path.is_file()]
    if len(logs) != 1:
        raise refuse("usage", "say with --from which log the study is to be written for.", str(folder))
    return logs[0]


def _start_from(log: Path, folder: Path, flags: dict[str, str], pick: int | None) -> int:
    from sojourn.inputs.onboarding.readings import Given
    from sojourn.inputs.onboarding.starter import propose_study
    from sojourn.inputs.onboarding.study_text import unanswered_text

    if not log.is_file():
        raise refuse("no_log", "there is no such file. Give the path of one log file.", str(log))
    _require_room(folder, [log])
    title, starters, question = propose_study(log, Given(**flags))
    if pick is not None and pick > len(starters):
        raise refuse("usage", f"--pick {pick} names no choice. There are {len(starters)}.")
    if question is not None and pick is None:
        show(question)
        if not on_terminal() or (pick := ask(question)) is None:
            _write(folder, unanswered_text(title, question), [log])
            # The choices depend on the flags, so a number holds only beside the same ones.
            again = shlex.join(["sojourn", "init", str(folder), *(f"--{k}={v}" for k, v in flags.items())])
            tell(
                f"error: the study is not settled. Pick a choice with `{again} --pick NUMBER`, or uncomment "
                f"it in {folder / STUDY_FILE}. For other choices, name columns with --state, --unit "
                "or --time, or a sheet with --sheet."
            )
            return 2
    starter = starters[(pick or 1) - 1]
    _write(folder, starter.text, [log])
    _show_understood(starter)
    say(f"Next: sojourn run {shlex.quote(str(folder))}")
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


def _require_room(folder: Path, logs: list[Path]) -> None:
    for source in logs:
        target = folder / "logs" / source.name
        if target.exists() and not filecmp.cmp(source, target, shallow=False):
            raise refuse("exists", "another file of this name is in the way. Move it.", str(target))


def _write(folder: Path, text: str, logs: list[Path]) -> None:
    _require_room(folder, logs)
    (folder / "logs").mkdir(parents=True, exist_ok=True)
    for source in logs:
        if not (target := folder / "logs" / source.name).exists():
            shutil.copyfile(source, target)
    (folder / STUDY_FILE).write_text(text, encoding="utf-8")
    say(f"Wrote {folder / STUDY_FILE}")
