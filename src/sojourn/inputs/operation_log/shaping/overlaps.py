"""Intervals that overlap: joined where their states agree, settled by `priority`, or refused."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sojourn.findings import Finding, listing
from sojourn.inputs.operation_log.shaping.combined import GAP, UNSTATED, CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows, pick, shown
from sojourn.inputs.operation_log.shaping.segments import following, same_as_next

_SHOWN = 5


class Clash(Exception):
    """Deliveries that must be held back, by position, each with its reasons."""

    def __init__(self, reasons: dict[int, list[Finding]]) -> None:
        super().__init__(reasons)
        self.reasons = reasons


def covering(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """For sorted rows: whether each begins inside an earlier one, and which of those reaches furthest."""
    starts, ends, same = rows["start"], rows["end"], same_as_next(rows["unit"])
    places = np.arange(len(starts))
    if not (same & (following(starts) < ends)).any():
        return np.zeros(len(starts), bool), places - 1
    reach = pd.Series(ends).groupby(rows["unit"]).cummax().to_numpy()
    holder = np.append(0, np.maximum.accumulate(np.where(ends == reach, places, 0))[:-1])
    return np.append(False, same[:-1]) & (starts < ends[holder]), holder


def without_overlaps(rows: Rows, combined: CombinedLog) -> Rows:
    inside, holder = covering(rows)
    if not inside.any():
        return rows
    if combined.log.priority:
        message = "interval(s) overlap an earlier one. `priority` settled them."
        combined.note("info", "overlaps_settled", inside, rows, message)
        return _by_priority(rows, inside, combined)
    agree = rows["state"] == rows["state"][holder]
    adds = rows["end"] > rows["end"][holder]
    if "next_state" in rows:
        # What followed is told by the interval that ends last. Two that end together must not differ.
        own, other = rows["next_state"], rows["next_state"][holder]
        tells = (rows["end"] == rows["end"][holder]) & (own >= 0) & (own != rows["state"])
        told = (other >= 0) & (other != rows["state"])
        agree &= ~(tells & told & (own != other) & (rows["source"] == rows["source"][holder]))
        adds |= tells & ~told
    if (clashing := np.flatnonzero(inside & ~agree)).size:
        raise _clash(rows, clashing, holder[clashing], combined)
    message = "interval(s) overlap an earlier one of the same state, and join it."
    if not combined.kind.has_units:
        message += " If they belong to different machines, name the `unit` column or set `unit_from`."
    combined.note("info", "overlaps_joined", inside, rows, message)
    rows = pick(rows, ~inside | adds)
    cut = same_as_next(rows["unit"]) & (following(rows["start"]) < rows["end"])
    return _cut(rows, np.where(cut, following(rows["start"]), rows["end"]))


def _cut(rows: Rows, ends: np.ndarray) -> Rows:
    """What a row says of its own end does not hold for an earlier one."""
    early = ends < rows["end"]
    stated = {"next_state": np.where(early, UNSTATED, rows["next_state"])} if "next_state" in rows else {}
    return {**rows, **stated, "end": ends, "open": rows["open"] & ~early}


def _by_priority(rows: Rows, inside: np.ndarray, combined: CombinedLog) -> Rows:
    """Cuts the overlapping stretches at every start and end, and gives each cut to the first state there."""
    overlapping = inside | following(inside)
    contested = pick(rows, overlapping)
    count = len(contested["row"])
    units, times = np.tile(contested["unit"], 2), np.concatenate([contested["start"], contested["end"]])
    order = np.lexsort((times, units))
    new = np.append(True, ~(same_as_next(units[order]) & same_as_next(times[order]))[:-1])
    points = np.empty(2 * count, int)
    points[order] = np.cumsum(new) - 1
    edges, cuts = times[order][new], np.arange(np.count_nonzero(new))

    listed = list(dict.fromkeys([GAP, *map(combined.code_of, combined.log.priority)]))
    present = np.unique(contested["state"]).tolist()
    winner, by_default = np.full(len(cuts), -1), np.zeros(len(cuts), bool)
    rivals = []
    for state in [*(s for s in listed if s in present), *(s for s in present if s not in listed)]:
        own = np.flatnonzero(contested["state"] == state)
        reach = np.maximum.accumulate(points[count:][own])
        furthest = own[
            np.maximum.accumulate(np.where(np.diff(reach, prepend=-1) > 0, np.arange(len(own)), 0))
        ]
        latest = np.searchsorted(points[:count][own], cuts, side="right") - 1
        covered = (latest >= 0) & (reach[latest] > cuts)
        rivals.append(np.stack([furthest[latest], winner])[:, covered & by_default])
        won = covered & (winner < 0)
        winner[won], by_default[won] = furthest[latest[won]], state not in listed
    if (rivalries := np.unique(np.sort(np.concatenate(rivals, axis=1), axis=0), axis=1)).size:
        raise _clash(contested, rivalries[1], rivalries[0], combined)

    held = np.flatnonzero(winner >= 0)
    settled = {**_cut(pick(contested, winner[held]), edges[held + 1]), "start": edges[held]}
    merged = {name: np.concatenate([rows[name][~overlapping], settled[name]]) for name in rows}
    return pick(merged, np.lexsort((merged["end"], merged["start"], merged["unit"])))


def _clash(rows: Rows, later: np.ndarray, earlier: np.ndarray, combined: CombinedLog) -> Clash:
    """Holds back each file that overlaps itself, or one that came before it and stays."""
    positions = np.array([export.position for export in combined.exports])
    one, other = positions[rows["source"][later]], positions[rows["source"][earlier]]
    blamed, against = np.maximum(one, other), np.minimum(one, other)
    own, rival = np.where(one == blamed, later, earlier), np.where(one == blamed, earlier, later)
    reasons: dict[int, list[Finding]] = {}
    for position in np.unique(blamed).tolist():
        cases = np.flatnonzero(blamed == position)
        cases = cases[~np.isin(against[cases], list(reasons))]
        if cases.size:
            cases = cases[np.argsort(rows["row"][own[cases]], kind="stable")]
            reasons[position] = list(_reasons(rows, own[cases], rival[cases], combined))
    return Clash(reasons)


def _reasons(rows: Rows, own: np.ndarray, rivals: np.ndarray, combined: CombinedLog) -> Iterator[Finding]:
    def told(index: int) -> str:
        state = "unobserved" if rows["state"][index] == GAP else f"'{combined.states[rows['state'][index]]}'"
        start, end = (shown(rows[key][index], combined.kind) for key in ("start", "end"))
        return f"{state} from {start} to {end}"

    file = combined.place(rows, own[0])[0]
    for index, rival in zip(own[:_SHOWN], rivals[:_SHOWN], strict=True):
        other_file, other_row = combined.place(rows, rival)
        elsewhere = "" if rows["source"][index] == rows["source"][rival] else f"{other_file}, "
        message = f"{told(index)} overlaps {told(rival)} ({elsewhere}row {other_row})."
        yield Finding("error", "overlap", message, *combined.place(rows, index))
    codes = np.unique(rows["state"][np.concatenate([own, rivals])])
    states = [combined.states[code] for code in codes if code != GAP]
    remedy = (
        f"Add {listing(states, most=20)} to `priority` under `log`, in the order in which they should win."
        if combined.log.priority
        else "Say which state wins with `priority` under `log`, listing in that order "
        f"{listing(states, most=20)}; or correct the rows."
    )
    if not combined.kind.has_units:
        remedy += " If they belong to different machines, name the `unit` column or set `unit_from`."
    in_file = rows["source"] == rows["source"][own[0]]
    count = len(np.unique(own)) + (rows["copies"][in_file] - 1).sum()
    message = f"the file is held back whole: {count:,} of its intervals overlap others. {remedy}"
    yield Finding("error", "file_held_back", message, file)
