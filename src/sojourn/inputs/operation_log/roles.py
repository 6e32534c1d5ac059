"""Which column plays which role. A column that the study names always beats a guess."""

import re
from collections.abc import Callable, Sequence
from itertools import takewhile

from sojourn.findings import Finding, InputError, listing, refuse
from sojourn.inputs.operation_log.headers import TIMING, role_of
from sojourn.inputs.operation_log.reader import LogReader
from sojourn.inputs.tabular.formats.table import RawTable, Roles
from sojourn.inputs.tabular.values.names import BLANKS, find, skeleton
from sojourn.inputs.tabular.vocabulary import UNIT_SECONDS

_CLOCK = re.compile(
    r"(1899-12-3[01] |1900-01-01 )?\d{1,2}([:.h]\d\d){1,2}([.,]\d+)? ?([ap]\.?m\.?)?|\d{1,2} ?[ap]m", re.I
)
_COMPACT_CLOCK = re.compile(r"0[.,]\d+|[0-5]?\d|[0-2]?\d([0-5]\d){1,2}")
DATE = re.compile(r"\d+[-/. ]+\w+[-/., ]+\d+|[^\W\d]{3,}\.? \d+,? \d+|^\d{8}$|\d+年")


def assign_roles(table: RawTable, reader: LogReader) -> Roles:
    """`state`, perhaps `unit` and `next_state`, and the timing roles of exactly one shape.

    Under `rules`, `state` is the columns that they test. Rows of tags have `tag` and `value` in its place.
    """
    log = reader.options
    given = {role: names for role, names in log.columns if names is not None}
    if log.tagged:
        given |= dict.fromkeys(("state", "next_state", "end", "duration"), ())
        given |= {"tag": ("tag",), "value": ("value",)} if log.layout else {}
    named = {
        role: tuple(table.column_index(name, f"columns.{role}", log.section) for name in names)
        for role, names in given.items()
        if names
    }
    if log.rules and not log.tagged:
        named["state"] = tuple(table.column_index(name, "rules", log.section) for name in log.signals)
    guesses = _Guesses(table, named, {*given, *named, *(["unit"] if log.unit_from else [])})
    roles = dict(named)
    for role in ("state", "unit", "next_state"):
        roles |= guesses.take(role)
    ends = [find(name, table.header) for name in ("from", "to")]
    if not roles.keys() & {"state", "tag"} and all(own and _holds_words(table, own[0]) for own in ends):
        roles["state"] = (ends[0][0],)
        roles |= {} if "next_state" in given else {"next_state": (ends[1][0],)}
    roles = _with_timing(roles, guesses, reader)
    _settle_next_state(roles, named, table)
    if not roles.keys() & {"state", "tag"}:
        raise _missing("the state", "state: NAME", table)
    if "unit" in roles and "unit" not in named:
        _settle_unit(roles, table, reader)
    _report_guesses(roles, named, table, reader)
    return roles


class _Guesses:
    """The columns that the study does not name, by the role that their header suggests."""

    def __init__(self, table: RawTable, named: Roles, settled: set[str]) -> None:
        self.table, self.settled = table, settled
        taken = {index for indexes in named.values() for index in indexes}
        taken -= set(named.get("end", ())[:-1])  # its date may be the start's too
        self.ranked: dict[str, list[tuple[int, int]]] = {}
        for index, header in enumerate(table.header):
            hint = role_of(header) or ("." in header and role_of(header.rpartition(".")[2]))
            # A rule may test how long a row lasted, and the column is still the duration.
            tested = index in named.get("state", ()) and hint and hint.role == "duration" and hint.rank <= 1
            if hint and (index not in taken or tested):
                self.ranked.setdefault(hint.role, []).append((hint.rank, index))

    def take(self, role: str, worst_rank: int = 9) -> Roles:
        options = sorted(option for option in self.ranked.get(role, ()) if option[0] <= worst_rank)
        if role in self.settled or not options:
            return {}
        best = [index for rank, index in options if rank == options[0][0]]
        if len(best) > 1:
            labels = [self.table.label(index) for index in best]
            choice = labels[0] if len(set(map(skeleton, labels))) == len(labels) else best[0] + 1
            key = role.removesuffix("_date").replace("date", "time")
            raise refuse(
                "ambiguous_column",
                f"any of the columns {listing(labels)} could be the {role.replace('_', ' ')}. "
                f"Name one under `log`, as in `columns: {{{key}: {choice}}}`.",
            )
        return {role: (best[0],)}


def _with_timing(roles: Roles, guesses: _Guesses, reader: LogReader) -> Roles:
    table = guesses.table
    named = {role for role in TIMING if role in roles}
    if "duration" in named and "start" not in named:
        # The study names a whole shape, so only a column called just `start` adds to it.
        roles |= {} if "time" in named else guesses.take("start", worst_rank=0)
    elif "time" not in named:
        for role in ("start", "end"):
            if not (role == "end" and "duration" in named):
                found = guesses.take(role)
                if found and not _holds_words(table, found[role][0]):
                    roles |= found
                elif (
                    role not in roles
                    and role not in guesses.settled
                    and (day := guesses.take(f"{role}_date"))
                ):
                    roles[role] = day[f"{role}_date"]
        if "start" not in roles:
            roles |= guesses.take("time") or _calendar_columns(table)
        if "end" not in roles or not roles.keys() & {"start", "time"}:
            roles |= guesses.take("duration")
        if (
            not roles.keys() & {"start", "time"}
            and "time" not in guesses.settled
            and (day := guesses.take("date"))
        ):
            # A date beside hours worked says on which day they were, not when they began.
            clocked = any(":" in cell and "00:00:00" not in cell for cell in table.examples(day["date"][0]))
            if "duration" not in roles or clocked or reader.unit_seconds >= UNIT_SECONDS["day"]:
                hour = [] if clocked or "duration" in roles else find("hour", table.header)[:1]
                roles["time"] = (*day["date"], *hour)
    for role in ("time", "start", "end"):
        if len(roles.get(role, ())) == 1 and reader.options.time_format != "elapsed":
            roles[role] = (*_date_for(role, roles, guesses, role in named), *roles[role])
    if "time" in roles and roles.keys() & {"end", "duration"}:
        roles["start"] = roles.pop("time")
    if "start" in roles and not roles.keys() & {"end", "duration"}:
        roles["time"] = roles.pop("start")
    if "start" in roles and "end" in roles:
        roles.pop("duration", None)
    if not roles.keys() & {"time", "start", "duration"}:
        raise _missing("the time", "time: NAME}`, `{start: NAME, end: NAME}` or `{duration: NAME", table)
    return roles


