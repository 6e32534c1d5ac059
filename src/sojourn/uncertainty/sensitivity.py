"""95% intervals for the `ageing` figures, from resampled operation processes.

A figure's slopes rank the resamples. Only those that rank near either end are then solved, by the surrogate,
and the interval is scaled to lie about the exact solver's figure.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sojourn.uncertainty.bayesian_bootstrap import tail_rank
from sojourn.uncertainty.surrogate import Processes, Surrogate

AGREEMENT = 0.15  # the log ratio to an exact figure, past which the surrogate is not trusted
_TAIL_SOLVED = 0.06  # of the resamples, at each end of each of two rankings
_MIDDLE_SOLVED = 4  # on each side of each ranking's median
# How much of the resamples' skew an interval allows for. By simulation: 0 covers too seldom, and 1 too often.
_SKEW_OF_MEANS, _SKEW_OF_RISKS = 0.15, 0.6
SOLVED_SHARE = 0.18  # about, as the rankings largely agree
_SEARCH_STEPS = 12
_SEARCH_TOLERANCE = 1e-4
_TINY = 1e-300
_UNKNOWN = np.full(2, np.nan)


def log_hazard(risks: np.ndarray | float) -> np.ndarray:
    return np.log(-np.log1p(-np.clip(risks, _TINY, 1 - 1e-16)))


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """`estimate` is one process, and `resamples` many. Ends are NaN where the surrogate is not trusted."""

    model: Surrogate
    estimate: Processes
    resamples: Processes

    def first(self, count: int) -> "Sensitivity":
        return replace(self, resamples=self.resamples.take(slice(count)))

    def mean_ends(self, exact: float) -> np.ndarray:
        scores = self._scores(self.model.mean_slopes(self.estimate))
        return _widened(_marks(scores, lambda rows: self._means(rows, exact))[1], exact, _SKEW_OF_MEANS)

    def gain_ends(self, best: "Sensitivity", exact: float, exact_best: float) -> np.ndarray:
        """For the mean lifetime under `best`, whose resamples pair with these, less that under this."""
        now, then = (each._scores(each.model.mean_slopes(each.estimate)) for each in (self, best))
        gains = _marks(then - now, lambda rows: best._means(rows, exact_best) - self._means(rows, exact))[1]
        return _widened(gains, exact_best - exact, _SKEW_OF_MEANS)

    def risk_time_ends(self, exact: float, permitted: float) -> np.ndarray:
        rows, risks = self._risk_marks(exact)
        processes = Processes(*map(np.vstack, zip(self.estimate, self.resamples.take(rows), strict=True)))
        log_times, slopes = np.full(4, np.log(exact)), np.full(4, 2.0)
        misses = log_hazard(risks) - log_hazard(permitted)
        for _ in range(_SEARCH_STEPS):  # the secant method, on a curve that is nearly straight
            moves = np.clip(-misses / slopes, -1.5, 1.5)
            log_times += moves
            if np.abs(moves).max() < _SEARCH_TOLERANCE:
                marks = np.sort(_anchored(np.exp(log_times[1:]), np.exp(log_times[0]), exact))
                return _widened(marks, exact, _SKEW_OF_RISKS)
            before, risks = misses, self.model.risks(processes, np.exp(log_times))
            misses = log_hazard(risks) - log_hazard(permitted)
            np.divide(misses - before, moves, out=slopes, where=np.abs(moves) > _SEARCH_TOLERANCE / 100)
            slopes = slopes.clip(0.02)
        return _UNKNOWN

    def risk_shifts(self, time: float, exact: float) -> np.ndarray:
        """How far the `log_hazard` of the risk at this time may lie below and above the exact one's."""
        hazards = log_hazard(self._risk_marks(time)[1])
        # Risk rises with a power of the time, so it may be further off than a time may.
        trusted = abs(hazards[0] - log_hazard(exact)) <= 3 * AGREEMENT
        return _widened(hazards[1:] - hazards[0], 0, _SKEW_OF_RISKS) if trusted else _UNKNOWN

    def _means(self, rows: np.ndarray, exact: float) -> np.ndarray:
        return _anchored(
            self.model.means(self.resamples.take(rows)), self.model.means(self.estimate)[0], exact
        )

    def _risk_marks(self, time: float) -> tuple[np.ndarray, np.ndarray]:
        """The three resamples of `_marks`, and the risks of the estimate and of those."""
        rows, risks = _marks(
            self._scores(self.model.risk_slopes(self.estimate, time)),
            lambda rows: self.model.risks(self.resamples.take(rows), np.full(len(rows), time)),
        )
        return rows, np.append(self.model.risks(self.estimate, np.array([time])), risks)

    def _scores(self, slopes: Processes) -> np.ndarray:
        """Two guesses at each resample's figure, up to a constant.

        One takes it as linear in the log durations, which suits sojourns that are long beside the life. The
        other takes it as linear in the total time and total square, which suits short ones.
        """
        _, probabilities, means, residuals = self.estimate
        drawn, by_mean, by_residual = (
            self.resamples,
            (slopes.means * means)[0],
            (slopes.residuals * residuals)[0],
        )
        base = drawn.initial @ slopes.initial[0] + drawn.probabilities @ slopes.probabilities[0]
        in_logs = np.log(drawn.means + _TINY) @ by_mean + np.log(drawn.residuals + _TINY) @ by_residual
        counts = drawn.probabilities / probabilities
        # A sojourn that the estimate makes 0 has no slope in these terms, though a resample may give it time.
        times = counts * drawn.means / np.where(means > 0, means, np.inf)
        squares = times * drawn.residuals / np.where(residuals > 0, residuals, np.inf)
        return base + np.array([in_logs, (times - counts) @ by_mean + (squares - times) @ by_residual])


def _marks(scores: np.ndarray, solve: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The resamples at the lower end, the median and the upper end of the middle 95%, and their figures."""
    count = scores.shape[1]
    order, each_end = np.argsort(scores, kind="stable"), int(_TAIL_SOLVED * count) + 1
    middle = order[:, max(count // 2 - _MIDDLE_SOLVED, 0) : count // 2 + _MIDDLE_SOLVED + 1]
    rows, rank = np.unique(np.hstack([order[:, :each_end], middle, order[:, -each_end:]])), tail_rank(count)
    figures = solve(rows)
    ranked = np.argsort(figures, kind="stable")
    central = ranked[np.isin(rows[ranked], middle)]
    places = [ranked[rank], central[len(central) // 2], ranked[-1 - rank]]
    return rows[places], figures[places]


def _widened(marks: np.ndarray, estimate: float, part: float) -> np.ndarray:
    """The end on the far side of the resamples' skew moves out by part of that skew.

    A long sojourn helps more than a short one harms, so the resamples lean toward long lives, and their
    plain lower end would be too hopeful.
    """
    ends = marks[[0, 2]]
    moved = ends + part * (estimate - marks[1])
    return np.array([np.minimum(ends[0], moved[0]), np.maximum(ends[1], moved[1])])


def _anchored(figures: np.ndarray, centre: float, exact: float) -> np.ndarray:
    trusted = centre > 0 and abs(np.log(centre / exact)) <= AGREEMENT
    return figures * (exact / centre if trusted else np.nan)
