"""From the ledger of deliveries to the `raw_logs` and `sojourns` outputs. Each file is read once."""

from functools import cached_property

from sojourn.analysis.stage import Output
from sojourn.findings import Finding, InputError
from sojourn.fingerprint import code_version, fingerprint
from sojourn.logs.delivery import Delivery
from sojourn.logs.history import assemble
from sojourn.logs.reading import read_logs
from sojourn.logs.summary import summarize
from sojourn.refresh.intake import Intake
from sojourn.store.cache import Cache
from sojourn.store.tables.logs import SOJOURNS
from sojourn.store.tables.record import INPUTS

_RECORDS = "records"


class NothingUsable(InputError):
    """Every log file is held back."""


class Ingestion:
    def __init__(self, intake: Intake) -> None:
        self.inbox = intake.inbox
        self.study = intake.study
        self.cache = Cache(intake.store.cache / "files", read_only=not intake.inbox.keep)
        self.settings = (self.study.log, self.study.sojourn_unit, self.study.state_names)
        self.files_read = 0

    @property
    def fingerprint(self) -> str:
        return fingerprint(code_version(), self.settings, self.inbox.contents)

    def raw_logs(self) -> Output:
        findings = [finding for delivery in self._deliveries for finding in delivery.findings]
        held = {number for number, delivery in enumerate(self._deliveries) if delivery.records is None}
        return self._output(held, summarize(findings))

    def sojourns(self) -> Output:
        log, unit, states = self.settings
        history = assemble(self._deliveries, log, self.study.window, unit, states)
        output = self._output(set(history.held), list(history.findings))
        self.inbox.record_fates({self.inbox.active[number] for number in history.held})
        del self._deliveries  # the largest thing in memory, and of no more use
        figures = {**output.figures, "censored": history.sojourns["censored"].sum()}
        return Output.of({SOJOURNS: history.sojourns, INPUTS: output[INPUTS]}, output.findings, figures)

    def _output(self, held: set[int], findings: list[Finding]) -> Output:
        findings = [*self.inbox.refused, *findings]
        if len(held) == len(self.inbox.active) and (held or self.inbox.refused):
            self.inbox.record_fates(set(self.inbox.active))
            raise NothingUsable(*(finding for finding in findings if finding.severity == "error"))
        deliveries = enumerate(self._deliveries)
        rows = []
        for entry in self.inbox.entries:
            row = {"file": entry.file, "sha256": entry.sha256, "size": entry.size, "status": "retracted"}
            if not entry.retracted:
                number, delivery = next(deliveries)
                row["rows"] = None if delivery.records is None else len(delivery.records)
                row["status"] = "held" if number in held else "used"
            rows.append(row)
        figures = {
            "files_used": len(self._deliveries) - len(held),
            "files_held": len(held) + len(self.inbox.refused),
        }
        return Output.of({INPUTS: rows}, findings, figures)

    @cached_property
    def _deliveries(self) -> list[Delivery]:
        reading = fingerprint(code_version(), self.settings)
        keys = [fingerprint(reading, entry.file, entry.sha256) for entry in self.inbox.active]
        entries = dict(zip(keys, self.inbox.active, strict=True))
        self.cache.keep_only(entries)
        outputs = {key: output for key in entries if (output := self.cache.load(key)) is not None}
        new = {
            key: (entry.file, self.inbox.path_of(entry))
            for key, entry in entries.items()
            if key not in outputs
        }
        for key, delivery in zip(new, read_logs(list(new.values()), *self.settings), strict=True):
            outputs[key] = Output(
                {} if delivery.records is None else {_RECORDS: delivery.records}, delivery.findings
            )
            self.cache.save(key, outputs[key])
        self.files_read += len(new)
        return [
            Delivery(entries[key].file, outputs[key].tables.get(_RECORDS), outputs[key].findings)
            for key in keys
        ]
