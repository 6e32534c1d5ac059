"""Writes a table as Parquet with its declared types."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sojourn.store.layout import FORMAT
from sojourn.tables.schema import Table

_BATCH = 2**16  # rows; with the default of 1,024, a column of names takes half as long again


def to_arrow(table: Table, frame: pd.DataFrame) -> pa.Table:
    """Categories stay dictionaries, since spelling out millions of names would cost more than the write."""
    return pa.table({field.name: _column(frame[field.name], field.type) for field in table.arrow_schema})


def write(rows: pa.Table, path: Path, portable: bool = False) -> None:
    """A `portable` file has only the encodings of Parquet 1.0, which older BI readers take, and is larger."""
    # Without Arrow's own schema in the file, every reader sees dictionaries as the plain text that they are.
    names = [field.name for field in rows.schema if not pa.types.is_primitive(field.type)]
    stepping = [
        field.name for field in rows.schema if field.type == pa.int64() or pa.types.is_timestamp(field.type)
    ]
    options = (
        {"version": "1.0"}
        if portable
        else {"column_encoding": dict.fromkeys(stepping, "DELTA_BINARY_PACKED")}
    )
    with pq.ParquetWriter(
        path, rows.schema, store_schema=False, use_dictionary=names, write_batch_size=_BATCH, **options
    ) as writer:
        writer.write_table(rows)
        writer.add_key_value_metadata({"sojourn.format": str(FORMAT)})


def _column(values: pd.Series, kind: pa.DataType) -> pa.Array:
    if isinstance(values.dtype, pd.CategoricalDtype):
        codes = values.array.codes
        return pa.DictionaryArray.from_arrays(
            codes, pa.array(list(values.cat.categories), kind), mask=codes < 0
        )
    return pa.array(values, from_pandas=True).cast(kind)
