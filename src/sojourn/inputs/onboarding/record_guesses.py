"""The likely ways to read a file of failure records: its columns, and which of its rows are failures."""

import re
from collections.abc import Collection, Sequence
from itertools import product
from typing import Any

from sojourn.findings import listing, refuse
from sojourn.inputs.failure_records.headers import role_of
from sojourn.inputs.failure_records.reader import failure_reader
from sojourn.inputs.failure_records.roles import assign_roles, is_life_table
from sojourn.inputs.onboarding.draft import Guess
from sojourn.inputs.onboarding.profiles import Profile, name_of, profiles
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.names import fold
from sojourn.study.failures import Failures

# Looser than the reader's synonyms, as the user sees what was taken.
_HEADERS = {
    "item": re.compile(r"(?i)(?<![a-z])(tag|unit)|equip|asset|machine|device|serial|node|vehicle|turbine"),
    "failed": re.compile(r"(?i)start|begin|fail|open|report|creat|occur|down|from|(\b|_)on\b"),
    "restored": re.compile(r"(?i)(?<![a-z])end|end$|fix|finish|restor|repair|clos|complet|resol|(\b|_)off\b"),
    "component": re.compile(r"(?i)comp(on|$)|(?<![a-z])part(?!s)|^fail(ure)?$"),
}
_KIND_OF_WORK = re.compile(
    r"(?i)^(type|kind)$|(order|work|wo|pm|maint\w*|auftrags)[ _]?(type|kind|class|art)"
)
_CORRECTIVE = re.compile(r"(?i)correc|korrek|break|repair|fail|emerg|unplan|unsched|reactive|^(cm|em|bd)\d*$")
_PLANNED = re.compile(r"(?i)prevent|(?<!un)plan|(?<!un)sched|inspect|routine|predict|calibr|^pd?m$")
_MOST = 3  # candidates for one role
_MOST_KINDS = 15  # of work, beyond which a column is more like free text


def record_guesses(table: RawTable, log_units: Collection[str]) -> list[list[Guess]]:
    """Each reading's guesses, the likeliest reading first."""
    if is_life_table(table, {}):
        roles = assign_roles(table, failure_reader(Failures(), "hour", "year"))
        return [[_taking({role: [name_of(index, table)] for role, (index,) in roles.items()})]]
    columns = profiles(table)
    times = _times(columns)
    names = [column for column in columns if column.kind in ("text", "whole")]
    readings = []
    for item, time in product(_items(names, log_units), times):
        taken = [name for own in item.keys["columns"].values() for name in own]
        rest = [column for column in names if column.name not in taken]
        readings += [[item, time, *others] for others in product(_components(rest), _kinds_of_work(rest))]
    return readings


def _taking(columns: dict[str, list[str]], doubt: str = "", samples: str = "") -> Guess:
    title = ", ".join(f"{role} from {listing(names)}" for role, names in columns.items() if names)
    return Guess({"columns": columns}, title, 0, doubt, samples)


def _by_header(columns: Sequence[Profile], role: str) -> list[Profile]:
    """Those whose headers are the role's usual ones, the surest first; or else those that hint at it."""
    ranks = {
        column: hint.rank for column in columns if (hint := role_of(column.header)) and hint.role == role
    }
    usual = [column for column in ranks if ranks[column] <= 1] or sorted(ranks, key=ranks.__getitem__)
    return (usual or [column for column in columns if _HEADERS[role].search(column.header)])[:_MOST]


def _items(columns: Sequence[Profile], log_units: Collection[str]) -> list[Guess]:
    """A column that holds the log's units is the `unit`, and the item too if there is no other."""
    units = set(map(fold, log_units))
    unit = next(
        (own for own in columns if 2 * len(units & set(map(fold, own.counts))) > len(units) > 1), None
    )
    named = _by_header([column for column in columns if column is not unit], "item") or (
        [unit] if unit else []
    )
    repeating = [own for own in columns if len(own.counts) <= 0.8 * own.counts.total()]
    found = named or sorted(repeating, key=lambda own: not re.search("(?i)id$|name$", own.header))[:_MOST]
    if not found:
        raise _cannot_guess("no column is plainly the tag of what failed. Head one `item`")
    guesses = []
    for item in found:
        doubt = "" if named else f"Nothing says that '{item.name}' holds the tags of what failed."
        sites = [own.name for own in columns if own is not unit and _shares_tags(own, item)]
        roles = {"unit": [unit.name] if unit else [], "item": [*sites[:1], item.name]}
        guesses.append(_taking(roles, doubt, item.samples))
    return guesses


def _shares_tags(place: Profile, item: Profile) -> bool:
    """Whether this column names sites, several of which use one tag."""
    hint = role_of(place.header)
    pairs = set(zip(place.cells, item.cells, strict=True)) if hint and hint.role == "place" else set()
    return len(pairs) > len({tag for _, tag in pairs})


def _times(columns: Sequence[Profile]) -> list[Guess]:
    dated = [column for column in columns if column.kind in ("date", "stamp")]
    timed = dated or [
        own for own in columns if own.is_numeric and (role_of(own.header) or "time" in own.header.lower())
    ]
    ends = _by_header(timed, "restored")
    starts = _by_header([column for column in timed if column not in ends], "failed")
    doubt = "" if starts and dated else "Nothing says that this is the time at which the item failed."
    starts = starts or [column for column in timed if column not in ends][:_MOST] or ends[:1]
    if not starts:
        raise _cannot_guess(
            "no column is plainly the time of a failure. Head one `failed`, or for a life table head two "
            "`age` and `failed`"
        )

    def with_clock(date: Profile) -> list[str]:
        after = [own for own in columns if own.position == date.position + 1 and own.kind == "clock"]
        return [own.name for own in (date, *after[: date.kind == "date"])]

    return [
        _taking({"failed": with_clock(start), "restored": end}, doubt)
        for start in starts
        for end in [with_clock(own) for own in ends if own is not start] or [[]]
    ]


def _components(columns: Sequence[Profile]) -> list[Guess]:
    found = _by_header(columns, "component")
    return [_taking({"component": [own.name]}, samples=own.samples) for own in found] or [Guess({}, "")]


def _kinds_of_work(columns: Sequence[Profile]) -> list[Guess]:
    """Words may say which orders are repairs. Codes like PM01 mean what each plant made them mean."""
    every = Guess({}, "every row is a failure")
    for column in sorted(columns, key=lambda own: not _KIND_OF_WORK.search(own.header)):
        values = [value for value, _ in column.counts.most_common()]
        planned = [value for value in values if _PLANNED.search(value)]
        unplanned = [value for value in values if value not in planned]
        repairs = [value for value in unplanned if _CORRECTIVE.search(value)]
        if not 1 < len(values) <= _MOST_KINDS:
            continue
        if planned and repairs and repairs == unplanned:
            return [_keeping(column, repairs)]
        if _KIND_OF_WORK.search(column.header) or (planned and repairs):
            kept = [repairs] if repairs else [[value] for value in unplanned[:2]]
            kept += [unplanned] if planned and unplanned and unplanned not in kept else []
            return [*(_keeping(column, own) for own in kept if own != values), every]
    return [every]


def _keeping(column: Profile, values: list[str]) -> Guess:
    keys: dict[str, Any] = {"where": {column.name: values}}
    return Guess(keys, f"failures are the rows with {listing(values)}", samples=column.samples)


def _cannot_guess(cause: str) -> Exception:
    return refuse("cannot_guess", f"{cause}; or write the study's `failures` section by hand.")
