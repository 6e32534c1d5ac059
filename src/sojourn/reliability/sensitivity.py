"""95% intervals for the `ageing` figures, from resampled operation processes.

A figure's slopes rank the resamples. The stand-in is then solved for the average of those that rank about
each end of the interval, which follows the figure where it is not linear.
"""

from dataclasses import dataclass

import numpy as np

from sojourn.operation.precision import TAIL
from sojourn.reliability.stand_in import Operations, StandIn

AGREEMENT = 0.15  # the log ratio to an exact figure, past which the stand-in is not trusted
_SEARCH_STEPS = 12
_SEARCH_TOLERANCE = 1e-5
_TINY = 1e-300
_UNKNOWN = np.full(2, np.nan)


def log_hazard(risks: np.ndarray) -> np.ndarray:
    return np.log(-np.log1p(-np.clip(risks, _TINY, 1 - 1e-16)))


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """`estimate` is one process, and `resamples` many. Ends are NaN where the stand-in is not trusted."""

    model: StandIn
    estimate: Operations
    resamples: Operations

    def mean_ends(self, exact: float) -> np.ndarray:
        centre, *ends = self.model.means(self._extremes(self._scores(self.model.mean_slopes(self.estimate))))
        return exact * np.sort(ends) / centre if _agree(centre, exact) else _UNKNOWN

    def gain_ends(self, best: "Sensitivity", exact: float, exact_best: float) -> np.ndarray:
        """For the mean lifetime under `best`, whose resamples pair with these, less that under this."""
        scores = [each._scores(each.model.mean_slopes(each.estimate)) for each in (self, best)]
        now, then = (each.model.means(each._extremes(scores[1] - scores[0])) for each in (self, best))
        if not (_agree(now[0], exact) and _agree(then[0], exact_best)):
            return _UNKNOWN
        return np.sort(exact_best * then[1:] / then[0] - exact * now[1:] / now[0])

    def risk_time_ends(self, exact: float, permitted: float) -> np.ndarray:
        operations = self._extremes(self._scores(self.model.risk_slopes(self.estimate, exact)))
        wanted = log_hazard(np.array(permitted))
        log_times, slopes = np.full(3, np.log(exact)), np.full(3, 2.0)
        misses = log_hazard(self.model.risks(operations, np.exp(log_times))) - wanted
        for _ in range(_SEARCH_STEPS):  # the secant method, on a curve that is nearly straight
            moves = np.clip(-misses / slopes, -1.5, 1.5)
            log_times += moves
            if np.abs(moves).max() < _SEARCH_TOLERANCE:
                centre, *ends = np.exp(log_times)
                return exact * np.sort(ends) / centre if _agree(centre, exact) else _UNKNOWN
            before, misses = misses, log_hazard(self.model.risks(operations, np.exp(log_times))) - wanted
            np.divide(misses - before, moves, out=slopes, where=np.abs(moves) > _SEARCH_TOLERANCE / 100)
            slopes = slopes.clip(0.02)
        return _UNKNOWN

    def risk_shifts(self, time: float, exact: float) -> np.ndarray:
        """How far the `log_hazard` of the risk at this time may lie below and above its estimate."""
        operations = self._extremes(self._scores(self.model.risk_slopes(self.estimate, time)))
        centre, *ends = log_hazard(self.model.risks(operations, np.full(3, time)))
        # The risk rises with about the square of the time, so it may be off by more than a time may.
        return (
            np.sort(ends) - centre if abs(centre - log_hazard(np.array(exact))) <= 3 * AGREEMENT else _UNKNOWN
        )

    def _scores(self, slopes: Operations) -> np.ndarray:
        """Each resample's figure, up to a constant, were it linear in the chances and the log durations."""
        chances = (
            self.resamples.initial @ slopes.initial[0]
            + self.resamples.probabilities @ slopes.probabilities[0]
        )
        return chances + sum(
            np.log(drawn + _TINY) @ (slope * estimate)[0]
            for drawn, slope, estimate in zip(self.resamples[2:], slopes[2:], self.estimate[2:], strict=True)
        )

    def _extremes(self, scores: np.ndarray) -> Operations:
        """The estimate, and a typical process at each end."""
        order, rank = np.argsort(scores, kind="stable"), TAIL * (len(scores) + 1) - 1
        near = np.arange(max(round(0.6 * rank), 0), max(round(1.45 * rank), 0) + 1)
        groups = order[[near, -1 - near]]
        chances = (part[groups].mean(axis=1) for part in self.resamples[:2])
        durations = (np.exp(np.log(part[groups] + _TINY).mean(axis=1)) for part in self.resamples[2:])
        return Operations(*map(np.vstack, zip(self.estimate, (*chances, *durations), strict=True)))


def _agree(found: float, exact: float) -> bool:
    return bool(found > 0 and abs(np.log(found / exact)) <= AGREEMENT)
