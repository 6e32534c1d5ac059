"""results/latest: plain copies of one version, behind a link that moves in one step."""

import shutil
from pathlib import Path

from sojourn.store.disk import UNFINISHED, flush
from sojourn.store.layout import Store
from sojourn.store.versions import Version

REPORT = "report.html"
_PREFIX = ".version-"
_CONTENTS = ".contents"


def shown(store: Store) -> str | None:
    """The `identity` of the version that results/latest shows, unless a file is missing or cut short."""
    try:
        identity, *files = (store.latest / _CONTENTS).read_text().splitlines()
        whole = all((store.latest / name).stat().st_size == int(size) for name, size in map(str.split, files))
        return identity if whole else None
    except (OSError, ValueError):
        return None


def new_folder(store: Store, number: int) -> Path:
    """An empty folder for a version's copies, which no reader sees until `show` is called."""
    _remove_unshown(store)
    folder = store.results / f"{_PREFIX}{number}"
    if folder.exists():
        folder = folder.with_name(f"{folder.name}-again")
    folder.mkdir()
    return folder


def show(store: Store, folder: Path, version: Version) -> None:
    sizes = [f"{path.name} {path.stat().st_size}" for path in sorted(folder.iterdir())]
    (folder / _CONTENTS).write_text("\n".join([version.identity, *sizes]))
    for path in (*folder.iterdir(), folder):
        flush(path)
    link = store.results / f".latest{UNFINISHED}"
    link.unlink(missing_ok=True)
    link.symlink_to(folder.name, target_is_directory=True)
    if store.latest.is_dir() and not store.latest.is_symlink():  # a copy of the study followed the link
        store.latest.rename(store.results / f"{_PREFIX}copied")
    link.replace(store.latest)
    flush(store.results)
    _remove_unshown(store)


def _remove_unshown(store: Store) -> None:
    for folder in store.results.glob(f"{_PREFIX}*"):
        if folder.resolve() != store.latest.resolve():
            shutil.rmtree(folder)
