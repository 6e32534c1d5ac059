"""Words that speak for a guess. They rank the candidates, and none is needed to be one."""

import re
from collections import Counter

WORKING = re.compile(
    r"(?i)(ok|up|on|normal|run|running|active|producing|production|operating|operational|working)$"
)
STOPPED = re.compile(
    r"(?i)stop|down|fault|fail|mainten|repair|alarm|error|trip|break|jam|outage|set ?up|changeover|planned"
)
STOP_HEADER = re.compile(r"(?i)reason|cause|fault|fail|stop|down|alarm|error|outage")
_STATE = re.compile(
    r"(?i)run|idle|stop|down|up$|on$|off$|fault|fail|stand|mainten|repair|activ|ready|ok$|produc(ing|tion)|"
    r"set ?up|alarm|wait|working|operating|error|trip|break|pause|start|load|normal"
)


def header_points(header: str) -> int:
    """For how plainly a column's or a tag's name says that it holds states."""
    if re.search(r"(?i)stat(e|us)(?![a-z])|execution", header):
        return 3
    return 1 if re.search(r"(?i)stat(e|us)|mode(?!l)|categ|(\b|_)cat\b|reason|activity|class", header) else 0


def value_points(values: Counter[str]) -> int:
    wordy = sum(count for value, count in values.items() if _STATE.match(value))
    return 2 if wordy > 0.3 * values.total() else 0
