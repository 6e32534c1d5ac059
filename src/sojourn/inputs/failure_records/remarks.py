"""Findings that count some rows of the failure records, and point at the first."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from sojourn.findings import Finding, Severity
from sojourn.input_folders import FAILURES
from sojourn.inputs.summary import counted


def about(rows: pd.DataFrame, severity: Severity, code: str, what: str) -> Iterator[Finding]:
    """A finding that reads "so many `what`", unless there are no rows."""
    if len(rows):
        first = rows.sort_values(["source" if "source" in rows else "file", "row"]).iloc[0]
        finding = counted(severity, code, len(rows), what, int(first["row"]))
        yield replace(finding, file=first["file"], folder=FAILURES)
