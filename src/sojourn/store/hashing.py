"""A 64-bit digest of a table's rows. Stored files are named by it, so a change would store all anew."""

import numpy as np
import pandas as pd
import pyarrow as pa

_ODD = np.uint64(0x9E3779B97F4A7C15)
_CHUNK = 2**16  # rows that stay in the processor's cache


def digest(rows: pa.Table, positions: np.ndarray) -> int:
    """The sum of the rows' hashes: equal for equal values at equal positions, however they are encoded."""
    hashes, first = positions.astype(np.uint64), 0
    for batch in rows.to_batches(_CHUNK):
        chunk = hashes[first : first + len(batch)]
        _stir(chunk)
        for column in batch.columns:
            chunk ^= _bits(column)
            _stir(chunk)
        _stir(chunk)
        first += len(batch)
    return int(hashes.sum())


def _stir(hashes: np.ndarray) -> None:
    hashes *= _ODD
    hashes ^= hashes >> np.uint64(29)


def _bits(column: pa.Array) -> np.ndarray:
    if pa.types.is_floating(column.type):
        return column.to_numpy(zero_copy_only=False).view(np.uint64)
    if pa.types.is_primitive(column.type):
        return column.cast(pa.int64()).fill_null(np.iinfo(np.int64).min).to_numpy().view(np.uint64)
    names = column.dictionary_encode()
    known = pd.util.hash_array(names.dictionary.to_numpy(zero_copy_only=False), categorize=False)
    return np.append(known, np.uint64(0)).take(names.indices.fill_null(-1).to_numpy())
