"""Makes a Dagster asset of a stage. Caching, checks, errors and metadata are handled here, once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dagster as dg

from sojourn.findings import InputError
from sojourn.fingerprint import code_version
from sojourn.refresh.run import StudyRun, report
from sojourn.refresh.standing import refresh_stamp
from sojourn.stages.stage import Blocked, Stage
from sojourn_assets.checks import Check
from sojourn_assets.metadata import column_schema, describe, findings_table
from sojourn_assets.names import asset_key, study_partitions
from sojourn_assets.origins import origin_events
from sojourn_assets.run_tags import BAD_INPUT_TAG, INPUTS_TAG, PUBLISHED_TAG, opening_tags


@dataclass(frozen=True, eq=False)
class StageAsset:
    """The stage declares the asset's name, description, dependencies and columns. `extra` adds metadata."""

    stage: Stage
    group: str
    checks: Sequence[Check] = ()
    extra: Callable[[StudyRun], dict[str, Any]] = lambda run: {}

    def build(self, prefix: str | None, folders: Mapping[str, Sequence[dg.AssetKey]]) -> dg.AssetsDefinition:
        """`folders` gives what lies upstream of each input folder, for the stage that first reads it."""
        stage, key = self.stage, asset_key(self.stage.name, prefix)
        read = [name for name in stage.settings if name in folders and not stage.upstream]
        outside = [each for name in read for each in folders[name]]

        @dg.asset(
            key=key,
            group_name=self.group,
            description=stage.description,
            deps=[*outside, *(asset_key(name, prefix) for name in stage.upstream)],
            partitions_def=study_partitions(prefix),
            code_version=code_version(),
            metadata={"dagster/column_schema": column_schema(stage.tables[0])} if stage.tables else None,
            check_specs=[check.spec(key, study_partitions(prefix)) for check in self.checks],
            required_resource_keys={"studies"},
        )
        def materialize(
            context: dg.AssetExecutionContext,
        ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
            yield from self._materialize(context)
            for name in read:
                for event in origin_events(
                    context.resources.studies.open(context.partition_key).intake.inboxes[name], prefix
                ):
                    if event.asset_key in outside:
                        context.log_event(event)

        return materialize

    def _materialize(
        self, context: dg.AssetExecutionContext
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        def tag(tags: Mapping[str, str]) -> None:
            context.instance.add_run_tags(context.run.run_id, tags)

        try:
            run: StudyRun = context.resources.studies.open(context.partition_key)
            if not run.results:
                tag(
                    {INPUTS_TAG: context.run.tags.get(INPUTS_TAG) or _stamp(run)}
                    | opening_tags(run.intake.store)
                )
            output = run.output(self.stage.name)
        except InputError as error:
            tag({BAD_INPUT_TAG: "true"})
            if isinstance(error, Blocked):
                yield from (
                    check.result(error.findings, stopped=True) for check in self.checks if check.blocking
                )
            raise dg.Failure(
                str(error), {"findings": findings_table(error.findings)}, allow_retries=False
            ) from None
        if self.stage is report:  # so that the sensor need not repeat this run, whoever started it
            tag({PUBLISHED_TAG: _stamp(run)})
        result = run.results[self.stage.name]
        yield dg.MaterializeResult(
            metadata=describe(run, self.stage) | self.extra(run),
            data_version=dg.DataVersion(result.fingerprint),
            check_results=[
                check.result(check.of(run) if check.of else output.findings) for check in self.checks
            ],
            tags={"sojourn/reused": str(result.reused).lower()},
        )


def _stamp(run: StudyRun) -> str:
    return refresh_stamp(run.intake.store, run.intake.stamp, run.intake.notices)
