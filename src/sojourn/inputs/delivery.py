"""What passes from reading files to making sojourns."""

from dataclasses import dataclass

import pandas as pd

from sojourn.findings import Finding

UNOBSERVED = ""  # the state of a record that marks a gap; no real state has an empty name


@dataclass(frozen=True)
class Delivery:
    """One file's validated rows, or None for a file that is held back, and the findings from reading it.

    `records` is stored as Arrow between runs, so all that is known of the file is in its columns: `row`,
    `state`, perhaps `unit` and `next_state`, and by shape `time`, or `start` and `end`, or `duration`.
    Times are numbers in the sojourn unit, wall-clock stamps or UTC stamps. An open interval has no `end`, and
    `slack` is the rounding error of an end worked out from a duration. Rows are by unit, oldest first.
    """

    name: str
    records: pd.DataFrame | None
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class History:
    """The `sojourns` table, every finding that still holds, and the positions of the deliveries left out.

    A delivery that was held back stays in `held` after a corrected one has come, but its findings go.
    """

    sojourns: pd.DataFrame
    findings: tuple[Finding, ...]
    held: frozenset[int]
