"""Counts once each record that several files hold.

Only rows of one unit and time can be the same record. There may be several such rows in a file, and an
export may begin or end among them, so each file's run of them is taken as a slice of one true sequence.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.inputs.operation_log.shaping.combined import CombinedLog
from sojourn.inputs.operation_log.shaping.exports import Rows, pick


@dataclass(frozen=True)
class _Run:
    """One file's rows at one time, and whether the file shows that they open or close the true sequence."""

    rows: list[int]
    opens: bool
    closes: bool


def without_repeats(rows: Rows, keys: Sequence[str], combined: CombinedLog) -> Rows:
    """`rows` are sorted by unit, `keys` and source. A record stays with the first file that brought it."""
    source = rows["source"]
    if len(combined.exports) == 1:
        return rows
    tied = np.logical_and.reduce([rows[key][1:] == rows[key][:-1] for key in ("unit", *keys)])
    shared = np.flatnonzero(tied & (source[1:] != source[:-1]))
    if not shared.size:
        return rows
    edges = np.flatnonzero(np.concatenate([[True], ~tied, [True]]))
    groups = np.searchsorted(edges, shared, side="right") - 1
    groups = groups[np.diff(groups, prepend=-1) > 0]
    firsts, sizes = edges[groups], edges[groups + 1] - edges[groups]

    offsets = np.cumsum(sizes) - sizes
    group = np.repeat(np.arange(len(groups)), sizes)
    members = np.arange(len(group)) + (firsts - offsets)[group]
    run_starts = np.flatnonzero(
        (np.diff(group, prepend=-1) > 0) | (np.diff(source[members], prepend=-1) != 0)
    )
    lengths = np.diff(run_starts, append=len(members))
    run_length = np.repeat(lengths, lengths)
    in_first_run = firsts[group] + np.arange(len(members)) - np.repeat(run_starts, lengths)
    like_first = (run_length == run_length[offsets][group]) & (
        rows["state"][members] == rows["state"][in_first_run]
    )
    alike = np.logical_and.reduceat(like_first, offsets)

    ranks = _arrival_ranks(combined)[source]
    keep = np.ones(len(source), bool)
    keep[members] = ranks[members] == np.minimum.reduceat(ranks[members], offsets)[group]
    order = np.arange(len(source))
    disputed = np.zeros(len(source), bool)
    if not alike.all():
        extents = _Extents(rows, combined)
        for first, size in zip(firsts[~alike].tolist(), sizes[~alike].tolist(), strict=True):
            merged, disputed[first] = _merge(extents.runs(first, size), rows["state"], ranks)
            order[first : first + len(merged)] = merged
            keep[first : first + size] = np.arange(size) < len(merged)
    message = "record(s) stand in more than one file, and count once."
    combined.note("info", "repeated_records", ~keep, rows, message)
    if combined.kind.shape == "events":
        message = (
            "time(s) have different states in different files, and all were kept. Retract the wrong file, or "
            "set `unit_from: file` under `log` if each file is another machine's."
        )
        combined.note("warning", "files_disagree", disputed, rows, message)
    return pick(rows, order[keep])


def _arrival_ranks(combined: CombinedLog) -> np.ndarray:
    """Under `order: file` a record stays in the earlier file, where its place in the sequence is known."""
    if combined.log.order == "file":
        return np.arange(len(combined.exports), dtype=np.int32)
    return np.array([export.seniority for export in combined.exports], np.int32)


class _Extents:
    """How far each file reaches for each unit."""

    def __init__(self, rows: Rows, combined: CombinedLog) -> None:
        self.rows, self.exports = rows, combined.exports
        self._known: dict[int, dict[int, tuple[float, float]]] = {}

    def _of(self, unit: int) -> dict[int, tuple[float, float]]:
        if unit not in self._known:
            own = slice(*(np.searchsorted(self.rows["unit"], unit, side) for side in ("left", "right")))
            sources, times = self.rows["source"][own], self.rows["start"][own]
            present, first = np.unique(sources, return_index=True)
            _, last = np.unique(sources[::-1], return_index=True)
            spans = zip(times[first], times[::-1][last], strict=True)
            self._known[unit] = dict(zip(present.tolist(), spans, strict=True))
        return self._known[unit]

    def runs(self, first: int, size: int) -> list[_Run]:
        time, spans = self.rows["start"][first], self._of(self.rows["unit"][first])
        by_source: dict[int, list[int]] = {}
        for row, source in enumerate(self.rows["source"][first : first + size].tolist(), first):
            by_source.setdefault(source, []).append(row)
        runs = []
        for source, own in by_source.items():
            earliest, latest = spans[source]
            if earliest == latest and time in self.exports[source].span:
                # The other units' rows show which way the file goes.
                earliest, latest = self.exports[source].span
            runs.append(_Run(own, earliest < time, latest > time))
        return runs


def _merge(runs: Sequence[_Run], states: np.ndarray, ranks: np.ndarray) -> tuple[list[int], bool]:
    """The shortest sequence of rows that the runs can be slices of, and whether they conflict."""
    merged: list[int] = []
    closed = disputed = False
    for run in sorted(runs, key=lambda run: (not run.opens, run.closes, -len(run.rows) * run.closes)):
        known, new = states[merged].tolist(), states[run.rows].tolist()
        places = range(1) if run.opens else range(len(known) + 1)
        fits = [
            place
            for place in places
            if known[place : place + len(new)] == new[: len(known) - place]
            and not (run.closes and place + len(new) < len(known))
            and not (closed and place + len(new) > len(known))
        ]
        if not fits:
            disputed = True
            merged += [row for row, state in zip(run.rows, new, strict=True) if state not in known]
            continue
        for place, row in enumerate(run.rows, fits[0]):
            if place == len(merged):
                merged.append(row)
            elif ranks[row] < ranks[merged[place]]:
                merged[place] = row
        closed |= run.closes
    return merged, disputed
