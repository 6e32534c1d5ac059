"""How many lives to simulate, and the estimates from them. `simulator` says what a step is.

A pilot sample gives the steps of a life, and the number of lives follows from a cap on steps. The risk curve
is the lives' empirical distribution function. Its q-quantile is the order statistic of rank n q, and the
ranks within 2 sqrt(n q (1 - q)) of that span four standard errors.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sojourn.models.risk_curve import NO_RISK, Curve, thinned
from sojourn.models.switching.simulation.alias_table import AliasTable, alias_table, uniforms_of
from sojourn.models.switching.simulation.simulator import Lives, Simulator
from sojourn.models.switching.simulation.stretching import Stretch, stretched
from sojourn.models.transitions import Transitions

MIN_RUNS, MAX_RUNS = 200, 200_000
MAX_RESTART_STEPS = 1e6  # of a mean life; longer ones are not simulated
STRETCHED_SOJOURNS = 10_000  # of a mean `ageing` life, if it would have over three times as many
OVERRUN = 2_000  # a life that is so many times longer than planned counts as unfinished
_PILOT_RUNS, _ATTEMPTS = 32, 60
_MIN_FAILURES, _ENOUGH_FAILURES = 10, 400  # by the risk time
_MAX_EARLY_RUNS, _MAX_EARLY_STEPS, _MIN_EARLY_SOJOURNS = 4_000_000, 1.2e9, 300


class SampleSize(NamedTuple):
    """As many lives as fit within both caps, to two digits, but never under `MIN_RUNS` for want of steps."""

    max_runs: int
    max_steps: float

    def part(self, share: float) -> "SampleSize":
        """A few lives are all kept."""
        runs = max(round(share * self.max_runs), min(self.max_runs, 10 * MIN_RUNS))
        return SampleSize(runs, share * self.max_steps)

    def runs(self, steps_of_a_life: float) -> int:
        return min(self.max_runs, max(int(float(f"{self.max_steps / steps_of_a_life:.2g}")), MIN_RUNS))


@dataclass(frozen=True, eq=False)
class FinishedLives:
    """Lives of which none is unfinished."""

    lives: Lives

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
        """With its standard error; NaN from too few lives on either side."""
        rank = risk * self.runs
        if min(rank, self.runs - rank) < _MIN_FAILURES:
            return math.nan, math.inf
        ranks = np.ceil(rank + 2 * math.sqrt(rank * (1 - risk)) * np.array([-1, 0, 1])).astype(int)
        low, middle, high = self.lives.lengths[ranks - 1].tolist()
        return middle, 0.0 if math.isclose(low, high) else (high - low) / 4


@dataclass(frozen=True, eq=False)
class Sample(FinishedLives):
    """With the process that they were drawn from."""

    table: AliasTable
    stretch: Stretch | None


def sample_lives(
    simulator: Simulator,
    transitions: Transitions,
    size: SampleSize,
    until: float = math.inf,
    sojourns: float = STRETCHED_SOJOURNS,
) -> Sample | None:
    """None where lives are too long to simulate. Long `ageing` lives are stretched to about `sojourns`."""
    uniforms = uniforms_of(transitions)
    table, stretch = alias_table(transitions, uniforms), None
    if simulator.restart:  # each change renews the parts, so making changes rarer would change the lifetime
        pilot = simulator.run(table, _PILOT_RUNS // 2, 6 * MAX_RESTART_STEPS, until)
        if not pilot.finished or pilot.steps > MAX_RESTART_STEPS:
            return None
        lives = simulator.run(table, size.runs(pilot.steps), 100 * MAX_RESTART_STEPS, until)
        return Sample(lives, table, None) if lives.finished else None
    sojourns /= min(simulator.sojourn_steps, 10)
    # The stretch needs the mean life, `horizon`. It is raised until a pilot finishes, and then read off that.
    steps, horizon, measured = sojourns * simulator.sojourn_steps, 0.0, False
    for _ in range(_ATTEMPTS):
        pilot = simulator.run(table, _PILOT_RUNS, (OVERRUN if measured else 40) * steps, until)
        if not pilot.finished:
            horizon = max(pilot.unfinished_at, 3 * horizon, transitions.state_means.max())
        elif not measured and (horizon or pilot.transition_counts.sum() > 3 * sojourns * _PILOT_RUNS):
            horizon, measured = float(np.minimum(pilot.times, until).mean()), True
        else:
            lives = simulator.run(table, size.runs(pilot.steps), OVERRUN * steps, until)
            if lives.finished:
                return Sample(lives, table, stretch)
            horizon, measured = max(lives.unfinished_at / 200, 3 * horizon), True
        slower, stretch = stretched(transitions, uniforms, horizon, sojourns)
        table = alias_table(transitions, slower)
    return None


def simulated_curve(
    sample: Sample, simulator: Simulator, transitions: Transitions, max_steps: float, permitted: float
) -> tuple[Curve, Stretch | None]:
    """The lives' own curve, and the stretch behind its risk time.

    Where few lives end by the risk time, or stretching is coarse beside it, it comes from a second sample of
    more lives, which are cut off soon after it.
    """
    lengths, rank, source = sample.lives.lengths, permitted * sample.runs, sample
    coarse = sample.stretch is not None and 3 * sample.stretch.shift > sample.quantile(permitted)[1]
    if (rank < _ENOUGH_FAILURES or coarse) and permitted * _MAX_EARLY_RUNS >= _MIN_FAILURES:
        past = min(int(1.2 * rank + 5 * math.sqrt(rank)) + 5, sample.runs - 1)
        until = lengths[past] if rank + 5 < sample.runs else math.inf
        runs = int(min(max(5 * _ENOUGH_FAILURES / permitted, sample.runs), _MAX_EARLY_RUNS))
        sojourns = float(np.clip(max_steps / runs, _MIN_EARLY_SOJOURNS, STRETCHED_SOJOURNS))
        needed = min(4 * _MIN_FAILURES / permitted * sojourns, _MAX_EARLY_STEPS)
        early = sample_lives(
            simulator, transitions, SampleSize(runs, max(max_steps, needed)), until, sojourns
        )
        if early is not None and _quantile_error(early, permitted) < _quantile_error(sample, permitted):
            source = early
    return Curve(*staircase(lengths), *source.quantile(permitted)), source.stretch


def staircase(lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Times and risks from the foot and the top of each step. Lives equal but for rounding make one step."""
    fractions, exponents = np.frexp(lengths[np.isfinite(lengths)])
    times, counts = np.unique(np.ldexp(np.round(fractions * 2**34), exponents - 34), return_counts=True)
    if not len(times):
        return NO_RISK.times, NO_RISK.risks
    risks = np.repeat(np.append(0, np.cumsum(counts)), 2)[1:-1] / len(lengths)
    return thinned(np.outer(times, (1 - 1e-12, 1)).ravel(), risks)


def _quantile_error(sample: Sample, permitted: float) -> float:
    time, error = sample.quantile(permitted)
    return error + (sample.stretch.shift if sample.stretch else 0) if math.isfinite(time) else math.inf
