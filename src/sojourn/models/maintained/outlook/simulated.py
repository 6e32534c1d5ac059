"""The outlook by simulation: the share of histories with an outage, and their mean downtime.

Histories are added until the probability's standard error is under `ACCURACY` of it, or of `LEAST_AIMED_AT`
if it is smaller. All cases meet the same random numbers, so their differences are sharper than their errors.
"""

import math

import numpy as np
from scipy import special

from sojourn.models.maintained.outlook.present import ACCURACY, LEAST_AIMED_AT, Chance
from sojourn.models.maintained.simulation.estimates import CONFIDENCE
from sojourn.models.maintained.simulation.records import Outset
from sojourn.models.maintained.simulation.simulator import BATCHES, Simulator
from sojourn.models.switching.simulation.event_loop import UNFINISHED

_FIRST_HISTORIES = 10 * BATCHES
_SPARE = 0.01  # of the steps, which are spent even once the aim is met, for the downtime and the rare
_RARE_HISTORIES, _COMMON_HISTORIES = 1_000_000, 10_000  # the most that those go on
_FEWEST_OUTAGES = 10  # with fewer, their standard error is no guide, and a bound is given
_FIRST_STREAM = 100


def simulated_chance(simulator: Simulator, outset: Outset, period: float, max_steps: float) -> Chance:
    """Without figures where not even a few histories fit within the steps."""
    histories, outages, steps, sums = 0, 0, 0, np.zeros(2)
    more, stream = _FIRST_HISTORIES, _FIRST_STREAM
    while more > 0:
        for batch in simulator.batches(
            more, until=period, max_steps=max_steps / BATCHES, stream=stream, outset=outset
        ):
            if (batch.endings == UNFINISHED).any():
                return Chance(math.nan, math.nan, None)
            downtimes = batch.downtimes[~np.isnan(batch.downtimes)]
            outages, steps = outages + len(downtimes), steps + batch.steps
            sums += downtimes.sum(), np.square(downtimes).sum()
        histories, stream = histories + more, stream + 1
        affordable = int(max_steps / steps * histories)
        wanted = _wanted(outages, histories, _SPARE * affordable)
        more = min(math.ceil(1.05 * wanted), 50 * histories, affordable) - histories
        if histories >= min(wanted, 0.9 * affordable):
            break
    if outages < _FEWEST_OUTAGES:
        return Chance(
            float(special.betaincinv(outages + 1, histories - outages, CONFIDENCE)), math.nan, "bound"
        )
    probability, (downtime, squares) = outages / histories, sums / histories
    variances = np.array([probability * (1 - probability), max(squares - downtime**2, 0)]) / histories
    return Chance(probability, float(downtime), "simulated", *np.sqrt(variances).tolist())


def _wanted(outages: int, histories: int, spare: float) -> float:
    """By the estimate and by Laplace's rule of succession, which has not yet ruled out what was not seen."""
    estimates = np.array([outages / histories, (outages + 1) / (histories + 2)])
    needed = estimates * (1 - estimates) / (ACCURACY * np.maximum(estimates, LEAST_AIMED_AT)) ** 2
    enough = _RARE_HISTORIES if estimates[0] < LEAST_AIMED_AT else _COMMON_HISTORIES
    return max(float(needed.max()) + 1, min(enough, spare))
