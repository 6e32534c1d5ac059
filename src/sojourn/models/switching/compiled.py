"""Compilation by numba. Importing this is slow, so its users are imported late."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.extending import is_jitted


def compiled(function: Callable[..., Any], **options: bool) -> Callable[..., Any]:
    """Compile on first use, to run without the interpreter lock, and keep the result where one can write."""
    # Numba looks only at a function's own file to tell if its cached code is stale, although that code holds
    # the functions that it calls. The cache goes by name, so the name gets a digest that covers those too.
    called = sorted(each.py_func.__qualname__ for each in function.__globals__.values() if is_jitted(each))
    source = inspect.getsource(sys.modules[function.__module__])
    function.__qualname__ += "_" + hashlib.sha256(repr((source, called)).encode()).hexdigest()[:8]
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(nogil=True, error_model="numpy", **options)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """For code that makes no array. A call then costs nothing, where counting references would cost most."""
    return compiled(function, forceinline=True, _nrt=False)


def thread_count() -> int:
    """NUMBA_NUM_THREADS, or the cores that this process may use. Numba's own thread pool is never started."""
    return int(numba.config.NUMBA_NUM_THREADS)
