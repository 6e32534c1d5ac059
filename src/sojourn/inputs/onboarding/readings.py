"""Every likely reading of a log file, tried on it and ranked."""

from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sojourn import limits
from sojourn.findings import InputError, listing, refuse
from sojourn.inputs.onboarding.draft import AHEAD, Draft, Guess, Reading
from sojourn.inputs.onboarding.hole_guesses import hole_guesses
from sojourn.inputs.onboarding.profiles import Profile, named_columns, profiles
from sojourn.inputs.onboarding.settling import FEW_OVERLAPS, settle
from sojourn.inputs.onboarding.state_guesses import (
    BARE_STOPS,
    column_guesses,
    refined,
    signal_guesses,
    transition_columns,
    without_moments,
)
from sojourn.inputs.onboarding.tag_guesses import long_tables, tag_guesses
from sojourn.inputs.onboarding.time_guesses import time_guesses
from sojourn.inputs.onboarding.unit_guesses import unit_guesses
from sojourn.inputs.operation_log.reader import log_reader
from sojourn.inputs.tabular.formats.opening import open_tables, refusing_damage
from sojourn.inputs.tabular.formats.table import RawTable
from sojourn.study.log import Log
from sojourn.units import SECONDS

_MOST_TRIED = 10  # choices of sheet, time and state
_MOST_OFFERED = 9


class Given(NamedTuple):
    """What the user has said, as the flags of `sojourn init` take it."""

    state: str | None = None
    unit: str | None = None
    time: str | None = None
    sheet: str | None = None


class Ranking(NamedTuple):
    readings: list[Reading]  # the likeliest first
    clear: bool  # whether the first may be taken without asking
    obstacle: str = ""  # why a likelier choice of columns gave no reading


class _Candidate(NamedTuple):
    draft: Draft  # with a sheet, times and a state
    columns: list[Profile]


def rank_readings(path: Path, given: Given) -> Ranking:
    """Raises `InputError`, for the likeliest choice of columns, if none gives a reading."""
    with refusing_damage():
        candidates = sorted(_candidates(path, given), key=lambda own: -own.draft.points)
    readings: list[Reading] = []
    failures: list[tuple[Draft, InputError]] = []
    likeliest = candidates[0].draft.points
    for candidate in candidates[:_MOST_TRIED]:
        if candidate.draft.points <= likeliest - AHEAD and _is_clear(_ranked(readings), likeliest):
            break
        outclassed = any(
            not own.signs and own.draft.points > candidate.draft.points + AHEAD for own in readings
        )
        if outclassed and BARE_STOPS not in candidate.draft.guesses:
            continue
        try:
            readings += _readings(candidate, given)
        except InputError as error:
            failures.append((candidate.draft, error))
    if not readings:
        raise failures[0][1]
    readings = _ranked(readings)
    # Told everything, `init` does as it is told, and the signs are warnings.
    told = bool(given.state and given.unit) and len(readings) == 1 and not readings[0].draft.doubts
    obstacles = (
        f"Tried {title_of(draft)}: {error.findings[-1].message}"
        for draft, error in failures
        if draft.points > readings[0].draft.points or error.findings[0].code == "instant_sojourns"
    )
    return Ranking(_varied(readings), told or _is_clear(readings, likeliest), next(obstacles, ""))


def title_of(draft: Draft) -> str:
    return "; ".join(guess.title for guess in draft.guesses if guess.title)


def _is_clear(ranked: Sequence[Reading], likeliest: int) -> bool:
    """A sound reading of the likeliest columns, which leaves no doubt and has no sound rival near it."""
    if not ranked or ranked[0].signs or ranked[0].draft.doubts or ranked[0].draft.points < likeliest:
        return False
    return all(other.signs or other.draft.points <= ranked[0].draft.points - AHEAD for other in ranked[1:])


def _ranked(readings: Sequence[Reading]) -> list[Reading]:
    """Of readings that give the same sojourns, as a code and its name do, only the likeliest."""
    distinct: dict[Hashable, Reading] = {}
    for reading in sorted(readings, key=_unlikeliness):
        distinct.setdefault(_outline(reading), reading)
    return list(distinct.values())


