"""Asset checks, each a verdict on some of a stage's findings."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import dagster as dg

from sojourn.findings import Finding
from sojourn_assets.metadata import findings_table
from sojourn_assets.partitions import STUDIES


@dataclass(frozen=True)
class Check:
    """Fails on a warning or error with one of these codes, or where it names none, on any error."""

    name: str
    description: str
    codes: tuple[str, ...] = ()
    blocking: bool = False

    def spec(self, asset: str) -> dg.AssetCheckSpec:
        with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):  # of `partitions_def` here
            return dg.AssetCheckSpec(
                self.name,
                asset=asset,
                description=self.description,
                blocking=self.blocking,
                partitions_def=STUDIES,
            )

    def result(self, findings: Sequence[Finding], stopped: bool = False) -> dg.AssetCheckResult:
        """Only an ERROR blocks. Where bad files were held back and the good ones go on, it is a WARN."""
        failed = [
            finding
            for finding in findings
            if (finding.code in self.codes and finding.severity != "info")
            or (not self.codes and finding.severity == "error")
        ]
        return dg.AssetCheckResult(
            check_name=self.name,
            passed=not failed,
            severity=dg.AssetCheckSeverity.ERROR if stopped else dg.AssetCheckSeverity.WARN,
            metadata={"findings": findings_table(failed)} if failed else {},
        )
