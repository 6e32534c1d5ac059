"""Finds the input files in a folder, and tells those that are whole from those still being written."""

import fcntl
import os
import re
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path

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


def list_files(folder: Path) -> list[Arrival]:
    """The files in a folder and below it, in natural order: day2 before day10."""

    def fail_unless_absent(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    arrivals = []
    for parent, folders, files in os.walk(folder, onerror=fail_unless_absent):
        folders[:] = [name for name in folders if not _PASSED_OVER.fullmatch(name)]
        for path in (Path(parent, name) for name in files if not _PASSED_OVER.fullmatch(name)):
            try:
                if path.is_file():
                    arrivals.append(Arrival.of(printable(path.relative_to(folder).as_posix()), path))
            except FileNotFoundError:
                continue
    return sorted(arrivals, key=lambda found: natural(found.name))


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