def _unlikeliness(reading: Reading) -> tuple[int, ...]:
    units = len(reading.sojourns["unit"].cat.categories)
    return bool(reading.signs), -reading.draft.points, _disordered(reading), units


def _outline(reading: Reading) -> Hashable:
    sojourns = reading.sojourns
    complete = sojourns[~sojourns["censored"]]
    counted = complete if 2 * len(complete) >= len(sojourns) else sojourns
    totals = counted.groupby("state", observed=True)["duration"].agg(["size", "sum"])
    seconds = (f"{total * SECONDS[reading.draft.time_unit]:.6g}" for total in totals["sum"])
    return (
        len(sojourns),
        reading.draft.keys.get("date_order"),
        *sorted(zip(totals["size"], seconds, strict=True)),
    )


def _varied(ranked: Sequence[Reading]) -> list[Reading]:
    """The first few, in their order, but so that the variants of one state crowd out no other."""
    states = [str((own.draft.keys["columns"].get("state"), own.draft.keys.get("rules"))) for own in ranked]
    turns = [states[:place].count(state) - 3 * (state == states[0]) for place, state in enumerate(states)]
    places = sorted(range(len(ranked)), key=turns.__getitem__)[:_MOST_OFFERED]
    return [ranked[place] for place in sorted(places)]


def _disordered(reading: Reading) -> bool:
    """Whether the rows step back in time or overlap, as those of several machines do."""
    return bool(reading.found("time_steps_back") or reading.found("overlaps_settled")) or (
        _overlaps(reading) > FEW_OVERLAPS * len(reading.sojourns)
    )


def _overlaps(reading: Reading) -> int:
    found = map(reading.found, ("overlaps_settled", "overlaps_joined"))
    return sum(finding.data["count"] for finding in found if finding)


def _candidates(path: Path, given: Given) -> list[_Candidate]:
    log = Log.model_validate({"sheet": given.sheet} if given.sheet else {})
    alike: dict[tuple[str, ...], list[RawTable]] = {}
    tables = open_tables(path, log_reader(log, "hour"))
    for table in sorted((table for table in tables if table.sample), key=lambda own: -len(own.sample)):
        alike.setdefault(table.header, []).append(table)
    candidates, errors = [], []
    for group in alike.values():
        draft = Draft(path)
        if len(tables) > 1 or given.sheet:
            sheets = [str(table.sheet) for table in tables if table in group]
            draft = draft.plus(Guess({"sheet": sheets}, f"sheet {listing(sheets)}"))
        try:
            candidates += _candidates_in(group[0], draft, given)
        except InputError as error:
            errors.append(error)
    if not candidates:
        empty = refuse("empty_log", "the file has no rows to guess from. Start from a log that has some.")
        raise errors[0] if errors else empty
    return candidates


def _candidates_in(table: RawTable, draft: Draft, given: Given) -> list[_Candidate]:
    columns = profiles(table, [name for text in given if text for name in (text, *text.split(","))])
    from_to = {} if given.state else transition_columns(columns)
    timed = [column for column in columns if [column.name] not in from_to.values()]
    candidates = []
    for time in time_guesses(table, timed, given.time):
        timing = time.keys["columns"]
        taken = {name for names in timing.values() for name in names}
        free = [column for column in columns if column.name not in taken and column.kind != "empty"]
        if from_to:
            title = ", ".join(f"{role} from {listing(names)}" for role, names in from_to.items())
            states = [Guess({"columns": from_to}, title)]
        else:
            states = _state_guesses(free, timing, given)
        for state in states:
            candidates.append(
                _Candidate(draft.plus(time).plus(without_moments(state, columns, timing)), columns)
            )
    if not candidates:
        raise refuse(
            "cannot_guess",
            f"no column looks like a state, with at most {limits.STATES} names or codes that change and "
            "repeat, or like a measurement. Name it with `--state`, or start from a longer log.",
        )
    return candidates


