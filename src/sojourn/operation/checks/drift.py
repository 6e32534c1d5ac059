"""Whether recent sojourns differ from earlier ones, in their length or in the state that follows.

    length:  z = U / sqrt(Var U),    next state:  X^2 = (O - E)' V^-1 (O - E)

U is the sum of the recent sojourns' log-rank scores. O counts their exits, with mean E and covariance V if
nothing has changed. For each state the latest half, quarter, eighth and so on are compared with all before,
so that a short change is not lost in a long history. See Mantel and Haenszel, "Statistical aspects of the
analysis of data from retrospective studies of disease", 1959, and Peto and Peto, "Asymptotically efficient
rank invariant test procedures", 1972.
"""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.distributions.samples import SAME_DURATION
from sojourn.operation.checks.differences import (
    LEVEL,
    MEAN_RATIO,
    PROBABILITY_GAP,
    Difference,
    clearest_gap,
    pool_rare,
    sidak,
)

LEAST_SOJOURNS = 12  # completed ones, on each side
_MOST_WINDOWS = 14
_FURTHER_WINDOW = 0.8  # of an independent test, since it shares its sojourns with the one before
_LEAST_EXPECTED = 4
_ROWS_BY_AGE, _ROWS_OF_RARE_STATES = 25_000, 150_000
_MOST_LENGTH_CLASSES, _LENGTH_CLASS = 10, 20
_RANK = attrgetter("rank")


class History(NamedTuple):
    """Sojourns from the latest back, with their `rows` in the log. A censored one has -1 as its next state.

    `first` marks those that begin a realization, and each stands for its weight in sojourns.
    """

    rows: np.ndarray
    states: np.ndarray
    following: np.ndarray
    durations: np.ndarray
    first: np.ndarray
    weights: np.ndarray

    def take(self, rows: np.ndarray) -> "History":
        return History(*(column[rows] for column in self))


class _Test(NamedTuple):
    """`strength` tells apart those whose p-values are too small to hold."""

    found: Difference
    strength: float

    @property
    def rank(self) -> tuple[bool, float, float]:
        return self.found.verdict != "differs", self.found.p_value, -self.strength

    def corrected(self, tests: float) -> "_Test":
        return _Test(replace(self.found, p_value=sidak(self.found.p_value, tests)), self.strength)


