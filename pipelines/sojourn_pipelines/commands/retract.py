"""`sojourn retract`."""

from pathlib import Path

from sojourn.findings import listing, refuse
from sojourn.input_folders import INPUT_FOLDERS, shown_name
from sojourn.store.inbox import Inbox, unknown_file
from sojourn.store.layout import Store, printable
from sojourn.study.loading import load_study
from sojourn_pipelines.commands.run import run_one
from sojourn_pipelines.folders import study_folder
from sojourn_pipelines.terminal import tell


def retract_file(folder: Path, file: str, undo: bool, verbose: bool) -> int:
    folder = study_folder(folder)
    store = Store(folder)
    load_study(store.study_file)  # a retraction that cannot be published is better not made
    with store.writing(on_wait=lambda: tell(f"Waiting for another run of {store.name} to end.")):
        inbox, name = _find(store, file)
        inbox.retract(name, undo)
    name = shown_name(inbox.folder, name)
    tell(
        f"{name} is in use again."
        if undo
        else f"{name} is retracted. Its copy is kept; --undo takes it back."
    )
    return run_one(folder, verbose, pull=False)


def _find(store: Store, file: str) -> tuple[Inbox, str]:
    """The file or source that the user means: by its path, or by a name that only one folder has."""
    inboxes = [Inbox(store, folder=folder) for folder in INPUT_FOLDERS]
    for path in (Path(file).absolute(), store.folder / file):  # the shell completes paths
        for inbox in inboxes:
            if path.is_relative_to(folder := store.folder / inbox.folder):
                name = printable(path.relative_to(folder).as_posix())
                if name in inbox.names:
                    return inbox, name
    name = printable(file)
    holders = [inbox for inbox in inboxes if name in inbox.names]
    if not holders:
        raise unknown_file(
            name, [shown_name(inbox.folder, each) for inbox in inboxes for each in inbox.names]
        )
    if len(holders) > 1:
        paths = listing(f"{inbox.folder}/{name}" for inbox in holders)
        raise refuse("ambiguous_file", f"both input folders have this name. Give one of {paths}.", name)
    return holders[0], name
