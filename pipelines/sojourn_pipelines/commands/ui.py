"""`sojourn ui`."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import dagster as dg

from sojourn.findings import refuse
from sojourn.store.layout import Store
from sojourn_pipelines.folders import studies_in, study_folder
from sojourn_pipelines.home import prepare_home
from sojourn_pipelines.terminal import say, tell

HOST = "127.0.0.1"


def serve(path: Path, port: int, schedule: str | None, verbose: bool) -> int:
    path = study_folder(path)
    if not path.is_dir():
        raise refuse("no_study", "this is not a folder. Give a folder of studies, or one study.", str(path))
    store, studies = Store(path), studies_in(path)
    if schedule := schedule or os.getenv("SOJOURN_SCHEDULE"):
        try:
            dg.ScheduleDefinition(name="sweep", job_name="refresh_study", cron_schedule=schedule)
        except dg.DagsterInvalidDefinitionError:
            raise refuse(
                "usage", f"'{schedule}' is not a cron schedule. Write it like '0 3 * * *'."
            ) from None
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
    environment |= {"SOJOURN_SCHEDULE": schedule} if schedule else {}
    command = [
        sys.executable,
        "-m",
        "dagster",
        "dev",
        "-m",
        "sojourn_pipelines.definitions",
        "-h",
        HOST,
        "-p",
        str(port),
    ]
    log = home / "ui.log"
    tell(f"Starting Dagster over {len(studies)} {'study' if len(studies) == 1 else 'studies'} in {path}")
    # Before the server starts: it would inherit a background job's deafness to signals, and never stop.
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with log.open("w") as output:
        server = subprocess.Popen(
            command if verbose else [*command, "--log-level", "warning"],
            cwd=home,
            env=environment,
            stdout=None if verbose else output,
            stderr=subprocess.STDOUT,
        )
    announced = False
    while not stop.is_set() and server.poll() is None:
        if not announced and (announced := _listening(port)):
            say(
                f"The UI is at http://{HOST}:{port}. New and changed files are run as they arrive. Ctrl-C "
                "stops it."
            )
        time.sleep(0.2)
    server.terminate()
    server.wait()
    if not stop.is_set():
        tell(f"error: Dagster stopped by itself. Its log is in {log}")
    return 0 if stop.is_set() else 1


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
