"""Computes two long stages in forked processes, while the run goes on with those that do not rest on them.

It only saves time. What such a process does not deliver, as after a fault, the run computes itself.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection

from sojourn.refresh.run import StudyRun

# The run itself keeps `switching_lifetimes`, since `intervals` needs the same compiled code, which is slow to
# load.
APART = ("maintained", "outlook")


def in_turn(run: StudyRun) -> Generator[str, None, None]:
    """Each stage once, for the caller to ask the run for. One that rests on a failed stage is left out."""
    waiting = dict(run.stages)

    def ready(names: list[str]) -> Iterator[str]:
        for name in names:
            if run.outputs.keys() >= set(waiting[name].upstream):
                yield waiting.pop(name).name

    yield from ready([name for name in waiting if any(run.rests_on(each, name) for each in APART)])
    if run.failure is None:
        with ExitStack() as processes:
            pipes = {name: processes.enter_context(_forked(run, name)) for name in APART}
            for awaited, pipe in pipes.items():
                yield from ready([name for name in waiting if name not in APART])
                with suppress(EOFError, OSError):
                    run.adopt(awaited, *pipe.recv())
                yield from ready([awaited])
    yield from ready([*waiting])


@contextmanager
def _forked(run: StudyRun, name: str) -> Iterator[Connection]:
    processes = multiprocessing.get_context("fork")
    here, there = processes.Pipe(duplex=False)
    process = processes.Process(target=_compute, args=(run, name, there), daemon=True)
    with there:
        process.start()
    try:
        with here:
            yield here
    finally:
        process.kill()
        process.join()


def _compute(run: StudyRun, name: str, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    run.on_result = lambda *_: None
    with suppress(Exception):
        pipe.send((run.output(name), run.results[name]))


def _end_with_parent() -> None:
    """Or a killed run's lock on the study would be held until the stage ends."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
