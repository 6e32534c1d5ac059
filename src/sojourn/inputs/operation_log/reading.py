"""Reads log files as deliveries, by handing the table reader the steps that know what a log is."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sojourn.inputs.delivery import Delivery
from sojourn.inputs.operation_log.parsing import checked_roles, landmarks, parse_table
from sojourn.inputs.operation_log.reader import log_reader
from sojourn.inputs.operation_log.records import make_records
from sojourn.inputs.operation_log.validation import explain, find_faults
from sojourn.inputs.tabular.reading import RecordKind, read_dataframe, read_files
from sojourn.study.log import Log

_LOG = RecordKind(
    checked_roles, landmarks, parse_table, find_faults, explain, make_records, "Each leaves a gap in the log."
)


def read_logs(
    files: Sequence[tuple[str, Path]], log: Log, sojourn_unit: str, state_names: tuple[str, ...]
) -> list[Delivery]:
    """A delivery for each (name, path). With no `state_names`, any state is allowed."""
    return read_files(files, _LOG, log_reader(log, sojourn_unit, state_names))


def read_frame(frame: pd.DataFrame, log: Log, sojourn_unit: str, state_names: tuple[str, ...]) -> Delivery:
    return read_dataframe(frame, _LOG, log_reader(log, sojourn_unit, state_names))
