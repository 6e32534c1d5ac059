"""Writes the index of a folder of studies, from what each one's results/latest shows."""

import fcntl
import os
from collections.abc import Collection
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

import pyarrow as pa

from sojourn.findings import InputError
from sojourn.refresh import last_run
from sojourn.refresh.standing import shown_rows, staleness
from sojourn.report.index import SIGNATURE, Entry, render_index
from sojourn.report.outlook import outlooks
from sojourn.store.disk import write_bytes
from sojourn.store.latest import REPORT
from sojourn.store.layout import Store, printable
from sojourn.study.settings import TimeUnits
from sojourn.tables.outlook import OUTLOOK
from sojourn.tables.record import HEADLINE

INDEX = "index.html"
_HEAD_BYTES = 300


def is_index(path: Path) -> bool:
    """Whether Sojourn wrote this file."""
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return SIGNATURE.encode() in file.read(_HEAD_BYTES)


def write_index(folder: Path, studies: list[Path], failed: Collection[Path] = ()) -> None:
    """`failed` are studies whose run has just failed, perhaps before it could leave its mark.

    The studies are read under the lock, so that of runs which end together the last to write has seen all.
    """
    path = folder / INDEX
    with (folder / f".{INDEX}.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if os.path.lexists(path) and not is_index(path):
            raise FileExistsError("a file that Sojourn did not write has its name. Move that away")
        entries = [_entry(Store(study), study.resolve() in failed) for study in studies]
        page = render_index(printable(folder.resolve().name), entries, datetime.now(UTC).date()).encode()
        if not path.exists() or path.read_bytes() != page:
            write_bytes(path, page)


def _entry(store: Store, failed: bool) -> Entry:
    try:
        store.require_readable()
        unfinished = last_run.unfinished(store)
        running = bool(unfinished) and store.has_writer()
        doubts = ["last run failed"] * (failed or unfinished > running)
        if not (versions := shown_rows(store, HEADLINE)):
            return Entry(store.name, doubts=[*doubts, "no results"], running=running)
        top = versions[-1]
        units = TimeUnits(sojourn=top["sojourn_unit"], lifetime=top["lifetime_unit"])
        rows = shown_rows(store, OUTLOOK) if "outlook_probability" in top else []  # an older release has none
        found = outlooks(rows, units)
        doubts += ["stale records"] * bool(staleness(store)) + ["no outlook"] * (not found)
    except (OSError, InputError, pa.ArrowException):
        return Entry(store.name, doubts=["results cannot be read"])
    link = quote(os.fsencode((store.latest / REPORT).relative_to(store.folder.parent)))
    return Entry(store.name, link, top, found, doubts, running)
