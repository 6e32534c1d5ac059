"""The stage that makes failures of the failure records."""

from sojourn.inputs.failure_records.reading import read_failures
from sojourn.inputs.sources.series import assemble_failures_joined
from sojourn.stages.ingestion.deliveries import Deliveries
from sojourn.stages.stage import stage
from sojourn.study.failures import EquipmentNames, Failures
from sojourn.tables.failures import FAILURES, ITEM_SPANS, RECORD_PERIOD
from sojourn.tables.output import Output
from sojourn.tables.record import INPUTS


@stage(FAILURES, ITEM_SPANS, RECORD_PERIOD, INPUTS)
def failures(
    raw_failures: Output,
    failures: Deliveries,
    failure_options: Failures | None,
    equipment_names: EquipmentNames,
    sojourn_unit: str,
    lifetime_unit: str,
) -> Output:
    """Every failure with its block and component, from all deliveries joined. Orders of one item and
    component that coincide, touch or overlap are one failure."""
    # As `raw_failures` left them.
    deliveries = failures.read(read_failures, failure_options, sojourn_unit, lifetime_unit)
    history = assemble_failures_joined(deliveries, failure_options, equipment_names, sojourn_unit)
    files = failures.account(history.held, history.findings)
    failures.settle(history.held)
    return Output.of({**history.tables, INPUTS: files[INPUTS]}, files.findings, files.metrics)
