"""Runs stages. `sojourn.analyse`, the command line and the Dagster assets all come through here."""

from collections.abc import Mapping
from functools import cache, cached_property
from graphlib import TopologicalSorter
from typing import Any

import pandas as pd

from sojourn.discovery import declared_in
from sojourn.input_folders import INPUT_FOLDERS
from sojourn.stages.ingestion.deliveries import NoDeliveries
from sojourn.stages.stage import Stage
from sojourn.study.schema import Study
from sojourn.tables.catalog import catalog
from sojourn.tables.output import Output
from sojourn.tables.record import FINDINGS, HEADLINE, finding_row


@cache
def stages() -> dict[str, Stage]:
    """Every stage in this package, each after those that it takes."""
    found = {stage.name: stage for stage in declared_in("sojourn.stages", Stage)}
    order = TopologicalSorter({name: found[name].upstream for name in sorted(found)}).static_order()
    return {name: found[name] for name in order if name in found}


def published_stages() -> tuple[str, ...]:
    return tuple(name for name, stage in stages().items() if stage.published)


class Run:
    """One study's stages, each run at most once. `outputs` may start with some that are known already.

    Asking for a stage runs all that it rests on, so no choice of stages can get round a check.
    """

    def __init__(self, study: Study, outputs: dict[str, Output]) -> None:
        self.study = study
        self.outputs = outputs
        self.stages: Mapping[str, Stage] = stages()

    def output(self, name: str) -> Output:
        if name not in self.outputs:
            stage = self.stages[name]
            for earlier in stage.upstream:
                self.output(earlier)
            self.outputs[name] = self.compute(stage)
        return self.outputs[name]

    def compute(self, stage: Stage) -> Output:
        return stage(**self.arguments(stage))

    def rests_on(self, name: str, earlier: str) -> bool:
        return any(each == earlier or self.rests_on(each, earlier) for each in self.stages[name].upstream)

    def arguments(self, stage: Stage) -> dict[str, Any]:
        settings = {name: self.setting(name) for name in stage.settings}
        return settings | {name: self.outputs[name] for name in stage.upstream}

    def setting(self, name: str) -> object:
        return NoDeliveries() if name in INPUT_FOLDERS else getattr(self.study, name)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every published table, from the rows that the stages give it."""
        outputs = {name: self.output(name) for name in published_stages()}
        tables = {
            name: table.joined([each[table] for each in outputs.values() if name in each.tables])
            for name, table in catalog().items()
        }
        findings = [
            finding_row(found) | {"stage": name} for name in outputs for found in outputs[name].findings
        ]
        tables[FINDINGS.name] = FINDINGS.joined([pd.DataFrame(findings)])
        severities = tables[FINDINGS.name]["severity"]
        tables[HEADLINE.name] = tables[HEADLINE.name].assign(
            errors=(severities == "error").sum(), warnings=(severities == "warning").sum()
        )
        return tables
