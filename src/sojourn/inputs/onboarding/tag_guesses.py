"""States in a long table, whose rows each give one tag's value."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from sojourn.findings import listing
from sojourn.inputs.onboarding.draft import AHEAD, Guess
from sojourn.inputs.onboarding.profiles import Profile, profile
from sojourn.inputs.onboarding.state_guesses import points, signal_guesses, twin_points, twins
from sojourn.inputs.tabular.values.names import find

_MOST_TAGS = 5000
_VALUE_HEADER = re.compile(r"(?i)val|wert|reading")


class LongTable(NamedTuple):
    """`tags` holds each tag's values as if they were a column."""

    tag: Profile
    value: Profile
    tags: list[Profile]
    pairs: bool = False  # a row goes on with more tags and values

    @property
    def mixed(self) -> bool:
        """Whether the tags are signals of different kinds, and not one signal of several machines."""
        varying = [tag for tag in self.tags if len(tag.counts) > 1][:50]
        return any(
            (one.kind, one.is_category) != (other.kind, other.is_category)
            and not one.counts.keys() & other.counts.keys()
            for one, other in combinations(varying, 2)
        ) or any(
            one.kind == other.kind == "text" and not one.counts.keys() & other.counts.keys()
            for one, other in combinations(varying, 2)
        )


def long_tables(columns: Sequence[Profile]) -> Iterator[LongTable]:
    """`columns` are those that hold no time."""
    headed = any(column.header for column in columns)
    if not headed and (pairs := _pairs(columns)):
        yield pairs
        return
    for tag in columns:
        names_rows = tag.kind == "text" and 1 < len(tag.counts) <= min(_MOST_TAGS, len(tag.cells) / 2)
        if not names_rows or points(tag) >= AHEAD:
            continue
        for value in columns:
            valued = bool(_VALUE_HEADER.search(value.header)) and value.kind != "empty"
            beside = value.position == tag.position + 1
            if value is not tag and (valued or beside or value.role == "state") and len(value.counts) > 1:
                table = LongTable(tag, value, _tags([(tag, value)]))
                if valued or (table.mixed and (value.role == "state" or not headed or _holds_both(table))):
                    yield table


def _holds_both(table: LongTable) -> bool:
    return {tag.is_numeric for tag in table.tags} == {True, False}


def _pairs(columns: Sequence[Profile]) -> LongTable | None:
    """Ragged rows in which every other field is a name, as MTConnect writes them."""
    if len(columns) < 4 or any(name.kind != "text" for name in columns[0:3:2]):
        return None
    if columns[2].counts.total() == len(columns[2].cells) or not columns[3].counts:
        return None
    tags = _tags(list(zip(columns[::2], columns[1::2], strict=False)))
    return LongTable(columns[0], columns[1], tags, pairs=True)


def _tags(pairs: Sequence[tuple[Profile, Profile]]) -> list[Profile]:
    values = defaultdict(list)
    for names, cells in pairs:
        for name, cell in zip(names.cells, cells.cells, strict=True):
            if name and cell:
                values[name].append(cell)
    return [profile(name, name, cells) for name, cells in list(values.items())[:_MOST_TAGS]]


def tag_guesses(table: LongTable, given: str | None) -> Iterator[Guess]:
    """`given` names a tag, or several with commas between."""
    tags = table.tags
    if given is not None:
        names = [tag.name for tag in tags]
        found = [find(name.strip(), names) for name in ([given] if find(given, names) else given.split(","))]
        tags = [tags[own[0]] for own in found] if all(found) else []
    layout = {"layout": "pairs"} if table.pairs else {}
    columns = {} if table.pairs else {"tag": [table.tag.name], "value": [table.value.name]}
    where = "the rows' pairs" if table.pairs else f"'{table.tag.name}'"
    # The same signal of several machines: Pump1.State, Pump2.State.
    groups = twins([tag for tag in tags if tag.is_category]) if given is None and not table.pairs else []
    # Switches may as well make one plant's state together, but names of states hardly do.
    apart = [[tag.name for tag in group] for group in groups if max(len(tag.counts) for tag in group) > 2]
    for guess in signal_guesses(tags, given is not None):
        lag = AHEAD * (guess.keys.get("columns", {}).get("state") in apart)
        keys = guess.keys | layout | {"columns": columns | guess.keys.get("columns", {})}
        title = f"{guess.title}, among the tags in {where}"
        yield guess._replace(keys=keys, title=title, points=guess.points - lag)
    for group in groups:
        names = [tag.name for tag in group]
        roles = {"unit": [table.tag.name], "state": [table.value.name]}
        title = f"state from '{table.value.name}', with a unit for each of the tags {listing(names)}"
        keys = {"columns": roles, "where": {table.tag.name: names}}
        yield Guess(keys, title, twin_points(group), samples=group[0].samples)
