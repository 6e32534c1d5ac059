"""Parquet files and DataFrames, whose columns have types."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sojourn import limits
from sojourn.findings import refuse
from sojourn.inputs.tabular.formats.table import SAMPLE_ROWS, Cells, RawTable, limit_rows, size, too_large
from sojourn.inputs.tabular.values.cells import as_text


def parquet_table(source: Path | bytes) -> RawTable:
    def opened(**options: object) -> pq.ParquetFile:
        return pq.ParquetFile(source if isinstance(source, Path) else pa.BufferReader(source), **options)

    metadata = opened().metadata
    limit_rows(metadata.num_rows)
    leaves = [metadata.schema.column(index) for index in range(metadata.num_columns)]
    scalars = [index for index, leaf in enumerate(leaves) if not leaf.max_repetition_level]
    paths = [leaves[index].path for index in scalars]
    # As dictionaries, long texts that repeat take no more memory than they do on disk.
    texts = [leaves[index].path for index in scalars if leaves[index].physical_type == "BYTE_ARRAY"]

    def guarded(indexes: Sequence[int], groups: int) -> pq.ParquetFile:
        unpacked = sum(
            metadata.row_group(group).column(scalars[index]).total_uncompressed_size
            for group in range(groups)
            for index in indexes
        )
        if unpacked > limits.UNPACKED_BYTES:
            raise too_large(f"unpacks to over {size(limits.UNPACKED_BYTES)}")
        return opened(metadata=metadata, read_dictionary=texts)

    def load(indexes: Sequence[int]) -> Cells:
        table = _flat(guarded(indexes, metadata.num_row_groups).read([paths[index] for index in indexes]))
        columns = {index: _whole(table[paths[index]]) for index in indexes}
        return Cells(columns, np.arange(1, metadata.num_rows + 1, dtype=np.int32))

    def first_rows() -> list[tuple[str, ...]]:
        file = guarded(range(len(paths)), min(metadata.num_row_groups, 1))
        batch = next(file.iter_batches(SAMPLE_ROWS, columns=paths), None)
        return [] if batch is None else _as_rows(map(_whole, _flat(pa.table(batch)).columns))

    if repeated := [path for path in paths if paths.count(path) > 1]:
        raise refuse("ambiguous_column", f"two columns are named '{repeated[0]}'. Rename one of them.")
    return RawTable(tuple(paths), first_rows, load)


def frame_table(frame: pd.DataFrame) -> RawTable:
    if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex):
        unnamed = frame.index.names == [None]
        names = ["time"] if unnamed else frame.index.names
        if not set(names) & set(frame.columns):
            frame = frame.reset_index(names="time" if unnamed else None)

    def load(indexes: Sequence[int]) -> Cells:
        columns = {index: _from_pandas(frame.iloc[:, index]) for index in indexes}
        return Cells(columns, np.arange(1, len(frame) + 1, dtype=np.int32))

    def first_rows() -> list[tuple[str, ...]]:
        return _as_rows(_from_pandas(frame.iloc[:SAMPLE_ROWS, index]) for index in range(frame.shape[1]))

    return RawTable(tuple(map(str, frame.columns)), first_rows, load)


def _from_pandas(column: pd.Series) -> pa.Array:
    try:
        cells = pa.array(column, from_pandas=True)
        if not pa.types.is_nested(cells.type) and not isinstance(cells.type, pa.BaseExtensionType):
            return _whole(cells)
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError, OverflowError):
        pass  # mixed types, which text can hold
    return pa.array(column.astype(object).map(str, na_action="ignore"), pa.string(), from_pandas=True)


def _flat(table: pa.Table) -> pa.Table:
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    return table


def _whole(cells: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
    if isinstance(cells, pa.ExtensionArray):
        return pa.array([None if cell is None else str(cell) for cell in cells.to_pylist()], pa.string())
    if pa.types.is_dictionary(cells.type) and pa.types.is_temporal(cells.type.value_type):
        return cells.dictionary_decode()
    return cells.cast(pa.string()) if pa.types.is_null(cells.type) else cells


def _as_rows(columns: Iterable[pa.Array]) -> list[tuple[str, ...]]:
    return list(zip(*map(_shown, columns), strict=True))


def _shown(cells: pa.Array) -> list[str]:
    if pa.types.is_duration(cells.type):
        return ["" if pd.isna(cell) else str(pd.Timedelta(cell)) for cell in cells.to_pylist()]
    try:
        return as_text(cells).to_pylist()
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return [""] * len(cells)
