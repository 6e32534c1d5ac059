"""Which columns or tags may hold a log's state."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sojourn.findings import listing
from sojourn.inputs.onboarding.draft import AHEAD, Guess
from sojourn.inputs.onboarding.levels import levels
from sojourn.inputs.onboarding.profiles import Profile, best
from sojourn.inputs.onboarding.words import STOPPED, header_points, value_points
from sojourn.inputs.tabular.values.cells import NO_VALUE
from sojourn.inputs.tabular.values.names import fold

BARE_STOPS = Guess({"rules": {"down": "otherwise"}}, "each row is a stop", 0, "No column says what a row is.")
_FEW_CODES = 4  # more different numbers than this may be a measurement
_NAMED_CODES = 20  # likewise, under a name like a state's
_MEASUREMENTS = 3  # offered at most
_SWITCHES = 4  # read together at most


def signal_guesses(signals: Sequence[Profile], given: bool = False) -> list[Guess]:
    """Each signal alone, like ones together, and measurements by levels. A signal is a column or a tag."""
    varying = [signal for signal in signals if len(signal.counts) > 1 or given]
    categories = [
        signal
        for signal in varying
        if signal.is_category or ((signal.role == "state" or given) and signal.kind != "number")
    ]
    if given and len(signals) > 1:
        return [_together(signals, 0)]
    groups = twins(categories)
    guesses = [_together(group, twin_points(group)) for group in groups]
    grouped = {signal for group in groups for signal in group}
    guesses += [_together([own], max(0, points(own) - AHEAD * (own in grouped))) for own in categories]
    switches = [signal for signal in categories if len(signal.counts) == 2]
    if 1 < len(switches) <= _SWITCHES and len({frozenset(switch.counts) for switch in switches}) == 1:
        guesses.append(_together(switches, min(map(points, switches))))
    # A table may hold nothing but rows of 'down'.
    constant = [own for own in signals if own not in varying and any(map(STOPPED.search, own.counts))]
    return [*guesses, *(_together([signal], AHEAD) for signal in constant), *_by_levels(varying, given)]


def points(signal: Profile) -> int:
    """For how much its name and values look like a state's."""
    named = (5 if signal.rank <= 2 else 3 if signal.rank == 3 else 1) if signal.role == "state" else 0
    return max(named, header_points(signal.header)) + value_points(signal.counts)


def twins(signals: Sequence[Profile]) -> list[list[Profile]]:
    """Groups whose names differ in digits alone and that share values: Pump1 status, Pump2 status."""
    groups = defaultdict(list)
    for signal in (own for own in signals if own.kind == "text" or len(own.counts) <= 2 * _FEW_CODES):
        groups[re.sub(r"\d+", "", signal.header)].append(signal)
    return [
        group
        for name, group in groups.items()
        if name and len(group) > 1 and all(group[0].counts.keys() & other.counts.keys() for other in group)
    ]


def twin_points(group: Sequence[Profile]) -> int:
    """A row of like switches is a state, whatever they are called."""
    return max(*map(points, group), AHEAD * all(len(twin.counts) == 2 for twin in group))


def _together(signals: Sequence[Profile], points: int) -> Guess:
    names = [signal.name for signal in signals]
    title = f"state from {listing(names)}{' together' * (len(names) > 1)}"
    return Guess({"columns": {"state": names}}, title, points, samples=signals[0].samples)


def _by_levels(signals: Sequence[Profile], given: bool) -> list[Guess]:
    found = []
    for signal in signals:
        most_codes = _NAMED_CODES if points(signal) >= AHEAD else _FEW_CODES
        if not signal.is_numeric or (signal.kind == "whole" and len(signal.counts) <= most_codes):
            continue
        counter = (np.diff(signal.numbers) >= 0).mean() > 0.99
        if (given or not counter) and (cut := levels(signal.name, signal.numbers)):
            doubt = f"'{signal.name}' is a measurement, and the cuts and names in `rules` are a guess."
            rules = ", ".join(
                f"{state} {rule if isinstance(rule, str) else rule[signal.name]}"
                for state, rule in cut.rules.items()
            )
            title = f"states by the level of '{signal.name}' ({rules})"
            found.append(
                (cut.clearness, Guess({"rules": cut.rules}, title, points(signal), doubt, signal.samples))
            )
    return [guess for _, guess in sorted(found, key=lambda own: (-own[1].points, -own[0]))[:_MEASUREMENTS]]


