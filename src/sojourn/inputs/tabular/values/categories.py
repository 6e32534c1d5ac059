"""Columns of names, such as units, as categoricals."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa

from sojourn.inputs.tabular.values.cells import distinct
from sojourn.inputs.tabular.values.names import BLANKS, fold, tidy


def read_names(cells: pa.Array) -> pd.Categorical:
    """Tidied, and missing where blank."""
    codes, texts = distinct(cells)
    names = zip(map(tidy, texts.to_pylist()), occurring(codes, texts), strict=True)
    return categorical(codes, [name if occurs and name not in BLANKS else None for name, occurs in names])


def unit_groups(units: pd.Categorical | None, count: int) -> np.ndarray:
    """For each row a code that all spellings of its unit share, and -1 where the unit is missing."""
    if units is None:
        return np.zeros(count, np.int8)
    groups: dict[str, int] = {}
    codes = [groups.setdefault(fold(name), len(groups)) for name in units.categories.tolist()]
    return (
        units.codes if len(groups) == len(codes) else np.array([*codes, -1], units.codes.dtype)[units.codes]
    )


def occurring(codes: np.ndarray, texts: pa.Array) -> np.ndarray:
    occurs = np.zeros(len(texts), bool)
    occurs[codes] = True
    return occurs


def categorical(codes: np.ndarray, names: Sequence[str | None]) -> pd.Categorical:
    present = tuple(sorted({name for name in names if name is not None}))
    places = {name: place for place, name in enumerate(present)}
    kind = np.min_scalar_type(-len(places) - 2)
    recoded = np.array([-1 if name is None else places[name] for name in names], kind)
    return pd.Categorical.from_codes(recoded[codes], dtype=_dtype(present), validate=False)


@lru_cache(maxsize=16)
def _dtype(names: tuple[str, ...]) -> pd.CategoricalDtype:
    """Daily files share their names, and making a dtype takes longer than reading a small file's column."""
    return pd.CategoricalDtype(pd.Index(names, dtype="str"))
