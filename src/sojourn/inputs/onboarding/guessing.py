"""Guesses a study's `log` section from what a file's cells hold, where its headers do not say."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from sojourn import limits
from sojourn.findings import listing, refuse
from sojourn.inputs.onboarding.profiles import Profile, profiles
from sojourn.inputs.operation_log.headers import TIMING, role_of
from sojourn.inputs.operation_log.shaping.plausibility import means_no_data
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.names import fold, skeleton
from sojourn.inputs.tabular.vocabulary import Hint

_STATE_WORDS = re.compile(
    r"(?i)^(run|idle|stop|down|up$|on$|off$|fault|fail|stand|mainten|repair|activ|ready|ok$|produc|"
    r"set ?up|alarm|wait|work|operat|error|trip|break|pause|start|load|normal)"
)
_STATE_HEADER = re.compile(r"(?i)stat(e|us)|mode|execution|categ|(\b|_)cat\b|reason|activity|type|class")
_SIGNAL_HEADER = re.compile(r"(?i)tag|signal|point|variable|param|item|metric|channel|attribute|key|name")
_UNIT_HEADER = re.compile(
    r"(?i)^(id|tag(name)?|name|subject|patient|case|site|plant)$|(?<![a-z])(id|no|num|number|name)$|num$|(?-i:[a-z]I[dD])$"
)


def guess_keys(table: RawTable, notes: list[str]) -> dict[str, Any]:
    """`columns` for the roles that need a look at the cells, and perhaps `where`."""
    columns = profiles(table)
    keys: dict[str, Any] = {}
    from_to = _transition_columns(columns)
    roles = _timing([column for column in columns if [column.name] not in from_to.values()]) | from_to
    taken = {name for names in roles.values() for name in names}
    free = [column for column in columns if column.name not in taken and column.kind != "empty"]
    if not from_to and (signal := _signal(free)):
        tag, value, chosen = signal
        keys["where"] = {tag.name: chosen}
        roles["state"] = [value.name]
        if len(chosen) > 1:
            roles["unit"] = [tag.name]
        notes.append(
            f"The file mixes several signals. Only the rows of {listing(chosen)} are read, as the state."
        )
        free = [column for column in free if column not in (tag, value) and column.header]
    elif not from_to:
        spans = roles.keys() or {column.role for column in columns if column.kind != "text"}
        roles |= _states(free, events=not spans & {"duration", "end"})
    taken = {name for names in roles.values() for name in names}
    if "unit" not in roles and (unit := _unit([column for column in free if column.name not in taken])):
        roles["unit"] = [unit.name]
    return {"columns": roles, **keys}


def _transition_columns(columns: Sequence[Profile]) -> dict[str, list[str]]:
    """Multi-state data sets head their states `from` and `to`, which elsewhere head times."""
    named = {fold(column.header): column for column in columns if column.is_category}
    if not {"from", "to"} <= named.keys() or any(column.role == "state" for column in columns):
        return {}
    others = {column.role for column in columns if fold(column.header) not in ("from", "to")}
    if "duration" not in others and not {"start", "end"} <= others:
        return {}
    return {"state": [named["from"].name], "next_state": [named["to"].name]}


def _best(columns: Sequence[Profile], role: str) -> Profile | None:
    hinted = [column for column in columns if column.role == role]
    return min(hinted, key=lambda column: (role_of(column.header) or Hint(role, 9)).rank, default=None)


def _timing(columns: Sequence[Profile]) -> dict[str, list[str]]:
    """Empty where the headers settle it."""
    valued = [column for column in columns if column.kind not in ("text", "empty")]
    varying = [column for column in valued if len(column.counts) > 1 or column.kind != "stamp"]
    named = {role: _best(varying, role) for role in TIMING}
    stamps, dates, clocks = ([c for c in varying if c.kind == kind] for kind in ("stamp", "date", "clock"))
    time = named["time"]
    if {"year", "month", "day"} <= {fold(column.header) for column in columns} and not (time or stamps):
        return {}
    if time and time.kind != "clock" and stamps and not named["start"]:
        spans = {role: [c.name] for role in ("duration", "end") if (c := named[role])}
        return {"time": [(_best(stamps, "time") or stamps[0]).name], **spans}
    if time and time.kind in ("number", "whole") and not (named["start"] or named["duration"] or dates):
        steps = np.sign(np.diff(time.numbers))
        unordered = min((steps < 0).sum(), (steps > 0).sum()) > 0.25 * len(steps)
        return {"duration" if unordered and np.nanmedian(time.numbers) < 3e4 else "time": [time.name]}
    if named["start"] and (named["end"] or named["duration"]):
        return {}
    if len(stamps) >= 2 and not time and _tiles(*stamps[:2]):
        start, end = _in_turn(*stamps[:2])
        return {"start": [start.name], "end": [end.name]}
    if dates and len(clocks) >= 2 and _tiles(*clocks[:2]):
        start, end = _in_turn(*clocks[:2])
        return {"start": [dates[0].name, start.name], "end": [end.name]}
    if any(named.values()) and not (named["duration"] and stamps and not time):
        return {}
    if stamps:
        return {"start" if named["duration"] else "time": [stamps[0].name]}
    if dates:
        return {"time": [column.name for column in (dates[0], *clocks[:1])]}
    lengths = [column for column in valued if column.kind != "whole"]
    lengths = lengths or [column for column in valued if not column.is_category] or valued
    if len(lengths) == 1:
        # A clock rises, but for where it starts again for another unit.
        steps = np.diff(lengths[0].numbers) >= 0
        rising = steps.all() or (len(steps) > 20 and steps.mean() > 0.75)
        return {"time" if rising else "duration": [lengths[0].name]}
    raise refuse(
        "cannot_guess",
        "no column is plainly a time or a duration. Head one `time` or `duration`, or two `start` and `end`.",
    )


def _tiles(first: Profile, second: Profile) -> bool:
    """Whether two columns of times are starts and ends, and not one time in two zones."""
    hinted = re.search(r"(?i)end|stop|off|finish|clos|clear|reset|restor|until|(\b|_)to\b", second.header)
    return bool(hinted) or (
        2 * len(first.counts.keys() & second.counts.keys()) > len(second.counts) > 0
        and first.cells != second.cells
    )


def _in_turn(first: Profile, second: Profile) -> tuple[Profile, Profile]:
    """Start and end. They are as listed, unless a header says otherwise."""
    return (second, first) if first.role == "end" or second.role == "start" else (first, second)


def _signal(columns: Sequence[Profile]) -> tuple[Profile, Profile, list[str]] | None:
    """In a historian's long table of tag and value: the two columns, and the tags that hold a state."""
    if any(column.role == "state" and not _is_quality(column) for column in columns):
        return None
    for tag in columns:
        values = [c for c in columns if c is not tag and re.search(r"(?i)val|wert|reading", c.header)]
        if not tag.header:
            values = (
                [c for c in columns if int(c.name) == int(tag.name) + 1]
                if not any(c.header for c in columns)
                else []
            )
        elif not _SIGNAL_HEADER.search(tag.header):
            continue
        if tag.kind != "text" or not values or not 1 < len(tag.counts) <= 5000:
            continue
        seen: dict[str, Counter[str]] = {name: Counter() for name in tag.counts}
        for name, value in zip(tag.cells, values[0].cells, strict=True):
            if name and value:
                seen[name][value] += 1
        merit = {name: _merit(name, counts) for name, counts in seen.items() if 1 < len(counts) <= 40}
        best = max(merit, key=merit.__getitem__, default=None)
        if best is None or not merit[best][0]:
            continue
        # The same signal of several machines differs in its digits alone: Pump1.State, Pump2.State.
        chosen = [name for name in seen if re.sub(r"\d+", "", name) == re.sub(r"\d+", "", best)]
        if (
            tag.header
            or 2 * sum(not seen[best].keys() & counts.keys() - {"UNAVAILABLE"} for counts in seen.values())
            > len(seen) - 1
        ):
            return tag, values[0], chosen
    return None


