"""Lets a team's own asset take a published table as a DataFrame."""

from pathlib import Path

import dagster as dg
import pandas as pd
import pyarrow as pa

from sojourn.refresh.run import published_results
from sojourn.store.reading import StoredTables
from sojourn.store.versions import load_version, version_numbers
from sojourn.tables.catalog import as_published, table_named
from sojourn_assets.names import asset_key
from sojourn_pipelines.resources import stores_in

LOADER = "sojourn_tables"


def table_input(name: str | list[str], key_prefix: str | None = None) -> dg.AssetIn:
    """For an asset's `ins`: the study's newest table of that name, or without partitions all studies'.

    Dagster allows an asset one input from `published_results`, so a list of names gives a dict of tables.
    """
    for each in [name] if isinstance(name, str) else name:
        table_named(each)
    key = asset_key(published_results.name, key_prefix)
    return dg.AssetIn(key, metadata={"table": name}, input_manager_key=LOADER)


def table_loader(folder: Path) -> dg.InputManagerDefinition:
    @dg.input_manager
    def load(context: dg.InputContext) -> pd.DataFrame | dict[str, pd.DataFrame]:
        name, stores = context.definition_metadata["table"], stores_in(folder)
        if context.has_partition_key:
            chosen = [stores[key] for key in context.asset_partition_keys]
        else:
            chosen = [store for store in stores.values() if version_numbers(store)]
        studies = [StoredTables(store, load_version(store)) for store in chosen]
        return (
            _rows(name, studies) if isinstance(name, str) else {each: _rows(each, studies) for each in name}
        )

    return load


def _rows(name: str, studies: list[StoredTables]) -> pd.DataFrame:
    empty = as_published(table_named(name)).arrow_schema.empty_table()
    return pa.concat_tables([empty, *(study.published(name) for study in studies)]).to_pandas()
