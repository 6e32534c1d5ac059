"""A whole fleet on this machine's loopback: PostgreSQL, Redis, two Celery workers and Dagster.

Usage: python deploy/fleet.py STUDIES [PORT]. Ctrl-C stops it. The record of runs goes with it; results stay.
"""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HOST = "127.0.0.1"
WORKERS = 2
START_SECONDS = 180


@dataclass(frozen=True)
class Fleet:
    home: Path
    environment: dict[str, str]
    workers: list[subprocess.Popen[bytes]]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return probe.getsockname()[1]


def program(name: str) -> str:
    # Debian keeps PostgreSQL's server programs off the PATH.
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    if found is None:
        sys.exit(f"{name} is not installed. On Debian: apt-get install postgresql redis-server")
    return str(found)


@contextmanager
def service(
    command: list[str], log: Path, ready: str, stop: int = signal.SIGTERM, **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    """A process, from when its log says that it is ready. Afterwards none of its children is left."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, cwd=log.parent, start_new_session=True, **options
        )
    try:
        deadline = time.monotonic() + START_SECONDS
        while ready not in log.read_text():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{log.stem} did not start:\n{log.read_text()}")
            time.sleep(0.2)
        yield process
    finally:
        process.send_signal(stop)
        with suppress(subprocess.TimeoutExpired):
            process.wait(30)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def postgres() -> Iterator[str]:
    port, password = free_port(), secrets.token_hex()
    with tempfile.TemporaryDirectory(prefix="sojourn-postgres-") as name:
        folder = Path(name)
        user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        (folder / "password").write_text(password)
        for path in (folder, folder / "password") if user else ():
            shutil.chown(path, user)
        create = [program("initdb"), "data", "-U", "sojourn", "--pwfile=password", "--auth=scram-sha-256"]
        subprocess.run(
            [*create, "-E", "UTF8", "--no-locale"],
            cwd=folder,
            user=user,
            check=True,
            stdout=subprocess.DEVNULL,
        )
        command = [program("postgres"), "-D", "data", "-h", HOST, "-p", str(port), "-k", ""]
        with service(command, folder / "postgres.log", "ready to accept", signal.SIGINT, user=user):
            yield f"postgresql+psycopg2://sojourn:{password}@{HOST}:{port}/postgres"


@contextmanager
def redis(home: Path) -> Iterator[str]:
    port, password = free_port(), secrets.token_hex()
    (home / "redis.conf").write_text(f'bind {HOST}\nport {port}\nrequirepass {password}\nsave ""\n')
    with service([program("redis-server"), "redis.conf"], home / "redis.log", "Ready to accept"):
        yield f"redis://:{password}@{HOST}:{port}/0"


@contextmanager
def fleet(studies: Path, port: int) -> Iterator[Fleet]:
    with ExitStack() as running:
        home = Path(running.enter_context(tempfile.TemporaryDirectory(prefix="sojourn-fleet-")))
        shutil.copyfile(Path(__file__).with_name("dagster.yaml"), home / "dagster.yaml")
        environment = os.environ | {
            "DAGSTER_HOME": str(home),
            "DAGSTER_DISABLE_TELEMETRY": "1",
            "SOJOURN_STUDIES": str(studies.absolute()),
            "SOJOURN_POSTGRES_URL": running.enter_context(postgres()),
            "SOJOURN_REDIS_URL": running.enter_context(redis(home)),
        }
        python = [sys.executable, "-m"]
        # The first to connect creates the tables, which several must not try at once.
        subprocess.run(
            [*python, "dagster", "instance", "info"], env=environment, check=True, stdout=subprocess.DEVNULL
        )
        workers = []
        for name in (f"worker{number}" for number in range(1, WORKERS + 1)):
            command = [
                *python,
                "celery",
                "--app",
                "sojourn_pipelines.worker",
                "worker",
                "-n",
                name,
                "-l",
                "info",
            ]
            workers.append(
                running.enter_context(service(command, home / f"{name}.log", " ready.", env=environment))
            )
        ui = [*python, "sojourn_pipelines", "ui", str(studies.absolute()), "--port", str(port)]
        running.enter_context(service(ui, home / "dagster.log", "The UI is at", env=environment))
        yield Fleet(home, environment, workers)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    ui_port = int(sys.argv[2]) if len(sys.argv) > 2 else 3000
    with suppress(KeyboardInterrupt), fleet(Path(sys.argv[1]), ui_port) as started:
        print(
            f"The fleet is at http://{HOST}:{ui_port}, with logs in {started.home}. Ctrl-C stops it.",
            flush=True,
        )
        signal.pause()
