"""What reading a file of any kind gives."""

from dataclasses import dataclass

import pandas as pd

from sojourn.findings import Finding


@dataclass(frozen=True)
class Delivery:
    """One file's validated rows, or None for a file that is held back, and the findings from reading it.

    `records` is stored as Arrow between runs, so all that is known of the file is in its columns.
    """

    name: str
    records: pd.DataFrame | None
    findings: tuple[Finding, ...] = ()
