"""The stage that reads and validates each file of failure records."""

from sojourn.inputs.failure_records.reading import read_failures
from sojourn.inputs.summary import summarize
from sojourn.stages.ingestion.deliveries import Deliveries
from sojourn.stages.stage import stage
from sojourn.study.failures import Failures
from sojourn.tables.output import Output
from sojourn.tables.record import INPUTS


@stage(INPUTS, published=False)
def raw_failures(
    failures: Deliveries, failure_options: Failures | None, sojourn_unit: str, lifetime_unit: str
) -> Output:
    """The work orders and life tables delivered to failures/. Each file is kept, read once and validated row
    by row; one with bad rows is held back."""
    deliveries = failures.read(read_failures, failure_options, sojourn_unit, lifetime_unit)
    held = {place for place, delivery in enumerate(deliveries) if delivery.records is None}
    return failures.account(held, summarize(found for delivery in deliveries for found in delivery.findings))
