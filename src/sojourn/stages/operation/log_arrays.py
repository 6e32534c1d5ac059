"""The `sojourns` table as the arrays that the mathematics takes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sojourn.operation.estimation import CENSORED


def coded(log: pd.DataFrame, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each sojourn's state, its next state or `CENSORED`, and its duration."""
    state, following = state_codes(log["state"], names), state_codes(log["next_state"], names)
    following[log["censored"].to_numpy(bool) | (following == state)] = CENSORED
    return state, following, log["duration"].to_numpy(float)


def state_codes(column: pd.Series, names: Sequence[str]) -> np.ndarray:
    """Each row's place in `names`, or -1 where it has no state."""
    values = column.astype("category").cat
    places = np.append(pd.Index(names, dtype="str").get_indexer(values.categories), CENSORED)
    return places.astype(np.int16 if len(names) < 2**15 else np.int32)[values.codes.to_numpy()]


def unit_starts(log: pd.DataFrame) -> np.ndarray:
    """Whether each row is its unit's first."""
    return _changes(log["unit"].astype("category").cat.codes.to_numpy())


def realization_starts(log: pd.DataFrame) -> np.ndarray:
    return unit_starts(log) | _changes(log["realization"].fillna(0).to_numpy())


def _changes(values: np.ndarray) -> np.ndarray:
    return np.append(True, values[1:] != values[:-1])[: len(values)]
