"""`sojourn retract`."""

from pathlib import Path

from sojourn.store.inbox import Inbox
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
        inbox = Inbox(store)
        known = {entry.file for entry in inbox.entries}
        # The shell completes paths, so take those too.
        paths = (path.absolute() for path in (Path(file), store.folder / file))
        names = [
            file,
            *(path.relative_to(store.logs).as_posix() for path in paths if path.is_relative_to(store.logs)),
        ]
        name = next((name for name in map(printable, names) if name in known), file)
        inbox.retract(name, undo)
    tell(
        f"{name} is in use again."
        if undo
        else f"{name} is retracted. Its copy is kept; --undo takes it back."
    )
    return run_one(folder, verbose, pull=False)
