"""The whole analysis in memory, for notebooks and scripts."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from sojourn.findings import Finding, InputError
from sojourn.input_folders import FAILURES
from sojourn.inputs.failure_records.history import assemble_failures
from sojourn.inputs.failure_records.reading import read_failure_frame
from sojourn.inputs.operation_log.history import assemble
from sojourn.inputs.operation_log.reading import read_frame
from sojourn.stages.run import Run
from sojourn.study.failures import Failures
from sojourn.study.schema import Study
from sojourn.tables.output import Output


def analyse(
    study: Study, log: pd.DataFrame | None = None, failures: pd.DataFrame | None = None
) -> dict[str, pd.DataFrame]:
    """Every result table by name, from a study and its records. Nothing is read from or written to disk.

    The log has any of the three shapes, and is read as the study's `log` section says. Leave it out for a
    study that gives its `operation`. `failures` holds work orders or a life table, and is read as the
    section of that name says. Input that cannot be used raises `InputError`. Lesser problems are in the
    `findings` table, and one that leaves a figure out is also issued as a Python warning.
    """
    if failures is not None and study.failures is None:
        study = study.model_copy(update={"failures": Failures()})
    run = Run(study, {"sojourns": Output() if log is None else _sojourns(study, log)})
    if failures is not None:
        run.outputs["failures"] = _failures(study, failures)
    tables = run.tables
    for finding in (found for output in run.outputs.values() for found in output.findings):
        if finding.severity == "error":
            warnings.warn(str(finding), stacklevel=2)
    return tables


def _sojourns(study: Study, log: pd.DataFrame) -> Output:
    delivery = read_frame(log, study.log, study.sojourn_unit, study.state_names)
    history = assemble([delivery], study.log, study.window, study.sojourn_unit, study.state_names)
    if history.held:
        raise _refusal(history.findings)
    return Output.of(history.tables, history.findings)


def _failures(study: Study, failures: pd.DataFrame) -> Output:
    options, unit = study.failure_options, study.sojourn_unit
    assert options is not None
    delivery = read_failure_frame(failures, options, unit, study.lifetime_unit)
    history = assemble_failures([delivery], options, study.equipment_names, unit)
    # Both frames go by one name, so the folder tells which of them is meant.
    findings = [
        replace(each, folder=FAILURES) if each.file == delivery.name else each for each in history.findings
    ]
    if history.held:
        raise _refusal(findings)
    return Output.of(history.tables, findings)


def _refusal(findings: Iterable[Finding]) -> InputError:
    return InputError(*(finding for finding in findings if finding.severity == "error"))
