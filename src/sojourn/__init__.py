"""From a plant's operation log to its lifetime, risk, availability and best operating mix.

The names in `__all__` are the public API. Every module below this one is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sojourn.api import analyse
    from sojourn.findings import InputError
    from sojourn.study.loading import load_study
    from sojourn.study.schema import Study

__all__ = ["InputError", "Study", "analyse", "load_study"]

_HOMES = {"InputError": "findings", "Study": "study.schema", "analyse": "api", "load_study": "study.loading"}


def __getattr__(name: str) -> Any:
    # Late, so that the command line's help does not wait for pandas and scipy.
    if name not in _HOMES:
        raise AttributeError(f"module 'sojourn' has no attribute '{name}'")
    return getattr(import_module(f"sojourn.{_HOMES[name]}"), name)
