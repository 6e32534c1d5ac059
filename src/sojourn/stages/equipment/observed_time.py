"""Works out when the work orders' items were observed, and puts the log and the orders on one timeline."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from sojourn.findings import InputError, listing, refuse
from sojourn.inputs.tabular.values.names import fold
from sojourn.learning.timeline import UNKNOWN, Timeline
from sojourn.stages.operation.log_arrays import state_codes, unit_starts
from sojourn.study import STUDY_FILE
from sojourn.units import SECONDS

_EXACT = 2.0**50  # floating point holds sums of whole numbers of this size exactly
_ROUNDING = 1e-14
_APART = 2  # ticks between units


class _Stretches(NamedTuple):
    """Observed time in the sojourn unit, by unit and then as it happened."""

    unit: np.ndarray
    start: np.ndarray
    end: np.ndarray
    code: np.ndarray

    def take(self, rows: np.ndarray) -> "_Stretches":
        return _Stretches(*(column[rows] for column in self))


class Clock(NamedTuple):
    """Turns the units' own times into the timeline's, on which each runs from its `first` to its `last`."""

    ticks: float  # in a sojourn unit
    offsets: np.ndarray
    first: np.ndarray
    last: np.ndarray

    @classmethod
    def spanning(cls, earliest: np.ndarray, latest: np.ndarray, sojourn_unit: str) -> "Clock":
        """It counts milliseconds, unless the times are too large for that."""
        lengths = np.maximum(latest - earliest, 0)
        largest = np.abs(np.concatenate([earliest, latest, [lengths.sum(), 1]])).max()
        ticks = min(1000 * SECONDS[sojourn_unit], _EXACT / largest)
        lengths = np.ceil(lengths * ticks) + 1
        last = np.cumsum(lengths + _APART)
        return cls(ticks, last - lengths - np.rint(earliest * ticks), last - lengths, last)

    def within(self, units: np.ndarray, times: np.ndarray | float) -> np.ndarray:
        return np.rint(times * self.ticks) + self.offsets[units]

    def at(self, units: np.ndarray, times: np.ndarray | float) -> np.ndarray:
        """A time that lies beyond its unit is put at that unit's end."""
        return np.clip(self.within(units, times), self.first[units], self.last[units])


class ObservedTime(NamedTuple):
    """`items` is `item_spans`, with the `place` of each item's unit, and `since` and `until` when on the
    timeline it was watched. `unlogged` are the orders' units that the log lacks, if it has some."""

    source: Literal["log", "period", "rows"]
    clock: Clock
    timeline: Timeline
    items: pd.DataFrame
    unlogged: list[str]

    def spans(self) -> pd.DataFrame:
        """By place, when on the timeline each observed unit was `first` and `last` observed."""
        starts, ends = self.timeline.observed
        stretches = pd.DataFrame({"first": starts, "last": ends})
        return stretches.groupby(np.searchsorted(self.clock.last, starts)).agg(
            {"first": "min", "last": "max"}
        )


def observed_time(
    log: pd.DataFrame, items: pd.DataFrame, period: pd.Series, shares: pd.Series, sojourn_unit: str
) -> ObservedTime:
    """The log's time if it shares the orders' scale; else the `period`; else each item's own rows'."""
    bounds = period[["start", "end"]].astype(float).fillna({"start": -np.inf, "end": np.inf}).to_numpy()
    watched = np.tile(bounds, (len(items), 1))
    source: Literal["log", "period", "rows"]
    if len(log) and pd.notna(log["start"].iloc[0]) and pd.notna(log["started_at"].iloc[0]) == period["dated"]:
        source, (stretches, places) = "log", _from_log(log, items, list(shares.index))
    elif np.isfinite(bounds).all():
        source, (stretches, places) = "period", _from_period(log, items, bounds)
    else:
        watched = np.where(np.isinf(watched), items[["start", "end"]], watched)
        source, (stretches, places) = "rows", _from_rows(items, watched)
    clock = _clock(stretches, items, places, sojourn_unit)
    since, until = (clock.at(places, times) for times in watched.T)
    items = items.assign(place=places, since=since, until=until)
    units = items["item" if source == "log" and items["unit"].isna().all() else "unit"]
    unlogged = [] if source == "rows" else _unlogged(units, log)
    return ObservedTime(
        source, clock, _timeline(stretches, bounds, clock, shares.to_numpy()), items, unlogged
    )


def logged_units(log: pd.DataFrame) -> list[str]:
    return log["unit"][unit_starts(log)].dropna().tolist()


def _unlogged(units: pd.Series, log: pd.DataFrame) -> list[str]:
    names = logged_units(log)
    logged = unit_places(units, names) < len(names)
    return units[~logged].dropna().unique().tolist() if logged.any() else []


