"""Whether a column splits a table's rows into streams, as one that names machines does."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from operator import eq, ne
from typing import NamedTuple


class Split(NamedTuple):
    """Where it is not `sure`, a column of reasons or codes could look the same."""

    reason: str
    sure: bool


def splitting(names: Sequence[str], states: Sequence[str], times: Sequence[str]) -> Split | None:
    """`names` are the column's cells, beside each row's state and time as written."""
    rows, count = len(names), len(set(names))
    if count < 2 or 2 * count > rows or names.count("") > 0.01 * rows:
        return None
    streams = defaultdict(list)
    for name, state in zip(names, states, strict=True):
        streams[name].append(state)
    changing = sum(len(set(own)) > 1 for own in streams.values())
    steps = rows - count
    repeats = sum(one == other for own in streams.values() for one, other in pairwise(own))
    # What the streams would show if the column had nothing to do with the state.
    repeating = sum(map(eq, states, states[1:])) / (rows - 1)
    interleaved = sum(map(ne, names, names[1:])) > 0.5 * (rows - 1)
    shared_times = rows - len(set(times))
    if 3 * shared_times >= rows and 20 * (rows - len(set(zip(names, times, strict=True)))) <= shared_times:
        return Split("the same times come again for each of its values", 3 * changing >= count)
    if interleaved and repeating * steps >= 4 and 5 * repeats <= repeating * steps:
        return Split("within each, every row brings a new state", repeating < 0.8)
    if interleaved and 0.1 < repeating < 0.9 and 3 * (steps - repeats) < (1 - repeating) * steps:
        return Split(
            "each keeps its state while the whole log flickers", rows >= 50 and 2 * changing >= count
        )
    return None
