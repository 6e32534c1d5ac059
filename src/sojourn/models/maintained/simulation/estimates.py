"""How much to simulate, and the estimates from it.

The long run is the mean over 32 independent histories, each counted after a warm-up. Their spread gives the
standard errors, so no assumption is made of how events within a history depend on each other. A pilot run,
which is then thrown away, sets their length for the accuracy that is aimed at, within a cap on steps.

If under half of the histories see an outage, their spread is no guide, and bounds are given. The share of
histories with one has Clopper and Pearson's upper limit p, which makes -log(1 - p) episodes in a history.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from sojourn.models.maintained.equipment import Equipment
from sojourn.models.maintained.long_run import Figures, Histories, LongRun, Rates
from sojourn.models.maintained.simulation.simulator import BATCHES, Simulator
from sojourn.models.switching.simulation.sampling import MIN_RUNS, FinishedLives, SampleSize

CONFIDENCE = 0.95  # of a bound
_PILOT_SHARE = 1 / 50  # of the steps
_WARM_UP = 1 / 5  # of a history, or up to half of it where the plant is slow to settle
_RENEWALS = 10  # of everything that has a memory, by which the new plant is taken as forgotten
_LONG_LIFE = 25  # mean lives; an exponential one is longer once in 1e11
_ENOUGH_FAILURES = 2_000  # by the risk time, for a standard error of about 2% in it


class _Run(NamedTuple):
    warm_up: float
    length: float  # of each history after that
    by_history: np.ndarray  # (histories, figures)
    rates: Rates
    absences: np.ndarray  # (blocks,): how long a copy is down for, on average


def simulated_long_run(simulator: Simulator, size: SampleSize, like: Histories | None = None) -> LongRun:
    """Aims at the relative error that `size.max_runs` exponential lives would give their mean.

    Histories pair best over the same period. So that of `like` is taken, if it is at least half of what this
    plant needs, and within twice its steps.
    """
    equipment, steps = simulator.equipment, size.max_steps / BATCHES
    (trial,) = simulator.batches(1, max_steps=steps * _PILOT_SHARE, stream=1)
    if math.isinf(short := float(trial.times[0])):  # nothing ever happens
        return LongRun(Rates.zeros(equipment).figures(equipment), Rates.zeros(equipment))
    pilot = _run(simulator, _WARM_UP * short, (1 - _WARM_UP) * short, steps, stream=2)
    warm_up, length = _planned(equipment, pilot, size.max_runs)
    enough = like and 2 * like.warm_up >= warm_up and 2 * like.length >= length
    if like and enough and like.warm_up + like.length < 2 * short / _PILOT_SHARE:
        warm_up, length = like.warm_up, like.length
    run = _run(simulator, warm_up, length, steps, stream=3)
    histories = Histories(run.warm_up, run.length, run.by_history)
    # The pilot's own estimate of the settling time is rough, so half of this run's will do.
    settled = 2 * run.warm_up >= _settling_time(equipment, run)
    if not _told(run):
        return LongRun(_bounds(equipment, run), None, settled=settled, histories=histories)
    means, errors = _mean_and_error(run.by_history)
    return LongRun(
        Figures(*means.tolist()), run.rates, Figures(*errors.tolist()), settled, histories=histories
    )


def _planned(equipment: Equipment, pilot: _Run, runs: int) -> tuple[float, float]:
    """The warm-up of each history, and its length after that."""
    short = pilot.warm_up + pilot.length
    wanted = longest = short / _PILOT_SHARE
    if _told(pilot):  # an error falls as the root of the length
        means, errors = _mean_and_error(pilot.by_history)
        wanted = np.clip(short * runs * (errors[means > 0] / means[means > 0]).max() ** 2, short, longest)
    warm_up = min(max(_WARM_UP * wanted, _settling_time(equipment, pilot)), longest / 2)
    return warm_up, min(max((1 - _WARM_UP) * wanted, warm_up), longest - warm_up)


def _run(simulator: Simulator, warm_up: float, length: float, steps: float, stream: int) -> _Run:
    """Shortened if a history takes over twice its steps, as that of a large plant may once it is not new."""
    equipment, until, by_history = simulator.equipment, warm_up + length, []
    mean, absence = Rates.zeros(equipment), np.zeros(len(equipment.policies))
    for batch in simulator.batches(BATCHES, warm_up=warm_up, until=until, max_steps=2 * steps, stream=stream):
        if (reached := batch.times[0] / until) < 1:
            return _run(simulator, warm_up * reached / 2, length * reached / 2, steps, stream)
        rates = Rates(*(total / length for total in batch.totals))
        by_history.append(rates.figures(equipment))
        for total, own in zip(mean, rates, strict=True):
            total += own / BATCHES
        absence += batch.absence / length / BATCHES
    stops = (mean.repairs + mean.replacements).sum(axis=0)
    planned = equipment.repair_means + [policy.inspect_every for policy in equipment.policies]
    absences = np.maximum(absence / np.where(stops > 0, stops, 1), np.where(np.isfinite(planned), planned, 0))
    return _Run(warm_up, length, np.array(by_history), mean, absences)


def _mean_and_error(by_history: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return by_history.mean(axis=0), by_history.std(axis=0, ddof=1) / math.sqrt(len(by_history))


def _with_outage(run: _Run) -> int:
    return int(np.count_nonzero(run.by_history[:, :2].any(axis=1)))


def _told(run: _Run) -> bool:
    return 2 * _with_outage(run) >= BATCHES


def _settling_time(equipment: Equipment, run: _Run) -> float:
    """Repairs and sojourns have a memory, and so have the lives of blocks that age.

    Copies that are replaced at an age stay in step until they fail, so only failures count for those.
    """
    arrays = equipment.arrays
    ageing = equipment.weibull_blocks | np.array(
        [policy.replace_takes > 0 for policy in equipment.policies], bool
    )
    ageing &= equipment.wearing(equipment.shares > 0)
    with np.errstate(divide="ignore"):
        lives = (arrays.copies / run.rates.repairs.sum(axis=0))[ageing]
    return _RENEWALS * float(max([*lives, *run.absences, equipment.longest_sojourn]))


def _bounds(equipment: Equipment, run: _Run) -> Figures:
    """An episode is taken as bad as those seen, and to last at least as long as any copy is down for."""
    seen = _with_outage(run)
    episodes = -math.log1p(-special.betaincinv(seen + 1, BATCHES - seen, CONFIDENCE))
    unavailability, frequency = run.by_history[:, :2].sum(axis=0) / max(seen, 1)
    upkeep = run.rates._replace(downtime=0 * run.rates.downtime, shortfall=0 * run.rates.shortfall)
    return Figures(
        min(episodes * max(unavailability, run.absences.max(initial=0) / run.length), 1.0),
        episodes * max(frequency, 1 / run.length),
        math.nan,
        upkeep.figures(equipment).cost_rate,
    )


def simulated_lives(simulator: Simulator, size: SampleSize) -> FinishedLives | None:
    """None where not even `MIN_RUNS` lives fit within the cap on steps."""
    affordable = size.max_steps / min(MIN_RUNS, size.max_runs)
    pilot = simulator.lives(BATCHES, min(size.max_steps / BATCHES, 8 * affordable), stream=4)
    if not (pilot.finished and np.isfinite(pilot.lengths[-1])) or pilot.steps > affordable:
        return None
    lives = simulator.lives(size.runs(pilot.steps), _LONG_LIFE * affordable)
    return FinishedLives(lives) if lives.finished else None


def risk_time_lives(
    simulator: Simulator, sample: FinishedLives, size: SampleSize, permitted: float
) -> FinishedLives:
    """The sample, or if few of it end by the risk time, it and more lives, all cut off soon after that."""
    lengths, rank = sample.lives.lengths, permitted * sample.runs
    past = int(1.2 * rank + 5 * math.sqrt(rank)) + 5
    if rank >= _ENOUGH_FAILURES or past >= sample.runs:
        return sample
    steps = simulator.lives(BATCHES, size.max_steps, lengths[past], stream=4).steps
    runs = SampleSize(int(min(_ENOUGH_FAILURES / permitted, 20 * size.max_runs)), size.max_steps).runs(steps)
    early = FinishedLives(simulator.lives(runs, size.max_steps, lengths[past]))
    time, error = early.quantile(permitted)
    return early if math.isfinite(time) and error < sample.quantile(permitted)[1] else sample


class RiskBound(NamedTuple):
    """The probability of an outage by this time is at most this."""

    time: float
    risk: float


def risk_bound(simulator: Simulator, size: SampleSize) -> RiskBound:
    """For lives too long to simulate to their end."""
    (trial,) = simulator.batches(1, max_steps=size.max_steps / MIN_RUNS, stream=1)
    time = float(trial.times[0])
    failed = int(np.isfinite(simulator.lives(MIN_RUNS, size.max_steps, time).lengths).sum())
    return RiskBound(time, float(special.betaincinv(failed + 1, max(MIN_RUNS - failed, 1e-9), CONFIDENCE)))
