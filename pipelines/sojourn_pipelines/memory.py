"""Fits the process under a cap on its address space, such as `ulimit -v` sets."""

import ctypes
import os
import resource

_M_ARENA_MAX = -8  # from glibc's malloc.h


def reserve_little_if_capped() -> None:
    """Arrow's allocator and glibc's arenas each reserve an unused gigabyte, which a cap counts."""
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        os.environ.setdefault("MALLOC_ARENA_MAX", "2")  # for child processes; this one has read it already
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_ARENA_MAX, 2)
