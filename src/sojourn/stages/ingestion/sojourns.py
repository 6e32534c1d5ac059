"""The stage that joins the log files into one history."""

from sojourn.inputs.operation_log.reading import read_logs
from sojourn.inputs.sources.series import assemble_joined
from sojourn.stages.ingestion.deliveries import Deliveries
from sojourn.stages.stage import stage
from sojourn.study.log import Log, Window
from sojourn.tables.logs import LOG_CLOCK, LOG_ENDINGS, SOJOURNS
from sojourn.tables.output import Output
from sojourn.tables.record import INPUTS


@stage(SOJOURNS, LOG_CLOCK, LOG_ENDINGS, INPUTS)
def sojourns(
    raw_logs: Output,
    logs: Deliveries,
    log: Log,
    window: Window,
    sojourn_unit: str,
    state_names: tuple[str, ...],
) -> Output:
    """Every sojourn, from all deliveries joined: repeats counted once, nothing counted across a gap."""
    deliveries = logs.read(read_logs, log, sojourn_unit, state_names)  # as `raw_logs` left them
    history = assemble_joined(deliveries, log, window, sojourn_unit, state_names)
    files = logs.account(history.held, history.findings)
    logs.settle(history.held)
    metrics = {**files.metrics, "censored": history.sojourns["censored"].sum()}
    return Output.of(history.tables | {INPUTS: files[INPUTS]}, files.findings, metrics)