def _is_quality(column: Profile) -> bool:
    """Historians head a reading's quality `Status`."""
    return len(column.counts) == 1 or fold(column.counts.most_common(1)[0][0]) in ("good", "192")


def _merit(name: str, values: Counter[str]) -> tuple[int, float, int]:
    wordy = sum(count for value, count in values.items() if _STATE_WORDS.search(value)) / values.total()
    strong = bool(re.search(r"(?i)stat(e|us)|execution", name))
    return 2 * strong + bool(_STATE_HEADER.search(name)) + 2 * (wordy > 0.3), wordy, values.total()


def _states(columns: Sequence[Profile], events: bool) -> dict[str, list[str]]:
    categories = [column for column in columns if column.is_category or column.role == "state"]
    candidates = [
        column for column in categories if column.role not in ("unit", "next_state", "duration", "time")
    ]
    candidates = [column for column in candidates if len(column.counts) > 1] or candidates
    if any(fold(column.header) == "value" for column in candidates):
        candidates = [c for c in candidates if c.role != "state" or not _is_quality(c)]
    if not candidates and (entered := _best(columns, "next_state")):
        return {"state": [entered.name]}
    if not candidates:
        raise refuse(
            "cannot_guess",
            f"no column looks like a state: a few names or codes that repeat, at most {limits.STATES}. "
            "Head the right one `state`. A sensor's readings must first be grouped into states.",
        )
    state = _best(candidates, "state") or max(
        candidates,
        key=lambda c: (
            _merit(c.header, c.counts)[0],
            c.kind == "text",
            not _UNIT_HEADER.search(c.header),
            _changes(c),
        ),
    )
    found = {"state": [state.name]}
    # Pump1 status, Pump2 status: the plant's state is all of them together.
    twins = [
        c for c in candidates if c.header and re.sub(r"\d+", "", c.header) == re.sub(r"\d+", "", state.header)
    ]
    if len(twins) > 1 and len(set(zip(*(twin.cells for twin in twins), strict=True))) <= limits.STATES:
        return {"state": [twin.name for twin in twins]}
    later = [column for column in columns[list(columns).index(state) + 1 :] if column.is_category]
    following = _best(columns, "next_state") or next(
        (column for column in later if _follows(state, column)), None
    )
    if following and events:
        return {"state": [following.name]}
    return {**found, "next_state": [following.name]} if following else found


