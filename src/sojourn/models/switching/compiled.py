"""Compilation by numba. Importing this is slow, so its users are imported late."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, to run without the interpreter lock, and keep the result where one can write."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(**options)(function)


def thread_count() -> int:
    """NUMBA_NUM_THREADS, or the cores that this process may use. Numba's own thread pool is never started."""
    return int(numba.config.NUMBA_NUM_THREADS)
