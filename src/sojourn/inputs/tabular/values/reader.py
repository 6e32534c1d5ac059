"""What is known while one file is read."""

from dataclasses import dataclass, field

from sojourn.findings import Finding
from sojourn.study.log import Log
from sojourn.units import SECONDS


@dataclass
class Reader:
    """The study's settings, the file's separator as a hint at its decimal mark, and the findings so far.

    A finding that begins with a count is added up with its like from other files.
    """

    log: Log
    sojourn_unit: str
    state_names: tuple[str, ...] = ()
    separator: str | None = None
    findings: list[Finding] = field(default_factory=list)

    @property
    def unit_seconds(self) -> int:
        return SECONDS[self.sojourn_unit]