def _clock(stretches: _Stretches, items: pd.DataFrame, places: np.ndarray, sojourn_unit: str) -> Clock:
    """Each unit's part of the timeline holds its orders too, and the day that a bare date stands for."""
    heads = np.flatnonzero(np.append(True, stretches.unit[1:] != stretches.unit[:-1])[: len(stretches.unit)])
    units, day = np.append(stretches.unit[heads], places), SECONDS["day"] / SECONDS[sojourn_unit]
    earliest = pd.Series(np.append(np.minimum.reduceat(stretches.start, heads), items["start"]))
    latest = pd.Series(np.append(np.maximum.reduceat(stretches.end, heads), items["end"] + day))
    return Clock.spanning(
        earliest.groupby(units).min().to_numpy(), latest.groupby(units).max().to_numpy(), sojourn_unit
    )


def _timeline(stretches: _Stretches, bounds: np.ndarray, clock: Clock, shares: np.ndarray) -> Timeline:
    if np.isfinite(bounds).any():
        stretches = stretches._replace(start=stretches.start.clip(*bounds), end=stretches.end.clip(*bounds))
        stretches = stretches.take(stretches.end > stretches.start)
    starts, ends = clock.within(stretches.unit, stretches.start), clock.within(stretches.unit, stretches.end)
    np.maximum.accumulate(starts, out=starts)  # where a clock was set back
    np.copyto(ends[:-1], starts[1:], where=starts[1:] - ends[:-1] <= 1)  # and where rounding left a crack
    kept = ends > starts
    end = clock.last.max(initial=0) + _APART
    return Timeline.of(starts[kept], ends[kept], stretches.code[kept], shares, end)


def _from_log(log: pd.DataFrame, items: pd.DataFrame, states: list[str]) -> tuple[_Stretches, np.ndarray]:
    """With the place of each item's unit. Units that the log lacks come after its own."""
    heads, start = unit_starts(log), log["start"].to_numpy()
    names = log["unit"][heads].dropna().tolist()
    stretches = _Stretches(
        heads.cumsum() - 1, start, start + log["duration"].to_numpy(), state_codes(log["state"], states)
    )
    named = items["unit"].notna().any()
    places = unit_places(items["unit" if named else "item"], names)
    if (places < len(names)).any():
        return stretches, places
    # The log must be of one plant, then. Its units may be periods of it, such as weeks.
    heads = np.flatnonzero(heads)
    begins, ends = np.minimum.reduceat(start, heads), np.maximum.reduceat(stretches.end, heads)
    order = np.argsort(begins)
    in_turn = (begins[order][1:] >= ends[order][:-1] - _ROUNDING * np.abs(ends).max()).all()
    if in_turn and not items["item"].duplicated().any() and not (named and len(names) == 1):
        if len(names) > 1:
            stretches = stretches.take(np.argsort(begins[stretches.unit], kind="stable"))
        return stretches._replace(unit=np.zeros(len(log), np.intp)), np.zeros(len(items), np.intp)
    if items.empty:
        return stretches, places
    raise _unmatched(names, items["unit"].dropna().unique().tolist())


def _from_period(log: pd.DataFrame, items: pd.DataFrame, period: np.ndarray) -> tuple[_Stretches, np.ndarray]:
    """The same for each unit. If the log names the orders' units, its other ones count too."""
    names = logged_units(log)
    names = names if (unit_places(items["unit"], names) < len(names)).any() else []
    places = unit_places(items["unit"], names)
    return _stateless(*np.tile(period[:, None], max(len(names), places.max(initial=0) + 1))), places


def _from_rows(items: pd.DataFrame, watched: np.ndarray) -> tuple[_Stretches, np.ndarray]:
    """For each unit, from when its first item was watched until its last was."""
    places = unit_places(items["unit"], [])
    since, until = (pd.Series(times).groupby(places) for times in watched.T)
    return _stateless(since.min().to_numpy(), until.max().to_numpy()), places


def _stateless(starts: np.ndarray, ends: np.ndarray) -> _Stretches:
    return _Stretches(np.arange(len(starts)), starts, ends, np.full(len(starts), UNKNOWN))


def unit_places(column: pd.Series, names: list[str]) -> np.ndarray:
    """Each value's place among the names, whatever its letter case. Other values get further places."""
    known = {fold(name): name for name in names} | {name: name for name in names}
    values = [known.get(each, known.get(fold(each), each)) if pd.notna(each) else None for each in column]
    places = {name: place for place, name in enumerate(dict.fromkeys([*names, *values]))}
    return np.array([places[each] for each in values], np.intp)


def _unmatched(logged: list[str], ordered: list[str]) -> InputError:
    log, orders = (f"the unit(s) {listing(names, 3)}" if names else "no unit" for names in (logged, ordered))
    return refuse(
        "units_do_not_match",
        f"The log names {log} and the work orders {orders}, so it is unclear whose time a failure belongs "
        "to. Name a `unit` under both `log.columns` and `failures.columns`, with the same values in each.",
        STUDY_FILE,
    )
