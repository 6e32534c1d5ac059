"""Every published table, found where it is declared."""

import importlib
import pkgutil
from dataclasses import replace
from functools import cache

from sojourn.findings import refuse, suggestion
from sojourn.store import tables
from sojourn.store.schema import Table
from sojourn.store.tables.record import STUDY, VERSION


@cache
def catalog() -> dict[str, Table]:
    names = (module.name for module in pkgutil.iter_modules(tables.__path__, f"{tables.__name__}."))
    declared = (item for name in names for item in vars(importlib.import_module(name)).values())
    return dict(
        sorted({item.name: item for item in declared if isinstance(item, Table) and item.published}.items())
    )


def table_named(name: str) -> Table:
    if name not in catalog():
        raise refuse("unknown_table", f"there is no table '{name}'. {suggestion(name, catalog())}")
    return catalog()[name]


def as_published(table: Table) -> Table:
    """The table with the `study` and `version` that its readers see."""
    return replace(
        table, columns=(STUDY, VERSION, *(column for column in table.columns if column != VERSION))
    )
