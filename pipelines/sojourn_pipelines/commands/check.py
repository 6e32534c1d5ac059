"""`sojourn check`."""

from pathlib import Path

from sojourn.findings import Finding, InputError
from sojourn.inputs.failure_records.description import describe_failures
from sojourn.refresh.checking import input_findings
from sojourn.refresh.intake import Intake
from sojourn.refresh.pulling import unset_variables
from sojourn.refresh.run import StudyRun
from sojourn.store.layout import Store
from sojourn.study.loading import load_study
from sojourn.tables.failures import FAILURES, RECORD_PERIOD
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.operation import STATES, TRANSITIONS
from sojourn_pipelines.folders import require_studies
from sojourn_pipelines.outcome import QUIET_SECONDS
from sojourn_pipelines.terminal import say, tell_findings


def check_studies(paths: list[Path]) -> int:
    code = 0
    for folder in require_studies(paths):
        try:
            findings, contents = _inspect(Store(folder))
        except InputError as error:
            findings, contents = list(error.findings), ""
        tell_findings(findings)
        errors = sum(finding.severity == "error" for finding in findings)
        say(f"{folder}: {f'{errors} error(s).' if errors else 'valid.'} {contents}".rstrip())
        code = 2 if errors else code
    return code


def _inspect(store: Store) -> tuple[list[Finding], str]:
    """The findings, and a few words on what the records hold."""
    store.require_readable()
    unset = list(unset_variables(load_study(store.study_file)))
    try:
        run = StudyRun(Intake.take(store, QUIET_SECONDS, wait=True, keep=False))
    except InputError as error:
        if error.findings[-1].code != "nothing_pulled":
            raise
        return [*error.findings[:-1], *unset], "Nothing has been pulled yet, so no row was checked."
    findings, outputs = input_findings(run), run.outputs
    states = outputs["limit_probabilities"][STATES]
    transitions = outputs["transition_probabilities"][TRANSITIONS]["count"].sum()
    contents = (
        f"{len(states)} states, {len(outputs['sojourns'][SOJOURNS]):,} sojourns, {transitions:,} transitions."
    )
    if not outputs["failures"][RECORD_PERIOD].empty:
        extent, *splits = describe_failures(outputs["failures"][FAILURES])
        contents += "\n  ".join(["", f"The failure records give {extent}", *splits])
    return [*findings, *run.intake.notices, *unset], contents
