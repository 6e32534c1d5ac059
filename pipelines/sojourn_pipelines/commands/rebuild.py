"""`sojourn rebuild`."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sojourn.findings import refuse
from sojourn.fingerprint import code_version
from sojourn.input_folders import LOGS
from sojourn.store.inbox import Entry, Inbox
from sojourn.store.layout import Store
from sojourn.store.reading import StoredTables
from sojourn.store.versions import load_version
from sojourn_pipelines.commands.run import run_one
from sojourn_pipelines.folders import study_folder
from sojourn_pipelines.terminal import tell


def rebuild_version(folder: Path, target: Path, number: int | None, verbose: bool) -> int:
    source, copy = Store(study_folder(folder)), Store(target)
    tables = StoredTables(source, load_version(source, number))
    if target.exists() and (target.is_file() or any(target.iterdir())):
        raise refuse("exists", "this is not an empty folder. Choose a new one.", str(target))
    inputs = tables["inputs"].fillna({"folder": LOGS})  # the only folder before format 3
    with copy.writing():
        copy.logs.mkdir()
        copy.originals.mkdir()
        copy.study_file.write_bytes(tables.study_file())
        for name, files in inputs.groupby("folder"):
            (copy.folder / name).mkdir(exist_ok=True)
            _deliver_again(files, Inbox(source, keep=False, folder=name), Inbox(copy, folder=name))
    if tables.version.code_version != code_version():
        tell(f"note: Sojourn {tables.version.code_version} made that version, and this is {code_version()}.")
    return run_one(target, verbose, pull=False)


def _deliver_again(files: pd.DataFrame, kept: Inbox, copy: Inbox) -> None:
    """Put one folder's rows of `inputs` in the copy's ledger, and their kept files in its store."""
    # With their places, so that the copy goes on pulling from where that version stood.
    pulled = {(entry.file, entry.sha256): entry for entry in (*kept.discarded, *kept.entries) if entry.source}
    for row in files.itertuples():
        entry = pulled.get((row.file, row.sha256), Entry(row.file, row.sha256, int(row.size)))
        shutil.copyfile(kept.path_of(entry), copy.store.originals / entry.sha256)
        copy.entries.append(replace(entry, retracted=row.status == "retracted", fate="new"))
    copy.save()
