"""Makes a Dagster asset of a step. Caching, checks, errors and metadata are handled here, once."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import dagster as dg

from sojourn.analysis.graph import SuiteFailed, stages
from sojourn.findings import InputError
from sojourn.fingerprint import code_version
from sojourn.refresh.ingestion import NothingUsable
from sojourn.refresh.run import StudyRun, just_before, steps
from sojourn.store.schema import Table
from sojourn_assets.checks import Check
from sojourn_assets.metadata import column_schema, describe, findings_table
from sojourn_assets.partitions import STUDIES

INPUTS_TAG = "sojourn/inputs"
BAD_INPUT_TAG = "sojourn/bad_input"

Extra = Callable[[StudyRun], dict[str, Any]]


def stage_asset(name: str, group: str, *checks: Check, extra: Extra | None = None) -> dg.AssetsDefinition:
    """The asset of a stage in `sojourn.analysis`, which declares its inputs, tables and description."""
    stage = stages()[name]
    return step_asset(name, group, stage.description, stage.tables, *checks, extra=extra)


def step_asset(
    name: str,
    group: str,
    description: str,
    tables: Sequence[Table],
    *checks: Check,
    extra: Extra | None = None,
) -> dg.AssetsDefinition:
    @dg.asset(
        name=name,
        group_name=group,
        description=description,
        deps=just_before(name),
        partitions_def=STUDIES,
        code_version=code_version(),
        metadata={"dagster/column_schema": column_schema(tables[0])} if tables else None,
        check_specs=[check.spec(name) for check in checks],
        required_resource_keys={"studies"},
    )
    def materialize(
        context: dg.AssetExecutionContext,
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        try:
            run: StudyRun = context.resources.studies.open(context.partition_key)
            result = run.resolve(name)
        except InputError as error:
            context.instance.add_run_tags(context.run.run_id, {BAD_INPUT_TAG: "true"})
            if isinstance(error, SuiteFailed | NothingUsable):
                yield from (check.result(error.findings, stopped=True) for check in checks if check.blocking)
            metadata = {"findings": findings_table(error.findings)}
            raise dg.Failure(str(error), metadata, allow_retries=False) from None
        if name == steps()[-1]:  # so that the sensor need not repeat this run, whoever started it
            context.instance.add_run_tags(context.run.run_id, {INPUTS_TAG: run.intake.stamp})
        yield dg.MaterializeResult(
            metadata=describe(run, name, tables) | (extra(run) if extra else {}),
            data_version=dg.DataVersion(result.fingerprint),
            check_results=[check.result(result.output.findings) for check in checks],
            tags={"sojourn/reused": str(result.reused).lower()},
        )

    return materialize
