"""Finds what a package declares, so that a new table or stage needs no entry in a list."""

import importlib
import pkgutil
from collections.abc import Iterator
from typing import TypeVar

Kind = TypeVar("Kind")


def declared_in(package: str, kind: type[Kind]) -> Iterator[Kind]:
    """Every object of a class at the top of a module in the package, once for each module that names it."""
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        names = vars(importlib.import_module(module.name))
        yield from (item for item in names.values() if isinstance(item, kind))
