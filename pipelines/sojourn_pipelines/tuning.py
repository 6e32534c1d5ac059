"""How the command line's processes use memory and threads."""

import ctypes
import gc
import os
import resource

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from glibc's malloc.h


def tune_process() -> None:
    """Call it before numpy and Arrow are imported."""
    # A run's imports make a million objects, which the collector would walk again and again.
    gc.set_threshold(200_000)
    # OpenBLAS's threads spin while they wait for each other, so beside other work they are slower than one.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # By default glibc gives each array of a few megabytes back to the system, and faults in the next one.
    _mallopt(_M_MMAP_THRESHOLD, 2**25)
    _mallopt(_M_TRIM_THRESHOLD, 2**27)
    _reserve_little_if_capped()


def _reserve_little_if_capped() -> None:
    """Arrow's allocator and glibc's arenas each reserve an unused gigabyte, which `ulimit -v` counts."""
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        os.environ.setdefault("MALLOC_ARENA_MAX", "2")  # for child processes; this one has read it already
        _mallopt(_M_ARENA_MAX, 2)


def _mallopt(parameter: int, value: int) -> None:
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(parameter, value)
