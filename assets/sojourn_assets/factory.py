"""Makes a Dagster asset of a stage. Caching, checks, errors and metadata are handled here, once."""

from collections.abc import Callable, Iterator
from typing import Any

import dagster as dg

from sojourn.findings import InputError
from sojourn.fingerprint import code_version
from sojourn.refresh.run import StudyRun, report
from sojourn.stages.stage import Blocked, Stage
from sojourn_assets.checks import Check
from sojourn_assets.metadata import column_schema, describe, findings_table
from sojourn_assets.partitions import STUDIES

INPUTS_TAG = "sojourn/inputs"
BAD_INPUT_TAG = "sojourn/bad_input"

Extra = Callable[[StudyRun], dict[str, Any]]


def stage_asset(stage: Stage, group: str, *checks: Check, extra: Extra | None = None) -> dg.AssetsDefinition:
    """The stage declares the asset's name, description, dependencies and columns."""

    @dg.asset(
        name=stage.name,
        group_name=group,
        description=stage.description,
        deps=stage.upstream,
        partitions_def=STUDIES,
        code_version=code_version(),
        metadata={"dagster/column_schema": column_schema(stage.tables[0])} if stage.tables else None,
        check_specs=[check.spec(stage.name) for check in checks],
        required_resource_keys={"studies"},
    )
    def materialize(
        context: dg.AssetExecutionContext,
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        try:
            run: StudyRun = context.resources.studies.open(context.partition_key)
            output = run.output(stage.name)
        except InputError as error:
            context.instance.add_run_tags(context.run.run_id, {BAD_INPUT_TAG: "true"})
            if isinstance(error, Blocked):
                yield from (check.result(error.findings, stopped=True) for check in checks if check.blocking)
            metadata = {"findings": findings_table(error.findings)}
            raise dg.Failure(str(error), metadata, allow_retries=False) from None
        if stage is report:  # so that the sensor need not repeat this run, whoever started it
            context.instance.add_run_tags(context.run.run_id, {INPUTS_TAG: run.intake.stamp})
        result = run.results[stage.name]
        yield dg.MaterializeResult(
            metadata=describe(run, stage) | (extra(run) if extra else {}),
            data_version=dg.DataVersion(result.fingerprint),
            check_results=[check.result(output.findings) for check in checks],
            tags={"sojourn/reused": str(result.reused).lower()},
        )

    return materialize
