"""`sojourn ui`."""

import os
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import dagster as dg

from sojourn.findings import refuse
from sojourn.store.layout import Store
from sojourn_pipelines.folders import studies_in, study_folder
from sojourn_pipelines.home import prepare_home
from sojourn_pipelines.service import HOST, Service
from sojourn_pipelines.settings import Settings
from sojourn_pipelines.terminal import say, tell


def serve(path: Path, port: int, schedule: str | None, verbose: bool) -> int:
    path = study_folder(path)
    if not path.is_dir():
        raise refuse("no_study", "this is not a folder. Give a folder of studies, or one study.", str(path))
    store, studies = Store(path), studies_in(path)
    settings = Settings.from_environment()
    schedule = schedule or settings.schedule
    try:
        dg.ScheduleDefinition(name="sweep", job_name="refresh_study", cron_schedule=schedule)
    except dg.DagsterInvalidDefinitionError:
        raise refuse("usage", f"'{schedule}' is not a cron schedule. Write it like '0 3 * * *'.") from None
    if _listening(port):
        raise refuse(
            "port_in_use", f"Port {port} is in use. Stop what holds it, or choose another with --port."
        )
    home = (
        prepare_home(store.folder.parent, store.results)
        if studies == [path]
        else prepare_home(store.folder, store.folder)
    )
    environment = os.environ | {"DAGSTER_HOME": str(home), "SOJOURN_STUDIES": str(store.folder)}
    environment |= {"SOJOURN_SCHEDULE": schedule}
    log = home / "ui.log"
    tell(f"Starting Dagster over {len(studies)} {'study' if len(studies) == 1 else 'studies'} in {path}")
    # Before the servers start: they would inherit a background job's deafness to signals, and never stop.
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with log.open("w") as output, ExitStack() as stack:
        service = Service(stack, home, environment, None if verbose else output)

        def until(ready: Callable[[], bool]) -> bool:
            while not stop.wait(0.2) and not service.stopped():
                if ready():
                    return True
            return False

        service.start_code_server()
        if until(service.socket.exists):
            service.start_dagster(port)
        if until(lambda: _listening(port)):
            say(
                f"The UI is at http://{HOST}:{port}. New and changed files are run as they arrive. "
                "Ctrl-C stops it."
            )
        until(lambda: False)
        if stop.is_set():
            return 0
        tell(f"error: Dagster's {service.stopped()[0]} stopped by itself. Its log is in {log}")
        return 1


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
