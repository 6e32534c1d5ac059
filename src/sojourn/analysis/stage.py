"""What a stage is. It sees only its parameters, so they alone decide when it is recomputed."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from sojourn.findings import Finding
from sojourn.store.schema import Rows, Table
from sojourn.study.schema import Study


@dataclass(frozen=True)
class Output:
    """A stage's tables by name, its findings, and a few named figures for the Dagster UI to plot."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        tables: Mapping[Table, Rows],
        findings: Iterable[Finding] = (),
        figures: Mapping[str, float] | None = None,
    ) -> "Output":
        frames = {table.name: table.frame(rows) for table, rows in tables.items()}
        return cls(frames, tuple(findings), {name: float(value) for name, value in (figures or {}).items()})

    def __getitem__(self, table: Table) -> pd.DataFrame:
        """The table, which is empty where the stage had nothing to say."""
        return self.tables[table.name] if table.name in self.tables else table.frame()


@dataclass(frozen=True)
class Stage:
    """A function whose `Output` parameters name earlier stages, and whose others name `Study` attributes."""

    name: str
    description: str
    tables: tuple[Table, ...]
    upstream: tuple[str, ...]
    settings: tuple[str, ...]
    function: Callable[..., Output]

    def settings_of(self, study: Study) -> dict[str, object]:
        return {name: getattr(study, name) for name in self.settings}

    def run(self, study: Study, outputs: Mapping[str, Output]) -> Output:
        output = self.function(**self.settings_of(study), **{name: outputs[name] for name in self.upstream})
        if undeclared := set(output.tables) - {table.name for table in self.tables}:
            raise KeyError(f"stage {self.name} does not declare {sorted(undeclared)}")
        return output


def stage(*tables: Table) -> Callable[[Callable[..., Output]], Stage]:
    """Declare a stage and the tables that it adds rows to. Its docstring describes it in the Dagster UI."""

    def declare(function: Callable[..., Output]) -> Stage:
        parameters = inspect.signature(function, eval_str=True).parameters
        upstream = tuple(name for name, parameter in parameters.items() if parameter.annotation is Output)
        settings = tuple(name for name in parameters if name not in upstream)
        return Stage(function.__name__, inspect.getdoc(function) or "", tables, upstream, settings, function)

    return declare
