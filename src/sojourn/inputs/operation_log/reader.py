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
    named = [name for role, names in log.columns if role != "state" for name in names or ()]
    columns = [*dict.fromkeys([*named, *([] if log.tagged else log.signals), *log.where])]
    tags = log.signals if log.tagged else []
    tested = [test for rule in log.rules.values() for tests in rule.values() for test in tests]
    vocabulary = Vocabulary(
        role_of,
        TIMING,
        columns,
        "states",
        [*state_names, *log.rename, *tags],
        [*log.unobserved, *tested],
        tags,
        "rules" if log.rules else "columns.state",
    )
    return LogReader(log, sojourn_unit, vocabulary, pairs=log.layout == "pairs", state_names=state_names)
