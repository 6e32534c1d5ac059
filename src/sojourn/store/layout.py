"""Where a study keeps what, the stamp of that format, and the lock that gives it one writer."""

import fcntl
import hashlib
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sojourn.findings import InputError, refuse
from sojourn.input_folders import LOGS
from sojourn.store.disk import write_bytes, write_json
from sojourn.study import STUDY_FILE

# Format 2 added pulled deliveries, whose places in their sources a reader of format 1 would lose.
# Format 3 added failure records, which a reader of format 2 would rebuild as logs.
FORMAT = 3


class Store:
    """`results/store` is the record. `results/latest` and `results/cache` can be made again from it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute() if folder.name not in ("", "..") else folder.resolve()
        self.name = printable(self.folder.name)
        self.study_file = self.folder / STUDY_FILE
        self.logs = self.folder / LOGS
        self.results = self.folder / "results"
        self.latest = self.results / "latest"
        self.cache = self.results / "cache"
        self.alerts = self.results / "alerts.json"
        self.root = self.results / "store"
        self.ledger = self.root / "deliveries.json"
        self.originals = self.root / "originals"
        self.versions = self.root / "versions"
        self.tables = self.root / "tables"
        self._stamp = self.root / "format.json"
        self._lock = self.root / "lock"

    def report_of(self, version: int) -> Path:
        return self.root / "reports" / f"{version:06}.html.gz"

    def keep_original(self, data: bytes) -> str:
        """Keep a copy, under the hash that is returned."""
        content = hashlib.sha256(data).hexdigest()
        if not (self.originals / content).exists():
            write_bytes(self.originals / content, data)
        return content

    def require_readable(self) -> None:
        if re.search(r"%[0-9a-fA-F]{2}|\\", str(self.root.resolve())):
            message = (
                "Delta Lake misreads a path that holds a backslash or a code like %20. Rename that folder."
            )
            raise refuse("unusable_path", message, str(self.folder))
        if self._stamp.exists() and (found := self._format()) not in range(1, FORMAT + 1):
            message = (
                f"these results are in format {found}, and this Sojourn reads up to format {FORMAT}. "
                "Nothing was changed. Upgrade Sojourn to open them."
            )
            raise refuse("newer_store", message, str(self.root))

    @contextmanager
    def writing(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Be the study's only writer. The system frees the lock when its holder dies."""
        self.require_readable()
        self.root.mkdir(parents=True, exist_ok=True)
        with self._lock.open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                on_wait()
                fcntl.flock(lock, fcntl.LOCK_EX)
                self.require_readable()
            if not self._stamp.exists() or self._format() != FORMAT:  # each format so far only adds
                write_json(self._stamp, {"format": FORMAT})
            yield

    def _format(self) -> object:
        return read_record(self._stamp).get("format")

    def has_writer(self) -> bool:
        try:
            with self._lock.open() as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except FileNotFoundError:
            pass
        return False


def printable(name: str) -> str:
    """A file's name as valid text, whatever bytes the file system holds."""
    return name.encode(errors="surrogateescape").decode(errors="backslashreplace")


def read_record(path: Path) -> dict[str, Any]:
    try:
        return json.loads(path.read_bytes())
    except ValueError:
        raise damaged(path) from None


def damaged(path: Path) -> InputError:
    message = "this part of the store is damaged or missing. Restore results/store from a backup."
    return refuse("damaged_store", message, str(path))
