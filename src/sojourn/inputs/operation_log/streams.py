"""Whether a column splits a table's rows into streams, as one that names machines does."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from operator import eq, ne
from typing import NamedTuple

_FLAGS = ({"0", "1"}, {"false", "true"}, {"no", "yes"}, {"off", "on"})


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
    # Machines that are polled in turn and seldom change show none of the above.
    if interleaved and repeating > 0.5 and rows >= 10 * count and _in_turn(names) and not is_flag(names):
        return Split("its values come in turn, as when machines are polled", not names[0].isdigit())
    return None


def is_flag(values: Iterable[str]) -> bool:
    return {value.casefold() for value in values} in _FLAGS


def _in_turn(names: Sequence[str]) -> bool:
    """Whether each name is nearly always followed by the same one."""
    usual = {name: count for (name, _), count in reversed(Counter(pairwise(names)).most_common())}
    return sum(usual.values()) >= 0.9 * (len(names) - 1)
