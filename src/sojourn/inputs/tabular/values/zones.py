"""From wall-clock times to UTC, across clock changes."""

import re
import zoneinfo
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sojourn.inputs.tabular.reader import AnyReader
from sojourn.inputs.tabular.values.cells import as_text, is_text, matches, value_text

_ZONE_NAME = re.compile(r"[\dMm]\s+(([A-Z][A-Za-z_-]+/){1,2}[A-Z][A-Za-z_-]+)\s*$")


def without_zone_name(columns: list[pa.Array], reader: AnyReader) -> tuple[list[pa.Array], AnyReader]:
    """Where all times end in one name, like Europe/Warsaw: the bare times, and a reader in that zone."""
    head = as_text(columns[0][:20]).to_pylist() if is_text(columns[0]) else []
    name = next((found[1] for cell in head if (found := _ZONE_NAME.search(cell))), None)
    if name is None or name not in zoneinfo.available_timezones():
        return columns, reader
    texts, suffix = [value_text(column) for column in columns], rf"\s+{name}$"
    if any((matches(text, r"\d") & ~matches(text, suffix)).any() for text in texts):
        return columns, reader
    zoned = replace(reader, options=reader.options.model_copy(update={"timezone": name}))
    return [pc.replace_substring_regex(text, suffix, "") for text in texts], zoned


def to_utc(wall: np.ndarray, units: np.ndarray, zone: tzinfo) -> tuple[np.ndarray, np.ndarray]:
    """UTC for stamps that are in the order written, oldest first, and the positions that stay in doubt.

    A time that the clocks skipped becomes NaT. One that they showed twice is the second of the two once the
    file has stepped back within that hour; if it never does, it is taken as the first and is in doubt.
    """
    index = pd.DatetimeIndex(wall)
    one, other = (
        index.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy()
        for summer in (True, False)
    )
    utc, later = np.minimum(one, other), np.maximum(one, other)
    twice = np.flatnonzero(utc < later)
    doubtful = [twice[:0]]
    nights = wall[twice].astype("datetime64[D]")
    for night in np.unique(nights):
        rows = twice[nights == night]
        between = wall[rows[0] : rows[-1] + 1]
        # Where all units share one running clock, its one step back settles the matter for each of them.
        shared = len(between) == len(rows) and _steps_back(wall[rows]).size == 1 and _mingled(units[rows])
        for group in [rows] if shared else [rows[units[rows] == unit] for unit in np.unique(units[rows])]:
            steps = _steps_back(wall[group])
            if not steps.size and len(group) == 2 and wall[group[0]] == wall[group[1]]:
                steps = np.array([1])  # hourly samples show the hour twice without stepping back
                doubtful.append(group)
            elif steps.size != 1:
                doubtful.append(group)
            if steps.size:
                utc[group[steps[0] :]] = later[group[steps[0] :]]
    return utc, np.sort(np.concatenate(doubtful))


def _steps_back(times: np.ndarray) -> np.ndarray:
    return np.flatnonzero(times[1:] < times[:-1]) + 1


def _mingled(units: np.ndarray) -> bool:
    """Whether some unit returns after another, so that the rows are not simply listed unit by unit."""
    return int(np.count_nonzero(units[1:] != units[:-1])) >= len(np.unique(units))
