"""An input folder's files for the stages, whatever kind of record they hold. Each is read only once."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from sojourn.findings import Finding
from sojourn.fingerprint import code_version, fingerprint
from sojourn.inputs.delivery import Delivery
from sojourn.refresh.pulling import held_back
from sojourn.stages.stage import Blocked
from sojourn.store.cache import Cache
from sojourn.store.inbox import Inbox
from sojourn.tables.output import Output
from sojourn.tables.record import INPUTS

_RECORDS = "records"


class StoredDeliveries:
    """The stages' `Deliveries`, from an inbox."""

    def __init__(self, inbox: Inbox) -> None:
        self.inbox = inbox
        self.cache_name = f"{inbox.folder}_folder"  # not the bare name, which a stage may have too
        self.files_read = 0
        self._read: dict[str, Delivery] = {}
        self._in_use: list[Delivery] = []

    def __repr__(self) -> str:
        return repr(self.inbox.contents)

    @property
    def unsettled(self) -> bool:
        """Whether the ledger lacks some file's fate, as a restored one may although the cache knows it."""
        return any(entry.fate == "new" for entry in self.inbox.active)

    def read(self, reader: Callable[..., list[Delivery]], *settings: object) -> list[Delivery]:
        reading = fingerprint(code_version(), settings)
        keys = [fingerprint(reading, entry.file, entry.sha256) for entry in self.inbox.active]
        entries = dict(zip(keys, self.inbox.active, strict=True))
        cache = Cache(self.inbox.store.cache / self.cache_name, read_only=not self.inbox.keep)
        cache.keep_only(entries)
        for key, entry in entries.items():
            if key not in self._read and (kept := cache.load(key)) is not None:
                self._read[key] = Delivery(entry.file, kept.tables.get(_RECORDS), kept.findings)
        new = {
            key: (each.file, self.inbox.path_of(each))
            for key, each in entries.items()
            if key not in self._read
        }
        for key, delivery in zip(new, reader(list(new.values()), *settings), strict=True):
            self._read[key] = delivery
            tables = {} if delivery.records is None else {_RECORDS: delivery.records}
            cache.save(key, Output(tables, delivery.findings))
        self.files_read += len(new)
        self._in_use = [self._read[key] for key in keys]
        return self._in_use

    def account(self, held: Collection[int], findings: Iterable[Finding]) -> Output:
        folder, files = self.inbox.folder, {entry.file for entry in self.inbox.entries}
        placed = (replace(each, folder=folder) if each.file in files else each for each in findings)
        findings = [*self.inbox.refused, *placed]
        if len(held) == len(self.inbox.active) and (held or self.inbox.refused):
            self.settle(held)
            errors = (finding for finding in findings if finding.severity == "error")
            raise Blocked(*errors, *self.inbox.notices, *held_back(self.inbox))
        deliveries = enumerate(self._in_use)
        rows = []
        for entry in self.inbox.entries:
            row = {"file": entry.file, "sha256": entry.sha256, "size": entry.size, "status": "retracted"}
            if not entry.retracted:
                place, delivery = next(deliveries)
                row["rows"] = None if delivery.records is None else len(delivery.records)
                row["status"] = "held" if place in held else "used"
            rows.append(row | {"folder": folder})
        metrics = {
            "files_used": len(self._in_use) - len(held),
            "files_held": len(held) + len(self.inbox.refused),
        }
        return Output.of({INPUTS: rows}, findings, metrics)

    def settle(self, held: Collection[int]) -> None:
        self.inbox.record_fates({self.inbox.active[place] for place in held})
        self._read, self._in_use = {}, []  # the largest things in memory, and of no more use
