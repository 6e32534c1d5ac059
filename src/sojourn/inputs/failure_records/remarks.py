"""Findings that count some of the combined rows, and point at the first."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from sojourn.findings import Finding, Severity
from sojourn.inputs.summary import counted


def about(rows: pd.DataFrame, severity: Severity, code: str, what: str) -> Iterator[Finding]:
    """A finding that reads "so many `what`", unless there are no rows."""
    if len(rows):
        first = rows[rows["source"] == rows["source"].min()].nsmallest(1, "row").iloc[0]
        yield replace(counted(severity, code, len(rows), what, int(first["row"])), file=first["file"])
