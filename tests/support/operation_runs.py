"""Runs the operation stages on small made-up logs."""

import pandas as pd

from sojourn.stages.operation.process import process_from
from sojourn.study.loading import load_study
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.operation import SOJOURN_FITS, STATES, TRANSITIONS
from sojourn.tables.output import Output
from stage_runs import evaluate

BARE = {"format": 1, "time_units": {"sojourn": "hour", "lifetime": "year"}}


def walks(*texts):
    """A realization for each text like "a:2 b c:5". Sojourns last 1 by default; the last is censored."""
    rows = []
    for number, text in enumerate(texts, 1):
        steps = [step.partition(":") for step in text.split()]
        for (state, _, duration), following in zip(steps, [*(s[0] for s in steps[1:]), None], strict=True):
            rows.append((number, state, following, float(duration or 1), following is None))
    return pd.DataFrame(rows, columns=["realization", "state", "next_state", "duration", "censored"])


def shuttle(durations, censored=()):
    """The sojourns in a before b, each followed by an hour in b, and then censored ones in a."""
    return walks(
        " ".join(f"a:{duration} b" for duration in durations) + " a:0", *(f"a:{c}" for c in censored)
    )


class Run:
    def __init__(self, log=None, study=None, **keys):
        self.study = study or load_study(BARE | keys)
        self.outputs = {"sojourns": Output() if log is None else Output.of({SOJOURNS: log})}
        for name in ("limit_probabilities", "fit_tests"):
            evaluate(name, self.study, self.outputs)
        self.states = self.table(STATES).set_index("state")
        self.transitions = self.table(TRANSITIONS).set_index(["from_state", "to_state"])
        self.findings = [finding for output in self.outputs.values() for finding in output.findings]
        self.severity = {finding.code: finding.severity for finding in self.findings}
        self.process = process_from(
            *(self.outputs[name] for name in ("transition_probabilities", "limit_probabilities", "fit_tests"))
        )

    def table(self, table):
        return next((out[table] for out in self.outputs.values() if table.name in out.tables), table.frame())

    def rows(self, table, source="a", target="b"):
        frame = self.table(table)
        return frame[(frame.from_state == source) & (frame.to_state == target)]

    def fits(self, source="a", target="b"):
        return self.rows(SOJOURN_FITS, source, target).set_index("family")

    def chosen(self, source="a", target="b"):
        fits = self.fits(source, target)
        return fits.loc[fits.index[fits.chosen].item()]

    def message(self, code):
        return " ".join(finding.message for finding in self.findings if finding.code == code)
