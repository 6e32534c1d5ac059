"""The ledger of delivered files, and the kept copy of each."""

import hashlib
import shutil
import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sojourn import limits
from sojourn.findings import Finding, InputError, Severity, refuse, suggestion
from sojourn.input_folders import LOGS
from sojourn.store.arrivals import Arrival, list_files
from sojourn.store.disk import UNFINISHED, flush, replacing, write_json
from sojourn.store.layout import Store, damaged, read_record


@dataclass(frozen=True)
class Entry:
    """One delivery. Its `fate` is `new` until it is read, then `held`, or `used` for good.

    A pulled one has the name of its `source`, and the `place` there that the next pull goes on from.
    """

    file: str
    sha256: str
    size: int
    retracted: bool = False
    fate: str = "new"
    source: str | None = None
    place: dict[str, Any] = field(default_factory=dict, compare=False)


class Inbox:
    """One input folder's deliveries, in order of arrival.

    With `keep` off nothing is written, and files are read in place.
    """

    def __init__(self, store: Store, keep: bool = True, folder: str = LOGS) -> None:
        self.store = store
        self.folder = folder
        self.keep = keep
        if not store.ledger.exists() and any(store.versions.glob("*.json")):
            raise damaged(store.ledger)
        self._prefix = "" if folder == LOGS else f"{folder}."  # of its keys in the store's one ledger
        ledger = self._ledger()
        self.entries = [Entry(**entry) for entry in ledger.get(f"{self._prefix}deliveries", [])]
        self._seen: dict[str, list[str]] = ledger.get(f"{self._prefix}seen", {})  # name -> stamp and content
        # Pulled files that only repeated a delivery: name -> place. They need not be fetched again.
        self._repeats: dict[str, dict[str, Any]] = ledger.get(f"{self._prefix}repeats", {})
        # Pulled deliveries that were replaced. A version that had them is rebuilt with their places.
        self.discarded = [Entry(**entry) for entry in ledger.get(f"{self._prefix}discarded", [])]
        self._in_place: dict[str, Path] = {}
        self.refused: list[Finding] = []
        self.notices: list[Finding] = []

    @property
    def active(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.retracted]

    @property
    def names(self) -> list[str]:
        """What can be retracted: each delivery's name, and each source's."""
        return list(
            dict.fromkeys(name for entry in self.entries for name in (entry.file, entry.source) if name)
        )

    @property
    def contents(self) -> tuple[object, ...]:
        """All that results may depend on."""
        return [(entry.file, entry.sha256, entry.retracted) for entry in self.entries], self.refused

    @property
    def pulled(self) -> tuple[tuple[str, str], ...]:
        """Changes exactly when a pull has brought a delivery."""
        return tuple((entry.file, entry.sha256) for entry in self.entries if entry.source)

    @property
    def places(self) -> dict[str, dict[str, Any]]:
        """The latest place of each name that was pulled."""
        return {entry.file: entry.place for entry in self.entries if entry.source} | self._repeats

    def path_of(self, entry: Entry) -> Path:
        path = self._in_place.get(entry.sha256, self.store.originals / entry.sha256)
        if not path.exists():
            raise damaged(path)
        return path

    def receive(self, quiet_seconds: float, wait: bool) -> None:
        """Take in what is new in the folder. A file must have been left alone for the quiet time."""
        present, unusable = list_files(self.store.folder / self.folder)
        self.notices += [replace(finding, folder=self.folder) for finding in unusable]
        changed = [found for found in present if self._seen.get(found.name, [""])[0] != found.stamp]
        if wait:
            time.sleep(max((found.rest_needed(quiet_seconds) for found in changed), default=0))
        self._seen = {found.name: self._seen[found.name] for found in present if found.name in self._seen}
        fresh = [found for found in changed if self._take(found, 0 if wait else quiet_seconds)]
        # Deleting or correcting a file that was held back is how its errors are settled.
        self.entries = [
            entry
            for entry in self.entries
            if entry.fate != "held"
            or entry.retracted
            or entry.source
            or self._content(entry.file) == entry.sha256
        ]
        names: dict[str, list[Entry]] = {}
        for entry in self.entries:
            names.setdefault(entry.sha256, []).append(entry)
        newest = {entry.file: entry.sha256 for entry in self.entries if not entry.source}
        for found in present:
            content = self._content(found.name)
            if content is None or newest.get(found.name) == content:
                continue
            same = [entry for entry in names.get(content, []) if entry.file != found.name or entry.retracted]
            if not same:
                self.entries.append(Entry(found.name, content, found.size))
                names.setdefault(content, []).append(self.entries[-1])
            elif found in fresh:
                was = "retracted" if same[0].retracted else "delivered"
                message = f"this is the same as a file {was} as '{same[0].file}', so it changes nothing."
                self.notices.append(self._about(found, "info", "same_file", message))
        self.save()

    def add(
        self, name: str, chunks: Iterable[bytes], source: str, place: dict[str, Any], is_file: bool
    ) -> bool:
        """Keep a pulled delivery, and record it with its place in one write. False if it adds nothing.

        A file that repeats a delivery adds nothing, whereas a batch of rows may well equal another.
        """
        new = Entry(name, *self._keep(chunks), source=source, place=place)
        own = [entry for entry in self.entries if entry.file == name]
        others = [entry for entry in self.entries if entry.file != name or entry.retracted]
        if is_file and any(entry.sha256 == new.sha256 for entry in (*own[-1:], *others)):
            self._repeats[name] = place
            self.save()
            return False
        self._discard([entry for entry in own if entry.source and entry.fate == "held"])  # now corrected
        self._repeats.pop(name, None)
        self.entries.append(new)
        self.save()
        return True

    def discard(self, source: str) -> None:
        """Forget all that was pulled from a source, as of the next save."""
        self._discard([entry for entry in self.entries if entry.source == source])
        self._repeats = {name: at for name, at in self._repeats.items() if not name.startswith(f"{source}/")}

    def record_fates(self, held: Collection[Entry]) -> None:
        # When files that were good are held too, the study is at fault, and new files must not be forgotten.
        blameless = any(entry.fate == "used" for entry in held) and len(held) == len(self.active)

        def fate(entry: Entry) -> str:
            if entry.retracted or entry.fate == "used" or blameless:
                return entry.fate
            return "held" if entry in held else "used"

        self.entries = [replace(entry, fate=fate(entry)) for entry in self.entries]
        self.save()

    def retract(self, file: str, undo: bool = False) -> None:
        """Withdraw every delivery of that name or from that source, or take them back."""
        if file not in self.names:
            raise unknown_file(file, self.names)
        self.entries = [
            replace(entry, retracted=not undo) if file in (entry.file, entry.source) else entry
            for entry in self.entries
        ]
        self.save()

    def save(self) -> None:
        own = {
            "deliveries": [vars(entry) for entry in self.entries],
            "seen": self._seen,
            "repeats": self._repeats,
            "discarded": [vars(entry) for entry in self.discarded],
        }
        ledger = self._ledger()
        if self._prefix and f"{self._prefix}deliveries" not in ledger and not any(own.values()):
            return  # a folder that the study has never used leaves no trace
        updated = ledger | {self._prefix + key: value for key, value in own.items()}
        if self.keep and updated != ledger:
            write_json(self.store.ledger, updated)

    def _ledger(self) -> dict[str, Any]:
        return read_record(self.store.ledger) if self.store.ledger.exists() else {}

    def _discard(self, entries: list[Entry]) -> None:
        gone = set(entries)
        self.discarded += entries
        self.entries = [entry for entry in self.entries if entry not in gone]

    def _keep(self, chunks: Iterable[bytes]) -> tuple[str, int]:
        """Write an original whose hash is known only at its end. Returns that and its size."""
        self.store.originals.mkdir(exist_ok=True)
        draft, digest = self.store.originals / f".pulled{UNFINISHED}", hashlib.sha256()
        try:
            with draft.open("wb") as file:
                for chunk in chunks:
                    digest.update(chunk)
                    file.write(chunk)
                size = file.tell()
            flush(draft)
            draft.replace(self.store.originals / digest.hexdigest())
            flush(self.store.originals)
        finally:
            draft.unlink(missing_ok=True)
        return digest.hexdigest(), size

    def _about(self, found: Arrival, severity: Severity, code: str, message: str) -> Finding:
        return Finding(severity, code, message, found.name, folder=self.folder)

    def _content(self, name: str) -> str | None:
        return self._seen[name][1] if name in self._seen else None

    def _take(self, found: Arrival, quiet_seconds: float) -> bool:
        if found.size > limits.FILE_BYTES:
            message = f"a file is at most {limits.FILE_BYTES / 2**30:g} GiB. Split it, or save it as Parquet."
            self.refused.append(self._about(found, "error", "file_too_large", message))
            return False
        try:
            if found.rest_needed(quiet_seconds) or not found.is_whole():
                raise _Unfinished
            self._seen[found.name] = [found.stamp, self._copy(found)]
        except _Unfinished:
            message = "this is empty or still being written, so it is left for a later run."
            self.notices.append(self._about(found, "warning", "being_written", message))
            return False
        except PermissionError as error:
            if error.filename != str(found.path):
                raise
            message = "this file may not be read. Give the user who runs Sojourn permission to."
            self.refused.append(self._about(found, "error", "unreadable_file", message))
            return False
        return True

    def _copy(self, found: Arrival) -> str:
        try:
            with found.path.open("rb") as file:
                content = hashlib.file_digest(file, "sha256").hexdigest()
            if self.keep and not (self.store.originals / content).exists():
                with replacing(self.store.originals / content) as draft:
                    shutil.copyfile(found.path, draft)
                    if not found.is_unchanged():
                        raise _Unfinished
        except FileNotFoundError:
            raise _Unfinished from None
        if not found.is_unchanged():
            raise _Unfinished
        if not self.keep:
            self._in_place[content] = found.path
        return content


def unknown_file(file: str, choices: Collection[str]) -> InputError:
    remedy = suggestion(file, choices) if choices else "This study has taken in no file."
    return refuse("unknown_file", f"no file of this name was taken in. {remedy}", file)


class _Unfinished(Exception):
    """The file is not whole yet."""
