"""Every published table, found where it is declared."""

from dataclasses import replace
from functools import cache

from sojourn.discovery import declared_in
from sojourn.findings import refuse, suggestion
from sojourn.tables.record import STUDY, VERSION
from sojourn.tables.schema import Table


@cache
def catalog() -> dict[str, Table]:
    found = {table.name: table for table in declared_in("sojourn.tables", Table) if table.published}
    return dict(sorted(found.items()))


def table_named(name: str) -> Table:
    if name not in catalog():
        raise refuse("unknown_table", f"there is no table '{name}'. {suggestion(name, catalog())}")
    return catalog()[name]


def as_published(table: Table) -> Table:
    """The table with the `study` and `version` that its readers see."""
    return replace(
        table, columns=(STUDY, VERSION, *(column for column in table.columns if column != VERSION))
    )
