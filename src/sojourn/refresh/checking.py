"""Runs a study as far as the last stage that can find fault with its input."""

from sojourn.findings import Finding
from sojourn.stages.reliability.maintenance_checks import checks_without_solving
from sojourn.stages.run import Run


def input_findings(run: Run) -> list[Finding]:
    run.output("limit_probabilities")
    run.output("failures")
    if run.study.failure_options is not None:
        run.output("component_laws")
        run.output("repair_laws")
    if run.study.optimize is not None:
        run.output("optimization")
    outputs = [output for name, output in run.outputs.items() if run.stages[name].published]
    findings = [finding for output in outputs for finding in output.findings]
    findings += [finding for entry in run.study.what_if_entries for finding in entry.findings]
    return [*findings, *checks_without_solving(run)]
