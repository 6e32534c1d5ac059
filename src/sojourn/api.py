"""The whole analysis in memory, for notebooks and scripts."""

import warnings

import pandas as pd

from sojourn.findings import InputError
from sojourn.inputs.operation_log.history import assemble
from sojourn.inputs.operation_log.reading import read_frame
from sojourn.stages.run import Run
from sojourn.study.schema import Study
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.output import Output


def analyse(study: Study, log: pd.DataFrame | None = None) -> dict[str, pd.DataFrame]:
    """Every result table by name, from a study and its log. Nothing is read from or written to disk.

    The log has any of the three shapes, and is read as the study's `log` section says. Leave it out for a
    study that gives its `operation`. Input that cannot be used raises `InputError`. Lesser problems are in
    the `findings` table, and one that leaves a figure out is also issued as a Python warning.
    """
    run = Run(study, {"sojourns": Output() if log is None else _sojourns(study, log)})
    tables = run.tables
    for finding in (found for output in run.outputs.values() for found in output.findings):
        if finding.severity == "error":
            warnings.warn(str(finding), stacklevel=2)
    return tables


def _sojourns(study: Study, log: pd.DataFrame) -> Output:
    delivery = read_frame(log, study.log, study.sojourn_unit, study.state_names)
    history = assemble([delivery], study.log, study.window, study.sojourn_unit, study.state_names)
    if history.held:
        raise InputError(*(finding for finding in history.findings if finding.severity == "error"))
    return Output.of({SOJOURNS: history.sojourns}, history.findings)
