"""How often the tests of sojourn laws reject a true family, on simulated samples."""

import numpy as np

from sojourn.distributions.bootstrap import bootstrap_p_values
from sojourn.distributions.families import CONTINUOUS, law_from
from sojourn.distributions.goodness_of_fit import alike, pearson_each
from sojourn.distributions.samples import Batch, Sample
from sojourn.operation.estimation import CENSORED, group

LEVEL = 0.05
SIZES = (24, 100, 500)
TRUTHS = {
    "exponential": {"mean": 10},
    "weibull": {"scale": 10, "shape": 1.8},
    "gamma": {"scale": 4, "shape": 2.5},
    "lognormal": {"mu": 2, "sigma": 0.5},
    "uniform": {"low": 5, "high": 20},
    "triangular": {"low": 2, "mode": 7, "high": 20},
    "double_trapezium": {"edges": [0, 9.4, 20], "heights": [2, 3, 1]},
    "quasi_trapezium": {"edges": [0, 5, 14, 20], "heights": [2, 3, 1]},
    "chimney": {"edges": [0, 0, 8, 20], "masses": [0, 0.85, 0.15]},
}


def sample_of(completed, censored=()) -> Sample:
    """From durations in any order, with every censored one counted in full."""
    return Sample(np.sort(np.asarray(completed, float)), np.asarray(censored, float), np.ones(len(censored)))


def simulated(family: str, size: int, censored: bool, rng: np.random.Generator) -> Sample:
    """Where `censored`, the state has a second, exponential exit, and about 30% of its sojourns are cut."""
    law = law_from({"family": family, **TRUTHS[family]})
    times = law.sample(rng, size)
    if not censored:
        return sample_of(times)
    times = np.append(times, rng.exponential(law.mean, size // 2))
    ends = rng.exponential(2.5 * law.mean, len(times))
    exits = np.where(times <= ends, np.where(np.arange(len(times)) < size, 1, 2), CENSORED)
    return group(np.zeros(len(times), int), exits, np.minimum(times, ends), 3)[0].sample(1, adjust=True)


def false_alarms(
    name: str, size: int, trials: int, censored: bool = False, seed: int = 1
) -> tuple[float, float, int]:
    """The shares that Pearson's and the calibrated test reject, of the samples that can be tested."""
    family = next(family for family in CONTINUOUS if family.name == name)
    rng = np.random.default_rng(seed)
    samples = [simulated(name, size, censored, rng) for _ in range(trials)]
    plain, calibrated = np.empty((2, trials))
    for places in alike(samples):
        batch = Batch.of([samples[place] for place in places])
        plain[places] = pearson_each(family.fit_each(batch), batch, bool(len(batch.censored))).p_value
        calibrated[places] = bootstrap_p_values(family, [samples[place] for place in places], LEVEL, rng)
    tested = ~np.isnan(calibrated)
    return (
        float(np.mean(plain[tested] <= LEVEL)),
        float(np.mean(calibrated[tested] <= LEVEL)),
        int(tested.sum()),
    )
