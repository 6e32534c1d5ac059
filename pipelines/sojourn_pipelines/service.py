"""The processes of `sojourn ui`: one server of Sojourn's definitions, Dagster's daemon and its webserver."""

import ctypes
import json
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

HOST = "127.0.0.1"
LOCATION = "sojourn_pipelines.definitions"
STOP_SECONDS = 20
_PR_SET_PDEATHSIG = 1  # from linux/prctl.h


class Service:
    """The processes by name. `output` takes what they print, or with None it goes to the terminal."""

    def __init__(
        self, stack: ExitStack, home: Path, environment: Mapping[str, str], output: IO[str] | None
    ) -> None:
        self._stack, self._home, self._environment, self._output = stack, home, environment, output
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        # The code server's. Without one, the daemon would import everything again each minute.
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sojourn-")))
        self.socket, self._workspace = scratch / "code", scratch / "workspace.yaml"

    def start_code_server(self) -> None:
        server = {"grpc_server": {"socket": str(self.socket), "location_name": LOCATION}}
        self._workspace.write_text(json.dumps({"load_from": [server]}))
        self._start(
            "code server", "dagster", "code-server", "start", "-m", LOCATION, "--socket", str(self.socket)
        )

    def start_dagster(self, port: int) -> None:
        workspace = ("--workspace", str(self._workspace))
        self._start("daemon", "dagster._daemon", "run", *workspace)
        self._start("webserver", "dagster_webserver", *workspace, "--host", HOST, "--port", str(port))

    def stopped(self) -> list[str]:
        return [name for name, process in self.processes.items() if process.poll() is not None]

    def _start(self, name: str, *command: str) -> None:
        level = ("--log-level", "info" if self._output is None else "warning")
        process = subprocess.Popen(
            [sys.executable, "-m", *command, *level],
            cwd=self._home,
            env=self._environment,
            stdout=self._output,
            stderr=subprocess.STDOUT,
            preexec_fn=_end_with_parent,
        )
        self.processes[name] = self._stack.enter_context(_stopping(process))


def _end_with_parent() -> None:
    """Or a killed `sojourn ui` would leave a daemon behind, and the next one would run beside it."""
    if prctl := getattr(ctypes.CDLL(None), "prctl", None):
        prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@contextmanager
def _stopping(process: subprocess.Popen[bytes]) -> Iterator[subprocess.Popen[bytes]]:
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