def _changes(column: Profile) -> int:
    return sum(one != other for one, other in zip(column.cells, column.cells[1:], strict=False))


def _follows(state: Profile, other: Profile) -> bool:
    """Whether a column holds the same names as the state, and mostly the next row's."""
    steps = list(zip(other.cells, state.cells[1:], strict=False))
    shared = len(state.counts.keys() & other.counts.keys())
    linked = sum(one == two for one, two in steps) > 0.5 * len(steps)
    return (
        2 * shared > len(other.counts)
        and linked
        and sum(map(str.__ne__, state.cells, other.cells)) > 0.3 * len(steps)
    )


def _unit(columns: Sequence[Profile]) -> Profile | None:
    names = [
        c for c in columns if c.kind in ("text", "whole", "length") and len(c.counts) < 0.9 * c.counts.total()
    ]
    if any(column.role == "unit" for column in columns):
        best = _best(columns, "unit")
        return best if best and skeleton(best.header) not in ("unit", "line") else None
    state_like = re.compile(
        r"(?i)stat|mode|code|event|alarm|fault|reason|operator|user|shift|order|product|batch|part|job"
    )
    return next(
        (
            column
            for column in names
            if len(column.counts) > 1
            and not state_like.search(column.header)
            and (
                _UNIT_HEADER.search(column.header)
                or (not column.header and column.kind == "text" and column.is_category)
            )
            and column.counts.total() > 0.99 * len(column.cells)
        ),
        None,
    )


def no_data_values(values: Sequence[str]) -> list[str]:
    return list({fold(value): value for value in values if means_no_data(value)}.values())
