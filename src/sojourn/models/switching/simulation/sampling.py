"""Decides how many lives to simulate, and under what process, and estimates a risk curve from them."""

import math
from dataclasses import dataclass

import numpy as np

from sojourn.models.risk_curve import NO_RISK, Curve, thinned
from sojourn.models.switching.simulation.draws import Draws, draws_from, uniforms_of
from sojourn.models.switching.simulation.event_loop import UNFINISHED
from sojourn.models.switching.simulation.simulator import Lives, Simulator
from sojourn.models.switching.simulation.stretching import Stretch, stretched
from sojourn.models.transitions import Transitions

# Efforts are in about nanoseconds of one core.
_LIFE_EFFORT = 50e3  # what the sojourns of a stretched life should take
DEAREST_LIFE = 5e6  # the mean effort past which lives that cannot be stretched are not simulated
_REQUESTED_EFFORT = 15e9
_EARLY_EFFORT, _LEAST_LIFE_EFFORT = 6e9, 1.5e3  # for a tiny permitted risk
_PILOT_RUNS = 32
LEAST_RUNS, MOST_RUNS, _MOST_EARLY_RUNS = 200, 200_000, 4_000_000
_LEAST_FAILURES, _ENOUGH_FAILURES = 10, 400
_ATTEMPTS = 60


@dataclass(frozen=True)
class Budget:
    """The lives to simulate, or None for as many as the effort buys.

    `sharers` is the number of samples that share the most that a given number of lives may take.
    """

    runs: int | None
    effort: float
    most_runs: int = MOST_RUNS
    sharers: int = 1

    def runs_at(self, effort: float) -> int:
        if self.runs is None:
            return int(np.clip(float(f"{self.effort / effort:.2g}"), LEAST_RUNS, self.most_runs))
        return min(self.runs, max(int(float(f"{_REQUESTED_EFFORT / self.sharers / effort:.2g}")), LEAST_RUNS))


@dataclass(frozen=True, eq=False)
class Sample:
    """Lives of which none is unfinished."""

    lives: Lives
    draws: Draws
    stretch: Stretch | None

    @property
    def runs(self) -> int:
        return len(self.lives.times)

    @property
    def moments(self) -> tuple[float, float, float]:
        """The mean, the sd and the mean's standard error."""
        lengths = self.lives.lengths
        if math.isinf(lengths[-1]):
            return math.inf, math.inf, math.nan
        sd = float(lengths.std(ddof=1))
        return float(lengths.mean()), sd, sd / math.sqrt(self.runs)

    def quantile(self, risk: float) -> tuple[float, float]:
        """A quantile and its standard error, from the spread of the lives around it; NaN from too few."""
        rank, lengths = risk * self.runs, self.lives.lengths
        if min(rank, self.runs - rank) < _LEAST_FAILURES:
            return math.nan, math.inf
        ranks = np.ceil(rank + 2 * math.sqrt(rank * (1 - risk)) * np.array([-1, 0, 1])).astype(int)
        low, middle, high = lengths[ranks - 1].tolist()
        return middle, 0.0 if math.isclose(low, high) else (high - low) / 4