def latest_first(
    times: np.ndarray, states: np.ndarray, counts: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Rows from the latest back, and their weights. `counts` is the number of sojourns in each state.

    Of a long log they are a sample with about as many from each doubling of age, and more of rare states.
    """
    if len(times) <= 10 * _ROWS_BY_AGE:
        rows, inclusion = np.arange(len(times)), np.ones(len(times))
    else:
        probes = np.sort(times[rng.integers(len(times), size=4 * _ROWS_BY_AGE)])[::-1]
        sizes = len(times) / 2 ** np.arange(1, np.log2(len(times) / _ROWS_BY_AGE))
        cuts = probes[(sizes / len(times) * len(probes)).astype(int)]
        by_age = np.append(np.minimum(_ROWS_BY_AGE / sizes, 1), 1)
        by_state = np.minimum(_ROWS_OF_RARE_STATES / len(counts) / counts.clip(1), 1)
        ages = np.zeros(len(times), np.int8)
        for cut in cuts:
            ages += times >= cut
        table = np.maximum.outer(by_state, by_age).astype(np.float32)
        every = table.ravel()[states * np.int16(len(by_age)) + ages]
        rows = np.flatnonzero(rng.random(len(times), np.float32) < every)
        inclusion = every[rows].astype(float)
    order = np.argsort(times[rows], kind="stable")[::-1]
    return rows[order], 1 / inclusion[order]


def drift(history: History, unlogged: np.ndarray | None = None) -> list[Difference]:
    """Every change found, or else the nearest to one, the clearest first. Empty if data are too few.

    A log of events does not say how long each unit's last state has lasted, so its latest known sojourns are
    short ones. A change must therefore also show with the `unlogged` time added to those open sojourns.
    """
    found = _changes(history)
    if unlogged is None or not unlogged.any() or not found or found[0].verdict != "differs":
        return found
    again = _changes(history._replace(durations=history.durations + unlogged))
    directions = {(each.state, each.quantity, each.observed > each.expected) for each in found}
    agreed = [
        each for each in again if (each.state, each.quantity, each.observed > each.expected) in directions
    ]
    return (agreed or found) if again[0].verdict == "differs" else again


def _changes(history: History) -> list[Difference]:
    order = np.argsort(history.states, kind="stable")
    groups: list[list[_Test]] = []
    for rows in np.split(order, np.flatnonzero(np.diff(history.states[order])) + 1):
        own = history.take(rows)
        if windows := _windows(own):
            groups += [list(_log_rank_tests(own, windows)), list(_mantel_haenszel_tests(own, windows))]
    tests = sum(1 + _FURTHER_WINDOW * (len(group) - 1) for group in groups if group)
    leaders = (min((each.corrected(tests) for each in group), key=_RANK) for group in groups if group)
    best = [each.found for each in sorted(leaders, key=_RANK)]
    return [found for found in best if found.p_value <= LEVEL] or best[:1]


def _windows(own: History) -> list[int]:
    """How many rows each recent window has, the longest first."""
    ended, reached = np.cumsum(own.following >= 0), np.cumsum(own.weights * (own.following >= 0))
    if not len(ended) or ended[-1] < 2 * LEAST_SOJOURNS:
        return []
    lasts = np.unique(np.searchsorted(reached, reached[-1] / 2 ** np.arange(1, _MOST_WINDOWS + 1)))[::-1]
    return [int(last) + 1 for last in lasts if LEAST_SOJOURNS <= ended[last] <= ended[-1] - LEAST_SOJOURNS]


def _log_rank_tests(own: History, windows: list[int]) -> Iterator[_Test]:
    """The log-rank test, with the exact variance and skewness that its scores have under permutation.

    A realization's first sojourn may have been met part-way through, so those are compared among themselves.
    """
    ended, cumulants = own.following >= 0, np.zeros((3, len(windows)))
    for rows in (np.flatnonzero(own.first), np.flatnonzero(~own.first)):
        if (size := len(rows)) > 2:
            scores, recent = _log_rank(own.durations[rows], ended[rows]), np.searchsorted(rows, windows)
            draws = recent / size * (size - recent) / (size - 1)
            cumulants[0] += np.append(0, np.cumsum(scores))[recent]
            cumulants[1] += draws * (scores**2).sum()
            cumulants[2] += draws * (size - 2 * recent) / (size - 2) * (scores**3).sum()
    times, exits = np.cumsum(own.weights * own.durations), np.cumsum(own.weights * ended)
    for window, (total, variance, third) in zip(windows, cumulants.T, strict=True):
        if variance > 1e-9:
            skewness = third / variance**1.5
            skewness = np.copysign(max(abs(skewness), 1e-4), skewness)
            # Wilson and Hilferty's cube root takes the skew out.
            score = 6 / skewness * (np.cbrt(1 + skewness * total / np.sqrt(variance) / 2) - 1) + skewness / 6
            now = times[window - 1] / exits[window - 1]
            before = (times[-1] - times[window - 1]) / (exits[-1] - exits[window - 1])
            matters = bool(max(now, before) > MEAN_RATIO * min(now, before))
            p_value, count = float(2 * special.ndtr(-abs(score))), round(exits[window - 1])
            found = Difference("mean_sojourn", int(own.states[0]), now, before, count, p_value, matters)
            yield _Test(replace(found, since=int(own.rows[window - 1])), total**2 / variance)


def _log_rank(durations: np.ndarray, ended: np.ndarray) -> np.ndarray:
    """Each sojourn's cumulative hazard, less 1 if it ended. The scores sum to 0, and ties share theirs."""
    order = np.argsort(durations)
    rising = durations[order]
    new = np.append(True, np.diff(rising) > SAME_DURATION * rising[1:])
    ties, places = np.cumsum(new) - 1, np.empty(len(order), int)
    places[order] = ties
    hazards = np.bincount(ties, ended[order]) / (len(order) - np.flatnonzero(new))
    return np.cumsum(hazards)[places] - ended


def _mantel_haenszel_tests(own: History, windows: list[int]) -> Iterator[_Test]:
    """Cochran, Mantel and Haenszel's test, with rare exits pooled.

    Where sojourns are cut off, quick exits are the likelier to be seen, and the latest are cut off most. So
    there only sojourns of like length are compared.
    """
    rows = np.flatnonzero(own.following >= 0)
    exits, columns = np.unique(own.following[rows], return_inverse=True)
    classes = np.zeros(len(rows), int)
    if len(rows) < 0.98 * len(own.states):
        count = int(np.clip(len(rows) // _LENGTH_CLASS, 2, _MOST_LENGTH_CLASSES))
        edges = np.quantile(own.durations[rows], np.arange(1, count) / count)
        classes = np.searchsorted(edges, own.durations[rows])
    strata = np.unique(2 * classes + own.first[rows], return_inverse=True)[1]
    shape, cells = (strata.max() + 1, len(exits)), strata * len(exits) + columns
    whole = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
    sizes, weighed = whole.sum(axis=1), np.bincount(columns, own.weights[rows])
    shares = whole / sizes[:, None]
    for window in np.searchsorted(rows, windows):
        recent = np.bincount(cells[:window], minlength=whole.size).reshape(shape)
        drawn = recent.sum(axis=1)
        draws, expected = drawn * (sizes - drawn) / np.maximum(sizes - 1, 1), drawn @ shares
        gaps = recent.sum(axis=0) - expected
        covariance = np.diag(draws @ shares) - shares.T * draws @ shares
        pools = pool_rare(expected, _LEAST_EXPECTED)
        variances, axes = np.linalg.eigh(pools.T @ covariance @ pools)
        if (free := variances > 1e-6).any():
            statistic = ((gaps @ pools @ axes[:, free]) ** 2 / variances[free]).sum()
            lately = np.bincount(columns[:window], own.weights[rows[:window]], len(exits))
            now, before = lately / lately.sum(), np.maximum(weighed - lately, 0) / (weighed - lately).sum()
            place = clearest_gap(now - before, gaps / (np.sqrt(covariance.diagonal().clip(0)) + 1))
            found = Difference(
                "probability",
                int(own.states[0]),
                now[place],
                before[place],
                round(lately.sum()),
                float(special.chdtrc(free.sum(), statistic)),
                bool(abs(now - before)[place] >= PROBABILITY_GAP),
                int(exits[place]),
                since=int(own.rows[rows[window - 1]]),
            )
            yield _Test(found, statistic)
