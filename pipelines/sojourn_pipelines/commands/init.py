"""`sojourn init`."""

import shlex
import shutil
from pathlib import Path

from sojourn.findings import refuse, suggestion
from sojourn.study import STUDY_FILE
from sojourn_pipelines.folders import shipped, studies_in
from sojourn_pipelines.terminal import say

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


def start_study(folder: Path, example: str | None, log: Path | None) -> None:
    if example is not None and log is not None:
        raise refuse("usage", "Give --example or --from, not both.")
    if (folder / STUDY_FILE).exists() or folder.is_file():
        raise refuse("exists", "there is a study or a file here already. Choose another folder.", str(folder))
    text, logs, notes = _BLANK, [], [f"Put your log in {folder / 'logs'} and edit {folder / STUDY_FILE}."]
    if example is not None:
        examples = {path.name: path for path in studies_in(shipped("data"))}
        if example not in examples:
            raise refuse(
                "unknown_example", f"There is no example '{example}'. {suggestion(example, examples)}"
            )
        text = (examples[example] / STUDY_FILE).read_text(encoding="utf-8")
        logs, notes = sorted(examples[example].glob("logs/*")), []
    elif log is not None:
        from sojourn.inputs.onboarding.starter import starter_study

        if not log.is_file():
            raise refuse("no_log", "there is no such file. Give the path of one log file.", str(log))
        (text, notes), logs = starter_study(log), [log]

    copies = {folder / "logs" / source.name: source for source in logs}
    for target, source in copies.items():
        if target.exists() and not target.samefile(source):
            raise refuse("exists", "another file of this name is in the way. Move it.", str(target))
    (folder / "logs").mkdir(parents=True, exist_ok=True)
    for target, source in copies.items():
        if not target.exists():
            shutil.copyfile(source, target)
    (folder / STUDY_FILE).write_text(text, encoding="utf-8")
    say(f"Wrote {folder / STUDY_FILE}")
    for note in notes:
        say(f"  {note}")
    say(f"Next: sojourn run {shlex.quote(str(folder))}")
