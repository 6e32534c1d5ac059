"""A time limit that holds for any driver, also for one that waits for ever on a silent socket."""

from collections.abc import Generator
from contextlib import closing
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TypeVar

from sojourn.inputs.sources.batch import SourceDown

Item = TypeVar("Item")


def within(seconds: float, items: Generator[Item, None, None]) -> Generator[Item, None, None]:
    """The items, each made on demand in one other thread, which is left behind if one takes too long."""
    wanted: SimpleQueue[bool] = SimpleQueue()
    made: SimpleQueue[Item | Exception] = SimpleQueue()

    def work() -> None:
        try:
            with closing(items):
                while wanted.get():
                    made.put(next(items))
        except Exception as error:
            made.put(error)

    Thread(target=work, daemon=True).start()
    try:
        while True:
            wanted.put(True)
            item = made.get(timeout=seconds)
            if isinstance(item, StopIteration):
                return
            if isinstance(item, Exception):
                raise item
            yield item
    except Empty:
        raise SourceDown(f"no answer came in {seconds:g} s. An index on the cursor may help.") from None
    finally:
        wanted.put(False)
