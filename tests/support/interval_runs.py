"""Runs the stage `intervals`, and all that it rests on."""

from known_plants import as_outputs
from operation_runs import BARE
from sojourn.study.loading import load_study
from sojourn.tables.output import Output
from sojourn.tables.uncertainty import INTERVALS
from stage_runs import evaluate

QUICK = {"simulation": {"runs": 200}}


class Run:
    def __init__(self, log=None, base=BARE, outputs=None, **keys):
        self.outputs = ({"sojourns": Output()} if log is None else as_outputs(log)) | (outputs or {})
        self.study = load_study(base | QUICK | keys)
        self.output = evaluate("intervals", self.study, self.outputs)
        self.rows = self.output[INTERVALS]
        self.findings = {finding.code: finding.message for finding in self.output.findings}

    def row(self, quantity, state=None, to_state=None, model=None):
        keys = self.rows[["quantity", "state", "to_state", "model"]].fillna("")
        rows = self.rows[(keys == [quantity, state or "", to_state or "", model or ""]).all(axis=1)]
        return rows.iloc[0] if len(rows) else None

    def ends(self, *keys, model=None):
        """Low, estimate and high, or None where there is no row."""
        row = self.row(*keys, model=model)
        return None if row is None else tuple(row[["low", "estimate", "high"]])
