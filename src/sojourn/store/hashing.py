"""A 64-bit hash of each row of a table. Stored files are named by these, so a change would store all anew."""

from collections.abc import Callable

import numpy as np
import pandas as pd

_ODD = np.uint64(0x9E3779B97F4A7C15)
_CHUNK = 2**15  # rows that stay in the processor's cache; pandas' own hashing takes six times as long


def row_hashes(frame: pd.DataFrame, positions: np.ndarray) -> np.ndarray:
    """Equal for equal values at equal positions, however the columns are held in memory."""
    columns = [_bits(frame[name]) for name in frame]
    hashes = positions.astype(np.uint64)
    for first in range(0, len(frame), _CHUNK):
        rows = slice(first, first + _CHUNK)
        chunk = hashes[rows]
        _stir(chunk)
        for bits in columns:
            chunk ^= bits(rows)
            _stir(chunk)
        _stir(chunk)
    return hashes


def _stir(hashes: np.ndarray) -> None:
    hashes *= _ODD
    hashes ^= hashes >> np.uint64(29)


def _bits(column: pd.Series) -> Callable[[slice], np.ndarray]:
    if isinstance(column.dtype, pd.CategoricalDtype | pd.StringDtype):
        names = column.astype("category").array
        known = np.append(pd.util.hash_array(names.categories.to_numpy(object)), np.uint64(0))
        return lambda rows: known.take(names.codes[rows])
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        values = column.to_numpy("datetime64[us]")
    elif column.dtype == np.float64:
        values = column.to_numpy()
    elif column.hasnans:
        values = column.astype("Int64").to_numpy(np.int64, na_value=np.iinfo(np.int64).min)
    else:
        values = column.to_numpy(np.int64)
    return lambda rows: values[rows].view(np.uint64)
