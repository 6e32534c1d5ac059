"""Which column may say whose row each is."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sojourn.findings import listing
from sojourn.inputs.onboarding.draft import AHEAD, Draft, Guess
from sojourn.inputs.onboarding.profiles import Profile, named_columns
from sojourn.inputs.onboarding.state_guesses import points
from sojourn.inputs.operation_log.streams import is_flag, splitting

_IDENTIFIER = re.compile(
    r"(?i)^(id|tag(name)?|name|subject|patient|case|site|plant)$|(?<![a-z])(id|no|num|number|name)$|num$|(?-i:[a-z]I[dD])$"
)
_NO_MACHINE = re.compile(
    r"(?i)stat(e|us)|mode|code|event|alarm|fault|reason|operator|user|shift|order|product|batch|part|job"
)
_ROWS = 5000  # in which streams are looked for
_MOST = 3


class UnitGuesses(NamedTuple):
    likely: list[Guess]
    spare: list[Guess]  # worth a try if none of the likely gives a sound reading


def unit_guesses(draft: Draft, columns: Sequence[Profile], given: str | None) -> UnitGuesses:
    """`given` names columns, or is `none`."""
    roles = draft.keys["columns"]
    none = Guess({"columns": {"unit": []}}, "all rows are one unit's")
    if given is not None:
        is_none = given.casefold() == "none"
        return UnitGuesses([none if is_none else _by(named_columns(given, columns, "--unit"))], [])
    if "unit" in roles:
        return UnitGuesses([Guess({}, "")], [])
    taken = {name for names in roles.values() for name in names}
    taken |= {
        name for rule in draft.keys.get("rules", {}).values() if isinstance(rule, dict) for name in rule
    }
    free = [column for column in columns if column.name not in taken and "layout" not in draft.keys]
    named = [column for column in free if column.role == "unit" and column.rank <= 1 and column.counts]
    # Beside tags, `Unit` is what they are measured in.
    named = sorted((c for c in named if c.rank or "tag" not in roles), key=lambda column: column.rank)
    names = sorted(
        filter(_may_name, free), key=lambda c: (not _is_identifier(c), c.kind != "text", _width(c))
    )
    if named:
        # Of `Machine` and `Machine type`, or `Site` and `Asset`, the finer tells machines apart.
        first = max(named, key=lambda column: len(column.counts) * _may_name(column))
        others = [column for column in names if column is not first]
        joined = [_by([other, first]) for other in others if other.role == "unit" or _is_identifier(other)]
        spare = [*joined[:1], *(_by([column]) for column in others[:_MOST]), none]
        return UnitGuesses([_by([first])], [guess._replace(points=-AHEAD - 1) for guess in spare])
    splits = _splits(names, roles, columns)
    rivals = sorted(
        (column for column in names if column in splits or _is_identifier(column)),
        key=lambda column: not splits.get(column),
    )[:_MOST]
    if any(splits.values()):
        none = none._replace(points=-AHEAD, doubt=f"'{rivals[0].name}' splits the rows into streams.")
    elif any(column.header and _is_identifier(column) for column in rivals):
        none = none._replace(points=-1)
    elif not rivals and not any(column.role == "unit" for column in columns):
        unused = [c.name for c in names if not points(c) and not _NO_MACHINE.search(c.header)]
        assumed = f"one unit (if {listing(unused, _MOST)} names machines, set `log.columns.unit`)"
        none = Guess({}, assumed if unused else "")  # with no key, so that later files are still judged
    spare = [_by([column]) for column in names if column not in rivals and not points(column)][:_MOST]
    # Beside names that split the rows, numbers of any width that do so too are the machines' readings.
    by_name = any(column.kind == "text" for column in splits)
    likely = [
        _by([column])._replace(
            points=-AHEAD
            * (by_name and column.is_numeric and not _is_identifier(column) and _width(column) > 1)
        )
        for column in rivals
    ]
    return UnitGuesses([*likely, none], spare)


def _by(columns: Sequence[Profile]) -> Guess:
    names = [column.name for column in columns]
    return Guess({"columns": {"unit": names}}, f"unit from {listing(names)}", samples=columns[-1].samples)


def _may_name(column: Profile) -> bool:
    filled = column.counts.total()
    whole = column.kind in ("text", "whole", "length") or all(map(str.isdigit, column.counts))
    return (
        whole
        and not (column.kind == "text" and is_flag(column.counts))
        and points(column) <= AHEAD
        and 1 < len(column.counts) < 0.9 * filled
        and filled > 0.95 * len(column.cells)
    )


def _is_identifier(column: Profile) -> bool:
    if _width(column) == 1 and all(cell.isdigit() and len(cell) > 5 for cell in column.counts):
        return True  # serial numbers
    if not column.header:
        return column.kind == "text"
    return column.role == "unit" or bool(
        _IDENTIFIER.search(column.header) and not _NO_MACHINE.search(column.header)
    )


def _width(column: Profile) -> int:
    """Serial numbers are all of one width, and measurements are not."""
    return len(set(map(len, column.counts)))


def _splits(
    names: Sequence[Profile], roles: dict[str, list[str]], columns: Sequence[Profile]
) -> dict[Profile, bool]:
    """The columns that split a log of events into streams, and whether they surely do."""
    cells = {column.name: column.cells[:_ROWS] for column in columns}
    # Rows of tags share their times, but one tag comes only once at each.
    stamps = [*roles.get("time", ()), *roles.get("tag", ())]
    values = [] if "tag" in roles else roles.get("state", [])
    if "time" not in roles or not cells.keys() >= {*stamps, *values}:
        return {}
    times = list(map(" ".join, zip(*(cells[name] for name in stamps), strict=True)))
    states = list(map(" ".join, zip(*(cells[name] for name in values), strict=True)))
    found = {column: splitting(cells[column.name], states or [""] * len(times), times) for column in names}
    return {column: split.sure for column, split in found.items() if split}