def _calendar_columns(table: RawTable) -> Roles:
    """Year, month, day, and as many of hour, minute and second as there are."""
    found = (find(name, table.header) for name in ("year", "month", "day", "hour", "minute", "second"))
    indexes = tuple(own[0] for own in takewhile(bool, found))
    return {"time": indexes} if len(indexes) >= 3 else {}


def _date_for(role: str, roles: Roles, guesses: _Guesses, named: bool) -> tuple[int, ...]:
    """The date column that goes with a column of bare clocks. Numbers that the study names stay numbers."""
    table, own = guesses.table, roles[role][0]
    kinds = {"time": ("date", "start_date"), "start": ("start_date", "date"), "end": ("end_date",)}[role]
    for kind in kinds:
        if any(index != own for _, index in guesses.ranked.get(kind, ())):
            (index,) = guesses.take(kind)[kind]
            clocks, days = table.examples(own), table.examples(index)
            dated = mostly(days, DATE.search) or mostly(days, re.compile(r"[345]\d{4}").fullmatch)
            filled = [cell for cell in clocks if cell not in BLANKS]
            compact = (
                not named
                and all(map(_COMPACT_CLOCK.fullmatch, filled))
                and mostly(clocks, re.compile("...").match)
            )
            if index != own and dated and (mostly(clocks, _CLOCK.fullmatch) or compact):
                return (index,)
    return ()


def mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    filled = [cell for cell in cells if cell not in BLANKS]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def _holds_words(table: RawTable, index: int) -> bool:
    """`from` and `to` may as well head states, and `stop` a reason."""
    weak = skeleton(table.header[index]) in ("from", "to", "stop", "stopped", "finished")
    return weak and mostly(table.examples(index), re.compile(r"[^\W\d][^:]*").fullmatch)


def _settle_next_state(roles: Roles, named: Roles, table: RawTable) -> None:
    """Events have no use for a next state, unless it is the only state that they give."""
    if "time" not in roles or "next_state" not in roles:
        return
    (time, *_), (following, *_) = roles["time"], roles["next_state"]
    if "state" not in roles and "next_state" not in named:
        roles["state"] = roles["next_state"]
    elif "next_state" in named or not named.keys() & {"state", "time", "start"}:
        state, stamp, entered = map(table.label, (roles.get("state", (following,))[0], time, following))
        raise refuse(
            "ambiguous_column",
            f"beside a next state, '{stamp}' could mean three things. Under `log.columns` write "
            f"`{{state: {state}, duration: {stamp}}}` if it is how long the state lasted, "
            f"`{{state: {state}, time: {stamp}}}` if it is when the state began, or "
            f"`{{state: {entered}, time: {stamp}}}` if it is when the next one did.",
        )
    del roles["next_state"]


def _settle_unit(roles: Roles, table: RawTable, reader: LogReader) -> None:
    """A column called `unit` may hold the unit of the durations, and one called `line` the row's number."""
    (index,) = roles["unit"]
    header = skeleton(table.header[index])
    if header == "unit" and "duration" in roles:
        values = {cell.casefold() for cell in table.examples(index)}
        if values and values <= UNIT_SECONDS.keys() - set("dmswy"):
            roles["duration"] += roles.pop("unit")
    elif header == "line":
        cells = table.examples(index)
        if len(set(cells)) == len(cells) > 3 and all(map(str.isdigit, cells)):
            del roles["unit"]
    hint = role_of(table.header[index])
    if "unit" in roles and hint and hint.rank > 1 and len(set(table.examples(index))) > 1:
        message = (
            "each value in this column was taken for a machine with a log of its own. Under `log.columns`, "
            f"confirm that with `unit: {table.label(index)}`, or write `unit: []` if all rows are one log."
        )
        reader.findings.append(Finding("warning", "guessed_unit", message, column=table.label(index)))


def _missing(what: str, example: str, table: RawTable) -> InputError:
    headers = [header for header in table.header if header]
    seen = (
        f"The columns are {listing(headers, most=20)}."
        if len(headers) > 1
        else f"No header was found, so give positions from 1 to {len(table.header)}, "
        "or set `header` or `separator`."
    )
    return refuse(
        "missing_column",
        f"no column is known to hold {what}. Name it under `log`: `columns: {{{example}}}`. {seen}",
    )


def _report_guesses(roles: Roles, named: Roles, table: RawTable, reader: LogReader) -> None:
    guessed = [
        f"{role} from {' and '.join(repr(table.label(index)) for index in indexes)}"
        for role, indexes in roles.items()
        if indexes not in named.values()
        and [skeleton(table.header[index]) for index in indexes] != [skeleton(role)]
    ]
    if guessed:
        message = f"took {', '.join(guessed)}. Name other columns under `log.columns` if that is wrong."
        reader.findings.append(Finding("info", "guessed_columns", message))
