"""The stage that reads and validates each log file."""

from sojourn.inputs.operation_log.reading import read_logs
from sojourn.inputs.summary import summarize
from sojourn.stages.ingestion.deliveries import Deliveries
from sojourn.stages.stage import stage
from sojourn.study.log import Log
from sojourn.tables.output import Output
from sojourn.tables.record import INPUTS


@stage(INPUTS, published=False)
def raw_logs(logs: Deliveries, log: Log, sojourn_unit: str, state_names: tuple[str, ...]) -> Output:
    """The files delivered to logs/. Each is kept, read once and validated row by row; one with bad rows is
    held back."""
    deliveries = logs.read(read_logs, log, sojourn_unit, state_names)
    held = {place for place, delivery in enumerate(deliveries) if delivery.records is None}
    return logs.account(held, summarize(found for delivery in deliveries for found in delivery.findings))
