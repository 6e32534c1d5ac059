"""The stages after `sojourns`, found in this package, and how their outputs make up the published tables."""

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from graphlib import TopologicalSorter

import pandas as pd

from sojourn import analysis
from sojourn.analysis.mixes import MODELS, SCENARIOS
from sojourn.analysis.stage import Output, Stage
from sojourn.analysis.suites import SUITES
from sojourn.findings import InputError
from sojourn.store.catalog import catalog
from sojourn.store.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.store.tables.record import FINDINGS, HEADLINE
from sojourn.store.tables.renewal import AVAILABILITY
from sojourn.study.schema import Study

_SEVERITIES = ("error", "warning", "info")
_RANKS = {name: rank for rank, name in enumerate((*SCENARIOS, *MODELS))}


class SuiteFailed(InputError):
    """A stage's output broke its expectations."""


@cache
def stages() -> dict[str, Stage]:
    """Each stage comes after those that it takes."""
    names = (module.name for module in pkgutil.iter_modules(analysis.__path__, f"{analysis.__name__}."))
    declared = (item for name in names for item in vars(importlib.import_module(name)).values())
    found = {item.name: item for item in declared if isinstance(item, Stage)}
    order = TopologicalSorter({name: found[name].upstream for name in sorted(found)}).static_order()
    return {name: found[name] for name in order if name in found}


def run_checked(stage: Stage, study: Study, outputs: Mapping[str, Output]) -> Output:
    output = stage.run(study, outputs)
    if stage.name in SUITES and (breaches := SUITES[stage.name](output)):
        raise SuiteFailed(*breaches)
    return output


def evaluate(name: str, study: Study, outputs: dict[str, Output]) -> Output:
    """A stage's output, running what `outputs` lacks and adding it there."""
    if name not in outputs:
        stage = stages()[name]
        for earlier in stage.upstream:
            evaluate(earlier, study, outputs)
        outputs[name] = stage.run(study, outputs)
    return outputs[name]


def gather(outputs: Mapping[str, Output]) -> dict[str, pd.DataFrame]:
    """Every published table, from the rows that the stages gave it."""
    tables = {}
    for name, table in catalog().items():
        parts = [output[table] for output in outputs.values() if len(output.tables.get(name, ()))]
        tables[name] = table.frame(pd.concat(parts) if len(parts) > 1 else parts[0] if parts else ())
    for table in (LIFETIMES, RISK_CURVE, AVAILABILITY):
        tables[table.name] = tables[table.name].sort_values(
            ["scenario", "model"], key=lambda names: names.map(_RANKS), kind="stable", ignore_index=True
        )
    findings = [
        asdict(found) | {"stage": name} for name, output in outputs.items() for found in output.findings
    ]
    findings.sort(key=lambda found: _SEVERITIES.index(found["severity"]))
    tables[FINDINGS.name] = FINDINGS.frame(findings)
    counts = {
        f"{level}s": sum(found["severity"] == level for found in findings) for level in ("error", "warning")
    }
    tables[HEADLINE.name] = tables[HEADLINE.name].assign(**counts)
    return tables