def _state_guesses(free: Sequence[Profile], timing: dict[str, list[str]], given: Given) -> list[Guess]:
    tables = list(long_tables(free)) if "time" in timing else []
    tagged = [guess for table in tables for guess in tag_guesses(table, given.state)]
    if given.state:
        if tagged:
            return tagged
        named = signal_guesses(named_columns(given.state, free, "--state"), given=True)
        return named if "time" in timing else [refined(guess, free, timing) for guess in named]
    # Where a table mixes signals, its values as a whole are no state, and nor are its tags.
    mixed = [column for table in tables if table.mixed for column in (table.tag, table.value)]
    units = (
        named_columns(given.unit, free, "--unit") if given.unit and given.unit.casefold() != "none" else []
    )
    plain = [] if any(table.pairs for table in tables) else [c for c in free if c not in (*mixed, *units)]
    guesses = [*column_guesses(plain, timing), *tagged]
    if "start" in timing:
        guesses.insert(2, BARE_STOPS)
    # Two values in turn are a state under any name, but more may as well be people or products.
    if len(guesses) > 1 or all(len(column.counts) != 2 for column in plain):
        doubt = "Neither its name nor its values say that this is the state."
        guesses = [own if own.points >= AHEAD or own.doubt else own._replace(doubt=doubt) for own in guesses]
    return guesses


def _readings(candidate: _Candidate, given: Given) -> list[Reading]:
    """One for each likely unit, and each meaning of the time between rows."""
    units = unit_guesses(candidate.draft, candidate.columns, given.unit)
    settled, errors = [], []

    def attempt(unit: Guess) -> Iterator[Reading]:
        try:
            yield (reading := settle(candidate.draft.plus(unit)))
            if reading.draft.rival:
                yield settle(candidate.draft.plus(unit).plus(reading.draft.rival))
        except InputError as error:
            errors.append(error)

    def sound(reading: Reading) -> bool:
        return not (reading.signs or _disordered(reading))

    settled += [reading for unit in units.likely for reading in attempt(unit)]
    if not any(map(sound, settled)):
        # Any column fine enough parts the rows that clash, so its success proves little.
        doubt = "Only the order of the rows suggests this unit."
        spare = (unit._replace(doubt=doubt) for unit in units.spare)
        tried = [reading for unit in spare for reading in attempt(unit)]
        # One machine's stops may overlap too, so failing that, take the first column that leaves few.
        overlaps = min(map(_overlaps, settled), default=0)
        eased = [own for own in tried if not own.signs and 0 < 3 * _overlaps(own) < overlaps]
        if mended := list(filter(sound, tried)) or eased[:1]:
            clash = Guess({}, "", doubt="Rows clash in time, and another unit would part them.")
            settled = [*(_with(reading, clash) for reading in settled), *mended]
    readings = [
        reading
        for base in settled
        for holes in hole_guesses(base, bool(given.state))
        if _shows_change(reading := _with(base, holes))
    ]
    if readings:
        return readings
    unchanging = refuse(
        "cannot_guess",
        "read by its likeliest columns, the log shows no change of state. "
        "Name other columns with `--state` and `--time`, or start from a longer log.",
    )
    raise errors[-1] if errors and not settled else unchanging


def _with(reading: Reading, guess: Guess) -> Reading:
    draft = reading.draft.plus(guess)
    if not guess.keys:
        return reading._replace(draft=draft)
    draft.comments[next(iter(guess.keys))] = f"{guess.title[0].upper()}{guess.title[1:]}."
    history = draft.tried()[1]
    findings = tuple(dict.fromkeys([*history.findings, *reading.signs]))
    return reading._replace(draft=draft, sojourns=history.sojourns, findings=findings)


def _shows_change(reading: Reading) -> bool:
    """Separate intervals show no transition, but still the time in each state."""
    sojourns = reading.sojourns
    separate = "start" in reading.draft.keys["columns"] and sojourns["state"].nunique() > 1
    return (separate or not sojourns["censored"].all()) and sojourns["duration"].sum() > 0