def column_guesses(columns: Sequence[Profile], timing: dict[str, Any]) -> Iterator[Guess]:
    """`columns` are those that hold no time."""
    valued = any(fold(column.header) == "value" for column in columns)
    signals = [
        column
        for column in columns
        if column.role not in ("unit", "next_state", "duration", "time")
        and not (valued and column.role == "state" and _is_quality(column))
    ]
    entered = best(columns, "next_state")
    guesses = signal_guesses(signals) or signal_guesses([entered] if entered else [])
    for guess in guesses:
        yield refined(guess, columns, timing)


def refined(guess: Guess, columns: Sequence[Profile], timing: dict[str, Any]) -> Guess:
    """With the column of next states, and without rows that are no intervals."""
    names = guess.keys.get("columns", {}).get("state")
    state = next((column for column in columns if [column.name] == names), None)
    if state is None:
        return guess
    later = [column for column in columns if column.position > state.position and column.is_category]
    following = best(columns, "next_state") or next((own for own in later if _follows(state, own)), None)
    if following is None or following is state:
        return guess
    merit = guess.points + AHEAD * (guess.points >= AHEAD)  # ahead of the next state taken alone
    if "time" in timing:  # at an event, the state that holds is the one entered
        return _together([following], merit)
    roles = {"state": names, "next_state": [following.name]}
    title = f"{guess.title}, next_state from '{following.name}'"
    return guess._replace(keys={"columns": roles}, title=title, points=merit)


def without_moments(guess: Guess, columns: Sequence[Profile], timing: dict[str, Any]) -> Guess:
    """Alarm logs mix intervals with mere messages, which have no end."""
    by_name = {column.name: column.cells for column in columns}
    names = guess.keys.get("columns", {}).get("state", ())
    if "end" not in timing or len(names) != 1 or "where" in guess.keys:
        return guess
    states, ends = by_name.get(names[0], []), by_name.get(timing["end"][-1], [])
    endless = Counter(state for state, end in zip(states, ends, strict=False) if end.casefold() in NO_VALUE)
    totals = Counter(filter(None, states))
    moments = [state for state, total in totals.items() if endless[state] > max(3, total / 2)]
    if not moments or not (lasting := [state for state in totals if state not in moments]):
        return guess
    title = f"{guess.title}, without {listing(moments)}, which have no end and are mere messages"
    return guess._replace(keys=guess.keys | {"where": {names[0]: lasting}}, title=title)


def transition_columns(columns: Sequence[Profile]) -> dict[str, list[str]]:
    """Multi-state data sets head their states `from` and `to`, which elsewhere head times."""
    named = {fold(column.header): column for column in columns if column.is_category}
    if not {"from", "to"} <= named.keys() or any(column.role == "state" for column in columns):
        return {}
    others = {column.role for column in columns if fold(column.header) not in ("from", "to")}
    if "duration" not in others and not {"start", "end"} <= others:
        return {}
    return {"state": [named["from"].name], "next_state": [named["to"].name]}


def _is_quality(column: Profile) -> bool:
    """Historians head a reading's quality `Status`."""
    return len(column.counts) == 1 or fold(column.counts.most_common(1)[0][0]) in ("good", "192")


def _follows(state: Profile, other: Profile) -> bool:
    """Whether a column often differs from the state, and then mostly holds the next row's."""
    rows = zip(state.cells, other.cells, state.cells[1:], strict=False)
    differing = [(named, entered) for own, named, entered in rows if own != named]
    foretold = [named for named, entered in differing if named == entered]
    # A column that is always 1 foretells every other row of a switch.
    return len(set(foretold)) > 1 and 2 * len(foretold) > len(differing) > 0.3 * len(state.cells)