def sample_lives(
    simulator: Simulator,
    routes: Transitions,
    budget: Budget,
    until: float = math.inf,
    effort: float = _LIFE_EFFORT,
) -> Sample | None:
    """None where lives are too long to simulate. Ageing ones are stretched to take about `effort` each."""
    uniforms = uniforms_of(routes)
    draws, stretch = draws_from(routes, uniforms), None
    if simulator.restart:  # each change renews the parts, so making changes rarer would change the answer
        most = DEAREST_LIFE * simulator.sojourn_effort / (simulator.sojourn_effort + draws.delay)
        pilot = simulator.run(draws, _PILOT_RUNS // 2, 6 * most, until)
        if not pilot.finished or pilot.effort > DEAREST_LIFE:
            return None
        lives = simulator.run(draws, budget.runs_at(pilot.effort), 100 * most, until)
        return Sample(lives, draws, None) if lives.finished else None
    sojourns = max(effort / simulator.sojourn_effort, effort / 60)
    effort, horizon, fitted = sojourns * simulator.sojourn_effort, 0.0, False
    for _ in range(_ATTEMPTS):
        lives = simulator.run(draws, _PILOT_RUNS, (2000 if fitted else 40) * effort, until)
        if not lives.finished:
            horizon = max(_reached(lives), 3 * horizon, routes.state_means.max())
        elif not fitted and (horizon or lives.passes.sum() > 3 * sojourns * _PILOT_RUNS):
            horizon, fitted = float(np.minimum(lives.times, until).mean()), True
        else:
            lives = simulator.run(draws, budget.runs_at(lives.effort), 2000 * effort, until)
            if lives.finished:
                return Sample(lives, draws, stretch)
            horizon, fitted = max(_reached(lives) / 200, 3 * horizon), True
        slower, stretch = stretched(routes, uniforms, horizon, sojourns)
        draws = draws_from(routes, slower)
    return None


def paired_gain(sample: Sample, better: Simulator, runs: int) -> tuple[float, float] | None:
    """How much longer the sample's first lives are with better equipment, and the standard error of that.

    Each life meets the same sojourns and the same luck again, so most of the chance cancels.
    """
    lives = better.run(sample.draws, runs, 2000 * max(sample.lives.effort, _LIFE_EFFORT))
    if not lives.finished:
        return None
    gains = lives.times - sample.lives.times[:runs]
    return float(gains.mean()), float(gains.std(ddof=1) / math.sqrt(runs))


def simulated_curve(
    sample: Sample, simulator: Simulator, routes: Transitions, budget: Budget, permitted: float
) -> tuple[Curve, Stretch | None]:
    """The lives' own curve, and the stretch behind its risk time.

    Where few lives end by the risk time, or stretching is coarse beside it, it comes from a second sample
    whose lives are cut off soon after it, and so are cheap.
    """
    lengths, rank = sample.lives.lengths, permitted * sample.runs
    source = sample
    coarse = sample.stretch is not None and 3 * sample.stretch.shift > sample.quantile(permitted)[1]
    if (rank < _ENOUGH_FAILURES or coarse) and permitted * _MOST_EARLY_RUNS >= _LEAST_FAILURES:
        until = lengths[min(int(1.2 * rank + 5 * math.sqrt(rank)) + 5, sample.runs - 1)]
        wanted = min(max(5 * _ENOUGH_FAILURES / permitted, sample.runs), _MOST_EARLY_RUNS)
        effort = float(np.clip(budget.effort / wanted, _LEAST_LIFE_EFFORT, _LIFE_EFFORT))
        needed = min(4 * _LEAST_FAILURES / permitted * effort, _EARLY_EFFORT)
        early = Budget(None, max(budget.effort, needed), int(wanted))
        second = sample_lives(simulator, routes, early, until if rank + 5 < sample.runs else math.inf, effort)
        if second is not None and _doubt(second, permitted) < _doubt(sample, permitted):
            source = second
    return Curve(*_staircase(lengths), *source.quantile(permitted)), source.stretch


def _staircase(lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Times and risks from the foot and the top of each step. Lives equal but for rounding make one step."""
    fractions, exponents = np.frexp(lengths[np.isfinite(lengths)])
    times, counts = np.unique(np.ldexp(np.round(fractions * 2**34), exponents - 34), return_counts=True)
    if not len(times):
        return NO_RISK.times, NO_RISK.risks
    risks = np.repeat(np.append(0, np.cumsum(counts)), 2)[1:-1] / len(lengths)
    return thinned(np.outer(times, (1 - 1e-12, 1)).ravel(), risks)


def _doubt(sample: Sample, permitted: float) -> float:
    time, error = sample.quantile(permitted)
    return error + (sample.stretch.shift if sample.stretch else 0) if math.isfinite(time) else math.inf


def _reached(lives: Lives) -> float:
    return float(lives.times[np.argmax(lives.endings == UNFINISHED)])
