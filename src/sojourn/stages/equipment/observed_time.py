"""Works out when the work orders' items were observed, and puts the log and the orders on one timeline."""

from dataclasses import dataclass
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
_APART = 2  # ticks between units


class _Stretches(NamedTuple):
    """Observed time in the sojourn unit, by unit and then as it happened."""

    unit: np.ndarray
    start: np.ndarray
    end: np.ndarray
    code: np.ndarray


@dataclass(frozen=True, eq=False)
class ObservedTime:
    """`items` is `item_spans`, with each item's unit as a `place` and the time for which it was watched.

    That is from `since` until `until` on the timeline, where a unit runs from its `first` to its `last`.
    """

    source: Literal["log", "period", "rows"]
    timeline: Timeline
    items: pd.DataFrame
    ticks: float  # in a sojourn unit
    offsets: np.ndarray
    first: np.ndarray
    last: np.ndarray

    def at(self, places: np.ndarray, times: np.ndarray | float) -> np.ndarray:
        """Where these units have these times. One that lies beyond its unit is at that unit's end."""
        return np.clip(
            np.rint(times * self.ticks) + self.offsets[places], self.first[places], self.last[places]
        )


def observed_time(
    log: pd.DataFrame, items: pd.DataFrame, period: pd.Series, shares: pd.Series, sojourn_unit: str
) -> ObservedTime:
    """The log's time if it shares the orders' scale; else the `period`; else each item's own rows'."""
    bounds = period[["start", "end"]].astype(float).fillna({"start": -np.inf, "end": np.inf}).to_numpy()
    watched = [np.full(len(items), each) for each in bounds]
    source: Literal["log", "period", "rows"]
    if len(log) and pd.notna(log["start"].iloc[0]) and pd.notna(log["started_at"].iloc[0]) == period["dated"]:
        source, (stretches, places) = "log", _from_log(log, items, list(shares.index))
    else:
        source = "period" if np.isfinite(bounds).all() else "rows"
        watched = [
            np.where(np.isinf(each), items[key], each)
            for each, key in zip(watched, ("start", "end"), strict=True)
        ]
        stretches, places = _without_log(log, items, watched, bounds if source == "period" else None)

    # Each unit's part of the timeline holds its orders too, and the day that a bare date stands for.
    heads = np.flatnonzero(np.diff(stretches.unit, prepend=-1))
    owners, day = np.append(stretches.unit[heads], places), SECONDS["day"] / SECONDS[sojourn_unit]
    earliest = pd.Series(np.append(np.minimum.reduceat(stretches.start, heads), items["start"]))
    latest = pd.Series(np.append(np.maximum.reduceat(stretches.end, heads), items["end"] + day))
    low, high = earliest.groupby(owners).min().to_numpy(), latest.groupby(owners).max().to_numpy()
    ticks = min(1000 * SECONDS[sojourn_unit], _EXACT / max(1, (high - low).sum(), *abs(low), *abs(high)))
    low, high = np.rint(low * ticks), np.rint(high * ticks)
    last = np.cumsum(np.maximum(high - low, 0) + _APART)
    offsets, first = last - high, last - np.maximum(high - low, 0)

    starts, ends = (
        np.rint(np.clip(times, *bounds) * ticks).clip(low[stretches.unit], high[stretches.unit])
        + offsets[stretches.unit]
        for times in (stretches.start, stretches.end)
    )
    starts = np.maximum.accumulate(starts)  # where a clock was set back
    ends[:-1] = np.where(
        starts[1:] - ends[:-1] <= 1, starts[1:], ends[:-1]
    )  # and where rounding left a crack
    kept = ends > starts
    end = last.max(initial=0) + _APART
    timeline = Timeline.of(starts[kept], ends[kept], stretches.code[kept], shares.to_numpy(), end)
    observed = ObservedTime(source, timeline, items.assign(place=places), ticks, offsets, first, last)
    observed.items["since"], observed.items["until"] = (observed.at(places, each) for each in watched)
    return observed


def _from_log(log: pd.DataFrame, items: pd.DataFrame, states: list[str]) -> tuple[_Stretches, np.ndarray]:
    """With the place of each item's unit. Units that the log lacks come after its own."""
    heads, start = unit_starts(log), log["start"].to_numpy()
    names = log["unit"][heads].dropna().tolist()
    stretches = _Stretches(
        heads.cumsum() - 1, start, start + log["duration"].to_numpy(), state_codes(log["state"], states)
    )
    named = items["unit"].notna().any()
    places = _places(items["unit" if named else "item"], names)
    if (places < len(names)).any():
        return stretches, places
    # The log must be of one plant, then. Its units may be periods of it, such as weeks.
    heads = np.flatnonzero(heads)
    begins, ends = np.minimum.reduceat(start, heads), np.maximum.reduceat(stretches.end, heads)
    order = np.argsort(begins)
    in_turn = not (begins[order][1:] < ends[order][:-1]).any() or np.allclose(
        begins[order][1:], ends[order][:-1], 1e-13
    )
    if in_turn and not items["item"].duplicated().any() and not (named and len(names) == 1):
        rows = np.argsort(begins[stretches.unit], kind="stable") if len(names) > 1 else slice(None)
        one = _Stretches(np.zeros(len(log), np.intp), *(column[rows] for column in stretches[1:]))
        return one, np.zeros(len(items), np.intp)
    if items.empty:
        return stretches, places
    raise _unmatched(names, items["unit"].dropna().unique().tolist())


def _without_log(
    log: pd.DataFrame, items: pd.DataFrame, watched: list[np.ndarray], period: np.ndarray | None
) -> tuple[_Stretches, np.ndarray]:
    """One stretch for each unit. Over a stated `period`, the log's other units count too."""
    places = _places(items["unit"], [])
    if period is None:
        start, end = pd.Series(watched[0]).groupby(places).min(), pd.Series(watched[1]).groupby(places).max()
    else:
        names = log["unit"][unit_starts(log)].dropna().tolist()
        among_logged = _places(items["unit"], names)
        places, count = (among_logged, len(names)) if (among_logged < len(names)).any() else (places, 1)
        start, end = np.tile(period[:, None], max(count, places.max(initial=0) + 1))
    codes = np.full(len(start), UNKNOWN)
    return _Stretches(np.arange(len(start)), np.asarray(start, float), np.asarray(end, float), codes), places


def _places(column: pd.Series, names: list[str]) -> np.ndarray:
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
