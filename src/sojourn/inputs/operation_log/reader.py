"""The table reader, with what the study says of its log and states."""

from dataclasses import dataclass

from sojourn.inputs.operation_log.headers import TIMING, role_of
from sojourn.inputs.tabular.reader import Reader
from sojourn.inputs.tabular.vocabulary import Vocabulary
from sojourn.study.log import Log


@dataclass
class LogReader(Reader):
    options: Log
    state_names: tuple[str, ...] = ()  # with none, any state is allowed


def log_reader(log: Log, sojourn_unit: str, state_names: tuple[str, ...] = ()) -> LogReader:
    columns = [*dict.fromkeys([*(name for _, names in log.columns for name in names or ()), *log.where])]
    vocabulary = Vocabulary(role_of, TIMING, columns, "states", [*state_names, *log.rename], log.unobserved)
    return LogReader(log, sojourn_unit, vocabulary, state_names=state_names)
