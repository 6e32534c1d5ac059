"""Asset checks, each a verdict on some of a stage's findings."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import dagster as dg

from sojourn.findings import Finding
from sojourn.refresh.run import StudyRun
from sojourn_assets.metadata import findings_table


@dataclass(frozen=True)
class Check:
    """Fails on a warning or error with one of these codes, and on any error if told to or it names none.

    It judges the stage's findings, or else those that `of` gives, which hold for this run only.
    """

    name: str
    description: str
    codes: tuple[str, ...] = ()
    blocking: bool = False
    any_error: bool = False
    of: Callable[[StudyRun], Sequence[Finding]] | None = None

    def spec(self, asset: dg.AssetKey, partitions: dg.DynamicPartitionsDefinition) -> dg.AssetCheckSpec:
        with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):  # of `partitions_def` here
            return dg.AssetCheckSpec(
                self.name,
                asset=asset,
                description=self.description,
                blocking=self.blocking,
                partitions_def=partitions,
            )

    def result(self, findings: Sequence[Finding], stopped: bool = False) -> dg.AssetCheckResult:
        """Only an ERROR blocks. Where bad files were held back and the good ones go on, it is a WARN."""
        failed = [
            finding
            for finding in findings
            if (finding.code in self.codes and finding.severity != "info")
            or ((self.any_error or not self.codes) and finding.severity == "error")
        ]
        return dg.AssetCheckResult(
            check_name=self.name,
            passed=not failed,
            severity=dg.AssetCheckSeverity.ERROR if stopped else dg.AssetCheckSeverity.WARN,
            metadata={"findings": findings_table(failed)} if failed else {},
        )
