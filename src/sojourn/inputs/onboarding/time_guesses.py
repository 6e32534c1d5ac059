"""Which columns may hold a log's times."""

import re
from collections.abc import Sequence

import numpy as np

from sojourn.findings import InputError, listing, refuse
from sojourn.inputs.onboarding.draft import AHEAD, Guess
from sojourn.inputs.onboarding.profiles import Profile, best, name_of, named_columns
from sojourn.inputs.operation_log.headers import TIMING
from sojourn.inputs.operation_log.reader import log_reader
from sojourn.inputs.operation_log.roles import assign_roles
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.names import fold
from sojourn.study.log import Log

Timing = dict[str, list[str]]  # the columns of each role


def time_guesses(table: RawTable, columns: Sequence[Profile], given: str | None) -> list[Guess]:
    """`given` names a time, a start and an end, or either with the date in a column before it."""
    if given is None:
        return _unaided(table, columns)
    named = named_columns(given, columns, "--time")
    names = [column.name for column in named]
    if len(named) == 1:
        try:
            unaided = _unaided(table, columns)
        except InputError:
            unaided = []
        # Alone it is an event's time, unless the headers are sure of an end or a duration beside it.
        fitting = [
            guess
            for guess in sorted(unaided, key=lambda own: (-own.points, len(own.keys["columns"])))
            if names[0] in next(iter(guess.keys["columns"].values()))
        ][:1]
        role = "duration" if named[0].role == "duration" or named[0].kind == "length" else "time"
        return [guess._replace(doubt="") for guess in fitting] or [_guess(_in_full({role: names}, table))]
    first = 2 if named[0].kind == "date" and named[1].kind == "clock" else 1
    if first == len(named):
        return [_guess({"time": names})]
    last = "end" if named[-1].kind == named[first - 1].kind and named[-1].role != "duration" else "duration"
    return [_guess(_in_full({"start": names[:first], last: names[first:]}, table))]


def _unaided(table: RawTable, columns: Sequence[Profile]) -> list[Guess]:
    stamps = [column for column in columns if column.kind == "stamp" and len(column.counts) > 1]
    try:
        timing = _in_full(_likeliest(columns), table)
    except InputError:
        if len(stamps) < 2:
            raise
        timing = {"time": [stamps[0].name]}
    by_name = {column.name: column for column in columns}
    used = [by_name[name] for names in timing.values() for name in names if name in by_name]
    unnamed = len(used) == 1 and used[0].header and not used[0].role and used[0].is_numeric
    doubt = f"Nothing says that '{used[0].name}' holds times." if unnamed else ""
    guesses = [_guess(timing, int("end" in timing), doubt)]
    others = [column for column in stamps if column not in used][:2]
    if "start" in timing and "duration" in timing:
        # `Length` may as well be a ship's.
        sure = by_name[timing["duration"][0]].rank <= 1
        guesses.insert(0, _guess({"time": timing["start"]}, -AHEAD * sure))
    elif list(timing) == ["duration"]:
        # A list of stops often gives only their day.
        dates = [column for column in columns if column.kind == "date"]
        guesses += [_guess({"start": [date.name], **timing}) for date in dates[:1]]
    elif "time" in timing and used[-1].kind in ("stamp", "clock"):
        clocks = [column for column in columns if column.kind == "clock" and column not in used]
        ends = (others if used[-1].kind == "stamp" else clocks)[:2]
        guesses += [_guess({"start": timing["time"], "end": [end.name]}) for end in ends]
        lengths = [column for column in columns if column.kind == "length" and column not in used]
        guesses += [_guess({"start": timing["time"], "duration": [own.name]}) for own in lengths[:1]]
        guesses += [_guess({"time": [other.name]}, -AHEAD * (used[-1].rank < other.rank)) for other in others]
    return guesses


def _guess(timing: Timing, points: int = 0, doubt: str = "") -> Guess:
    title = ", ".join(f"{role} from {listing(names)}" for role, names in timing.items())
    return Guess({"columns": timing}, title, points, doubt)


def _in_full(timing: Timing, table: RawTable) -> Timing:
    """With what the headers add. Written out, the study reads later files alike whatever else they hold."""
    # A column called `unit` may be the durations'.
    no_unit: Timing = {} if "unit" in map(fold, table.header) else {"unit": []}
    log = Log.model_validate(
        {"columns": {**no_unit, "next_state": [], **timing}, "rules": {"a": "otherwise"}}
    )
    roles = assign_roles(table, log_reader(log, "hour"))
    return {role: [name_of(index, table) for index in roles[role]] for role in TIMING if role in roles}


def _likeliest(columns: Sequence[Profile]) -> dict[str, list[str]]:
    """Empty where the headers settle it."""
    valued = [column for column in columns if column.kind not in ("text", "empty")]
    varying = [column for column in valued if len(column.counts) > 1 or column.kind != "stamp"]
    named = {role: best(varying, role) for role in TIMING}
    stamps, dates, clocks = ([c for c in varying if c.kind == kind] for kind in ("stamp", "date", "clock"))
    time = named["time"]
    if {"year", "month", "day"} <= {fold(column.header) for column in columns} and not (time or stamps):
        return {}
    if time and time.kind != "clock" and stamps and not named["start"]:
        spans = {role: [c.name] for role in ("duration", "end") if (c := named[role])}
        return {"time": [(best(stamps, "time") or stamps[0]).name], **spans}
    if time and time.kind in ("number", "whole") and not (named["start"] or named["duration"] or dates):
        steps = np.sign(np.diff(time.numbers))
        unordered = min((steps < 0).sum(), (steps > 0).sum()) > 0.25 * len(steps)
        return {"duration" if unordered and np.nanmedian(time.numbers) < 3e4 else "time": [time.name]}
    if named["start"] and (named["end"] or named["duration"]):
        edges = {role: column for role in ("start", "end") if (column := named[role])}
        # The reader pairs clocks with their dates, but cannot tell that `from` and `to` hold states.
        return {role: [own.name] for role, own in edges.items() if own.is_numeric and not dates}
    if len(stamps) >= 2 and not time and _tiles(*stamps[:2]):
        start, end = _in_turn(*stamps[:2])
        return {"start": [start.name], "end": [end.name]}
    if len(dates) == len(clocks) == 2:
        start, end = _in_turn(*clocks)
        return {
            role: [dates[clocks.index(own)].name, own.name] for role, own in (("start", start), ("end", end))
        }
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
        "no column is plainly a time or a duration. Name it with `--time`, or head one `time` or `duration`.",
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
