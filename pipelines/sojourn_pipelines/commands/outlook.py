"""`sojourn outlook`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from sojourn.findings import refuse
from sojourn.refresh.intake import Intake
from sojourn.refresh.run import StudyRun
from sojourn.store.layout import Store
from sojourn.study import STUDY_FILE
from sojourn.study.outlook import Outlook
from sojourn.study.schema import Study
from sojourn.study.section import Misplaced
from sojourn.tables.outlook import OUTLOOK, OUTLOOK_ACTIONS
from sojourn_pipelines.folders import study_folder
from sojourn_pipelines.outcome import QUIET_SECONDS
from sojourn_pipelines.outlook_text import outlook_lines
from sojourn_pipelines.terminal import say, tell_findings


def show_outlook(folder: Path, state: str | None, down: list[str]) -> int:
    """From the files as they are now. The last run's stages are reused, and nothing is written."""
    store = Store(study_folder(folder))
    store.require_readable()
    intake = Intake.take(store, QUIET_SECONDS, wait=True, keep=False)
    run = StudyRun(replace(intake, study=_overridden(intake.study, state, down)))
    output = run.output("outlook")
    earlier = [run.outputs[name] for name in run.outputs if name != "outlook" and run.stages[name].published]
    errors = [finding for each in earlier for finding in each.findings if finding.severity == "error"]
    say("\n".join(outlook_lines(output[OUTLOOK], output[OUTLOOK_ACTIONS], run.study.time_units)))
    tell_findings([*intake.notices, *errors, *output.findings])
    return 2 if output[OUTLOOK].empty else 0


def _overridden(study: Study, state: str | None, down: list[str]) -> Study:
    if study.plant is None:
        message = "an outage is the equipment's. Add `components`, `blocks` and what each state `needs`."
        raise refuse("no_equipment", message, STUDY_FILE)
    given = ({} if state is None else {"state": state}) | ({"down": dict(Counter(down))} if down else {})
    settings = (study.outlook or Outlook()).model_copy(update=given)
    try:
        settings.check_names(study.plant)
    except Misplaced as error:
        raise refuse("invalid_option", f"--{error.path[1]}: {error}") from None
    return study.model_copy(update={"outlook": settings})
