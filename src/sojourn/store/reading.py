"""Reads any version's tables back."""

import gzip
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from sojourn.findings import refuse
from sojourn.store import delta
from sojourn.store.layout import Store, damaged
from sojourn.store.versions import Version
from sojourn.tables.catalog import as_published, catalog, table_named


class StoredTables(Mapping[str, pd.DataFrame]):
    """A version's tables by name, each read when first asked for. A column added since is all missing.

    Those that the caller has `at_hand`, having just stored them, are not read.
    """

    def __init__(
        self, store: Store, version: Version, at_hand: Mapping[str, pd.DataFrame] | None = None
    ) -> None:
        self.store = store
        self.version = version
        self._read = dict(at_hand or {})

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._read:
            self._read[name] = catalog()[name].frame(self._rows(name).to_pandas())
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(catalog())

    def __len__(self) -> int:
        return len(catalog())

    def published(self, name: str) -> pa.Table:
        """The table as results/latest shows it."""
        schema = as_published(table_named(name)).arrow_schema
        rows = stamped(self._rows(name), self.version)
        columns = [
            rows[f.name] if f.name in rows.column_names else pa.nulls(len(rows), f.type) for f in schema
        ]
        return pa.table(columns, schema.names).cast(schema)

    def study_file(self) -> bytes:
        path = self.store.originals / self.version.study_sha256
        if not path.exists():
            raise damaged(path)
        return path.read_bytes()

    def report(self) -> str:
        path = self.store.report_of(self.version.number)
        if not path.exists():
            message = (
                f"the run that made version {self.version.number} stopped before its report. Use `sojourn "
                "rebuild`."
            )
            raise refuse("no_report", message, str(self.store.folder))
        return gzip.decompress(path.read_bytes()).decode()

    def _rows(self, name: str) -> pa.Table:
        pin = self.version.tables.get(name)
        if pin is None:
            return catalog()[name].arrow_schema.empty_table()
        return delta.read(self.store.tables / name, catalog()[name], pin.delta_version)


def stamped(rows: pa.Table, version: Version) -> pa.Table:
    """The rows with `study` and `version` in front. Those are not stored, as rows outlive a version."""
    if "version" not in rows.column_names:
        rows = rows.add_column(0, "version", pa.array(np.full(len(rows), version.number)))
    return rows.add_column(
        0, "study", pa.DictionaryArray.from_arrays(np.zeros(len(rows), np.int8), [version.study])
    )
