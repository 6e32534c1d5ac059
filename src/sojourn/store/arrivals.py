"""Finds the input files in a folder, and tells those that are whole from those still being written."""

import fcntl
import os
import re
import signal
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from sojourn.findings import Finding
from sojourn.sorting import natural
from sojourn.store.layout import printable

# Hidden files, editors' locks and backups, downloads in progress, folder settings and notes.
_PASSED_OVER = re.compile(
    r"[.~#].*|.*~|.*\.(tmp|temp|part|partial|filepart|crdownload|download|swp|lock|lck|bak|md)"
    r"|thumbs\.db|desktop\.ini|readme(\.txt)?|__macosx|_success",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True)
class Arrival:
    """A file as it was when listed. While its `stamp` stays the same, so does its content."""

    name: str
    path: Path
    size: int
    stamp: str
    changed_at: float

    @classmethod
    def of(cls, name: str, path: Path) -> "Arrival":
        status = path.stat()
        stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
        return cls(name, path, status.st_size, stamp, status.st_ctime)

    def rest_needed(self, quiet_seconds: float) -> float:
        age = time.time() - self.changed_at
        return min(quiet_seconds - age, quiet_seconds) if abs(age) < quiet_seconds else 0.0

    def is_unchanged(self) -> bool:
        try:
            return Arrival.of(self.name, self.path).stamp == self.stamp
        except FileNotFoundError:
            return False

    def is_whole(self) -> bool:
        return self.size > 0 and not _open_for_writing(self.path) and self.is_unchanged()


def is_input(path: str) -> bool:
    """Whether a name, or a path with slashes, is of none of the kinds that are passed over."""
    return not any(map(_PASSED_OVER.fullmatch, path.split("/")))


class Listing(NamedTuple):
    """A folder's files in natural order (day2 before day10), and a warning for each thing that is no file."""

    files: list[Arrival]
    unusable: list[Finding]


def list_files(folder: Path) -> Listing:
    """The files in a folder and below it. Links are followed."""
    found = Listing([], [])

    def visit(path: Path, around: tuple[Path, ...]) -> None:
        name = printable(path.relative_to(folder).as_posix() if around else folder.name)
        if path.is_file():
            found.files.append(Arrival.of(name, path))
        elif not path.is_dir():
            cause = "this link leads nowhere" if not path.exists() else "this is neither a file nor a folder"
            if os.path.lexists(path):
                found.unusable.append(Finding("warning", "not_read", f"{cause}. Mend it or remove it.", name))
        elif any(outer.is_relative_to(path.resolve()) for outer in around):
            message = "this link leads back to a folder that holds it, so it is not followed. Remove it."
            found.unusable.append(Finding("warning", "not_read", message, name))
        else:
            inside = (*around, path.resolve())
            for entry in sorted(path.iterdir()):
                if is_input(entry.name):
                    with suppress(FileNotFoundError):  # it was removed meanwhile
                        visit(entry, inside)

    visit(folder, ())
    found.files.sort(key=lambda file: natural(file.name))
    return found


def _open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on a file that any process has open for writing."""
    if sys.platform != "linux":
        return False
    try:
        with path.open("rb") as file:
            # A writer that comes during the lease signals us, by default fatally. This signal is ignored.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        return not _refuses_every_lease(path.parent)
    except OSError:  # another user's file, or a file system without leases: the quiet time must do
        pass
    return False


def _refuses_every_lease(folder: Path) -> bool:
    """Network file systems answer 'busy' to any lease that the server has not delegated."""
    mounts = [line.split() for line in Path("/proc/mounts").read_text(errors="replace").splitlines()]
    real = folder.resolve()
    around = [
        (len(point), kind)
        for _, point, kind, *_ in mounts
        if real.is_relative_to(point.replace("\\040", " "))
    ]
    return bool(around) and max(around)[1].startswith(("nfs", "cifs", "smb"))
