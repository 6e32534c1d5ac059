import numpy as np
import pytest
from scipy import optimize, special, stats

from sojourn.learning.weibull import Ages, fit_weibull, plot_points


def ages(age, failed, entry=0, parts=1):
    return Ages(*np.broadcast_arrays(*(np.array(each, float) for each in (entry, age, parts, failed))))


def watched(seed, size, shape, late=True):
    """Lives of scale 10, seen only if they outlast their entry, and then for a while."""
    rng = np.random.default_rng(seed)
    life, entry = 10 * rng.weibull(shape, size), late * rng.uniform(0, 10, size) * (rng.random(size) < 0.7)
    end = entry + rng.uniform(0, 15, size)
    seen = life > entry
    return ages(np.minimum(life, end)[seen], (life < end)[seen], entry[seen])


def log_likelihood(data, scale, shape):
    survived = stats.weibull_min.logsf([data.age, data.entry], shape, scale=scale)
    hazards = stats.weibull_min.logpdf(data.age, shape, scale=scale) - survived[0]
    return data.failures @ hazards + data.parts @ (survived[0] - survived[1])


@pytest.mark.parametrize("shape", [0.6, 1, 3.5])
def test_a_censored_fit_is_scipys(shape):
    data = watched(1, 200, shape, late=False)
    fit, censored = fit_weibull(data), stats.CensoredData.right_censored(data.age, data.failures == 0)
    peer_shape, _, peer_scale = stats.weibull_min.fit(censored, floc=0)
    assert (fit.scale.value, fit.shape.value) == pytest.approx((peer_scale, peer_shape), rel=1e-4)
    assert 1 / fit.rate.value == pytest.approx(stats.weibull_min.mean(peer_shape, scale=peer_scale), rel=1e-4)


@pytest.mark.parametrize(("size", "shape"), [(25, 0.8), (300, 2.5)])
def test_each_interval_ends_where_the_profile_likelihood_has_dropped_by_the_cut(size, shape):
    data = watched(2, size, shape)
    fit = fit_weibull(data)
    top = log_likelihood(data, fit.scale.value, fit.shape.value)
    laws = {
        "scale": lambda end, free: (end, free),
        "shape": lambda end, free: (10 * free, end),
        "rate": lambda end, free: (1 / end / special.gamma(1 + 1 / free), free),
    }

    def drop(key, end):
        def loss(free):
            return -log_likelihood(data, *laws[key](end, np.exp(free)))

        return top + optimize.minimize_scalar(loss, bounds=(-3, 3)).fun

    for key in laws:
        assert [drop(key, end) for end in getattr(fit, key)] == pytest.approx([0, 1.9207, 1.9207], abs=0.01)


def test_counts_stand_for_repeated_rows_and_the_unit_of_time_does_not_matter():
    data, counts = watched(3, 40, 2), np.random.default_rng(0).integers(1, 4, 40)
    counts = counts[: len(data.age)]
    repeated = fit_weibull(Ages(*(np.repeat(column, counts) for column in data)))
    counted = fit_weibull(Ages(data.entry * 1e200, data.age * 1e200, counts, counts * data.failures))
    assert counted.shape == pytest.approx(repeated.shape, rel=1e-6)
    assert np.divide(counted.scale, 1e200) == pytest.approx(repeated.scale, rel=1e-6)


@pytest.mark.parametrize(
    "data",
    [
        ages([], []),
        ages([1, 2, 3], 0),
        ages([1, 2, 3, 4], 1),
        ages([7] * 20, 1),
        ages([100.1, 100.2, 100.3, 100.4, 100.5], 1, entry=100),
        ages(np.full(9, 1e9), 1, entry=np.nextafter(1e9, 0)),
    ],
    ids=["none", "no failure", "few", "all alike", "a narrow window", "no window"],
)
def test_no_shape_is_given_where_the_data_cannot_bound_it(data):
    assert fit_weibull(data) is None


def test_complete_lives_are_plotted_at_their_mean_ranks():
    data = ages([5, 1, 4, 2, 3], 1)
    assert plot_points(data, fit_weibull(data)).probability == pytest.approx(np.arange(1, 6) / 6)


def test_the_points_allow_for_late_entry():
    data = watched(4, 20_000, 2.5)
    data = Ages(*(column[data.entry > 4] for column in data))
    points = plot_points(data, fit_weibull(data))
    assert points.probability == pytest.approx(stats.weibull_min.cdf(points.age, 2.5, scale=10), abs=0.03)
    at = points.age[100]
    assert points.at_risk[100] == ((data.entry < at) & (at <= data.age)).sum()
