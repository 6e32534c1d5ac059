import math

import mpmath
import numpy as np
import pytest
from scipy import integrate

from sojourn.models.mixture.mixture import Mixture
from sojourn.plant.equipment import Life
from sojourn.plant.lifetime import Lifetimes, log_of
from structures import lifetime_of, random_plant


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def single(life):
    return lifetime_of({"a": (life, 1)}, {"top": (1, "a")})


@pytest.mark.parametrize("shape", [0.01, 0.05, 0.3, 1, 2, 20, 500, 1e5])
@pytest.mark.parametrize("rate", [1e-12, 1, 1e9])
def test_weibull_lifetimes_from_very_heavy_to_very_sharp(shape, rate):
    life = single(Life(rate, shape))
    with mpmath.workdps(50):
        first, second = (mpmath.gamma(1 + mpmath.mpf(order) / shape) for order in (1, 2))
        expected = float(first / rate), float(mpmath.sqrt(second - first**2) / rate)
    assert life.moments == close(expected, 1e-9)
    risk_time = Mixture([life]).risk_time(np.ones(1), 0.05)
    assert risk_time == close((-math.log(0.95)) ** (1 / shape) / rate)


@pytest.mark.parametrize(
    ("needed", "copies"), [(1, 100_000), (50_000, 100_000), (100_000, 100_000), (2990, 3000)]
)
def test_order_statistics_of_many_copies(needed, copies):
    spacings = 1 / np.arange(needed, copies + 1)
    life = lifetime_of({"a": (1, copies)}, {"top": (needed, "a")})
    assert life.moments == close((spacings.sum(), math.sqrt(spacings @ spacings)))


@pytest.mark.parametrize("slow", [1e-3, 1e-9, 1e-100])
def test_rates_many_orders_apart(slow):
    life = lifetime_of({"a": (1e6, 1), "b": (slow, 1)}, {"top": (1, "ab")})
    mean = 1e-6 + 1 / slow - 1 / (1e6 + slow)
    assert life.moments == close((mean, math.sqrt(2e-12 + 2 / slow**2 - 2 / (1e6 + slow) ** 2 - mean**2)))


def test_a_cliff_anywhere_in_a_smooth_lifetime():
    """So many places that some fall near a panel's end, where a rule without end nodes misses them."""
    for cliff in [0.01, 0.693, 3, *np.geomspace(0.05, 12, 100)]:
        life = lifetime_of({"a": (1, 1), "b": (Life(1 / cliff, 1e12), 1)}, {"top": (2, "ab")})
        mean = -math.expm1(-cliff)
        assert life.moments == close((mean, math.sqrt(2 * (mean - cliff * math.exp(-cliff)) - mean**2)), 1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_random_weibull_structures_agree_with_scipy(seed):
    life = Lifetimes(random_plant(seed, weibull=True)).of("on", 1)
    starts = np.array([0, 0.05, 0.5])
    expected = integrate.tanhsinh(
        lambda times: life.probabilities(log_of(times.ravel()))[0].reshape(times.shape),
        starts,
        5000,
        minlevel=7,
    ).integral
    assert life.moments.mean == close(expected[0], 1e-8)
    assert life.mean_beyond(starts) == pytest.approx(expected, abs=1e-8 * expected[0])


def test_a_part_of_rate_0_never_fails():
    blocks = {"a": (0, 1), "b": (2, 1)}
    assert lifetime_of(blocks, {"top": (2, "ab")}).moments == close((0.5, 0.5))
    lasting = lifetime_of(blocks, {"top": (1, "ab")})
    assert lasting.moments == (math.inf, math.inf)
    assert np.array(lasting.probabilities(log_of(np.array([0, 1e300])))).tolist() == [[1, 1], [0, 0]]


def test_a_mean_past_the_range_of_numbers_is_infinite():
    assert single(Life(1, 0.001)).moments == (math.inf, math.inf)


@pytest.mark.parametrize("permitted", [1e-30, 1e-6, 0.5, 1 - 1e-13])
def test_risk_time_at_extreme_permitted_risks(permitted):
    mixture, expected = Mixture([single(2)]), -math.log1p(-permitted) / 2
    assert mixture.risk_time(np.ones(1), permitted) == close(expected)
    assert mixture.risk_times(np.ones(1), np.array([0.1, permitted]))[1] == close(expected)


def test_many_mixes_at_once():
    rates = np.array([1e-4, 1, 300])
    mixture = Mixture([*map(single, rates), None])
    mixes = np.random.default_rng(0).dirichlet([0.3] * 4, 2000)
    mixes[0] = [0.5, 0.5, 0, 0]
    times = mixture.risk_times(mixes, 0.05)
    reached = mixes[:, 3] < 0.95
    assert np.isfinite(times).tolist() == reached.tolist() and not reached.all()
    assert (mixes[reached, :3] * -np.expm1(-np.outer(times[reached], rates))).sum(axis=1) == close(0.05)
    assert mixture.mean(mixes[:2]) == close([5000.5, math.inf])
    up, down = mixture.probabilities(mixes, np.array([0, 2.0]))
    assert down == close(mixes[:, :3] @ -np.expm1(-np.outer(rates, [0, 2])))
    assert up + down == close(1)
