"""What a stage gives to later stages, to the cache and to the Dagster UI."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from sojourn.findings import Finding
from sojourn.tables.schema import Rows, Table


@dataclass(frozen=True, eq=False)
class Output:
    """A stage's tables by name, its findings, and a few named metrics for the Dagster UI to plot."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    metrics: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        tables: Mapping[Table, Rows],
        findings: Iterable[Finding] = (),
        metrics: Mapping[str, float] | None = None,
    ) -> "Output":
        frames = {table.name: table.frame(rows) for table, rows in tables.items()}
        return cls(frames, tuple(findings), {name: float(value) for name, value in (metrics or {}).items()})

    @property
    def empty(self) -> bool:
        return not (self.tables or self.findings or self.metrics)

    def __getitem__(self, table: Table) -> pd.DataFrame:
        """The table, which is empty where the stage had nothing to say."""
        return self.tables[table.name] if table.name in self.tables else table.frame()
