"""The likely ways to read a file of failure records, chiefly its columns."""

import re
from collections.abc import Collection, Sequence
from itertools import product

from sojourn.findings import listing, refuse
from sojourn.inputs.failure_records.headers import role_of
from sojourn.inputs.failure_records.reader import failure_reader
from sojourn.inputs.failure_records.roles import assign_roles, is_life_table
from sojourn.inputs.onboarding.draft import Guess
from sojourn.inputs.onboarding.profiles import Profile, name_of, profiles
from sojourn.inputs.onboarding.work_guesses import is_flag, work_guesses
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.inputs.tabular.values.names import fold
from sojourn.study.failures import Failures

# Looser than the reader's synonyms, as the user sees what was taken.
_HEADERS = {
    "item": re.compile(r"(?i)(?<![a-z])(tag|unit)|equip|asset|machine|device|serial|node|vehicle|turbine"),
    "failed": re.compile(
        r"(?i)start|begin|fail|open|report|creat|occur|down|stop|broke|trip|from|(\b|_)on\b"
    ),
    "restored": re.compile(
        r"(?i)(?<![a-z])(end|back)|end$|fix|finish|restor|restart|resum|return|repair|clos|complet|resol|"
        r"(\b|_|time|date)(off|up)(\b|_)"
    ),
    "component": re.compile(r"(?i)comp(on|$)|(?<![a-z])part(?!s)|^fail(ure)?$|what[ _]?(broke|fail)"),
}
_INTENDED = re.compile(r"(?i)targ|(?<!un)sched|(?<!un)plan(?!t)|(?<![a-z])due|requir")  # of a time
_SYMPTOM = re.compile(r"(?i)problem|cause|fault|damage|defect|reason|failure[ _]?(code|mode|class|type)")
_MOST = 3  # candidates for one role


def record_guesses(table: RawTable, log_units: Collection[str]) -> list[list[Guess]]:
    """Each reading's guesses, the likeliest reading first."""
    if is_life_table(table, {}):
        roles = assign_roles(table, failure_reader(Failures(), "hour", "year"))
        return [[_taking({role: [name_of(index, table)] for role, (index,) in roles.items()})]]
    columns = profiles(table)
    times = _times(columns)
    names = [column for column in columns if column.kind in ("text", "whole")]
    readings = []
    for place, item in enumerate(_items(names, log_units)):
        taken = [name for own in item.keys["columns"].values() for name in own]
        rest = [column for column in names if column.name not in taken]
        matters = (times, _components([own for own in rest if not is_flag(own)]), work_guesses(rest))
        for chosen in product(*map(enumerate, matters)):
            places, guesses = zip(*chosen, strict=True)
            readings.append((sum(map(bool, (place, *places))), [item, *guesses]))
    # Only the first few are offered, so each rival guess comes once before any two come together.
    return [guesses for _, guesses in sorted(readings, key=lambda reading: reading[0])]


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
    timed = [column for column in timed if not _INTENDED.search(column.header)] or timed
    ends = _by_header(timed, "restored")
    starts = _by_header([column for column in timed if column not in ends], "failed")
    doubt = "" if starts and dated else "Nothing says that this is the time at which the item failed."
    starts = starts or [column for column in timed if column not in ends][:_MOST] or ends[:1]
    if not starts:
        raise _cannot_guess(
            "no column is plainly the time of a failure. Head one `failed`, or for a life table head two "
            "`age` and `failed`"
        )

    clocks = [column for column in columns if column.kind == "clock"]
    end_clocks = [] if ends else _by_header(clocks, "restored")

    def with_clock(date: Profile) -> list[str]:
        after = [own for own in clocks if own.position == date.position + 1 and own not in end_clocks]
        if len(timed) == 1:
            after = after or _by_header([own for own in clocks if own not in end_clocks], "failed")
        return [own.name for own in (date, *after[: date.kind == "date"])]

    def endings(start: Profile) -> list[list[str]]:
        """Without a header to tell, any other time may be the end, or none."""
        named = [with_clock(own) for own in ends if own is not start]
        if len(with_clock(start)) == 2:  # the end borrows its date
            named += [[start.name, own.name] for own in end_clocks]
        return named or [
            *[with_clock(own) for own in dated if own in timed and own not in starts][:_MOST],
            [],
        ]

    return [
        _taking({"failed": with_clock(start), "restored": end}, doubt)
        for start in starts
        for end in endings(start)
    ]


def _components(columns: Sequence[Profile]) -> list[Guess]:
    """A problem's code may stand for a part, or only say what was seen."""
    found = _by_header(columns, "component")
    codes = [] if found else [own for own in columns if _SYMPTOM.search(own.header) and own.is_category]
    guesses = [_taking({"component": [own.name]}, samples=own.samples) for own in found or codes[:_MOST]]
    return guesses if found else [*guesses, Guess({}, "no component" if codes else "")]


def _cannot_guess(cause: str) -> Exception:
    return refuse("cannot_guess", f"{cause}; or write the study's `failures` section by hand.")
