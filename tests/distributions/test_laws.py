import json

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from fit_trials import TRUTHS, sample_of
from sojourn.distributions.base import InvalidLaw
from sojourn.distributions.discrete import MOST_ATOMS, Empirical
from sojourn.distributions.families import CONTINUOUS, FAMILIES, law_from, with_mean
from sojourn.distributions.samples import Batch, Sample
from sojourn.study.operation import GivenTransition, Pin

SPECS = TRUTHS | {"fixed": {"value": 3}, "empirical": {"values": [5, 0, 2, 9], "weights": [1, 2, 3, 2]}}
LEVELS = np.linspace(0.001, 0.999, 97)
REFERENCES = {
    "exponential": lambda law: stats.expon(scale=1 / law.rate),
    "weibull": lambda law: stats.weibull_min(law.shape, scale=law.scale),
    "gamma": lambda law: stats.gamma(law.shape, scale=law.scale),
    "lognormal": lambda law: stats.lognorm(law.sigma, scale=np.exp(law.mu)),
    "uniform": lambda law: stats.uniform(law.low, law.high - law.low),
    "triangular": lambda law: stats.triang(
        (law.mode - law.low) / (law.high - law.low), law.low, law.high - law.low
    ),
    "chimney": lambda law: stats.rv_histogram((law.masses[1:], law.edges[1:]), density=False),
}
BY_LIKELIHOOD = ["exponential", "weibull", "gamma", "lognormal"]
every_family = pytest.mark.parametrize("name", FAMILIES)
every_continuous = pytest.mark.parametrize("name", [family.name for family in CONTINUOUS])


def example(name):
    return law_from({"family": name, **SPECS[name]})


@every_family
def test_quantile_is_the_least_time_that_reaches_the_probability(name):
    law = example(name)
    times = law.quantile(LEVELS)
    assert (law.cdf(times) >= LEVELS - 1e-12).all()
    assert (law.cdf(times - 1e-6) < LEVELS).all()
    assert law.cdf(np.array([-1, 1e9])) == pytest.approx([0, 1])
    assert law.upper_quantile(1 - LEVELS) == pytest.approx(times)
    assert law.survival(times) == pytest.approx(1 - law.cdf(times))


@every_family
def test_mean_is_the_area_under_the_survival_curve(name):
    law = example(name)
    corners = law.quantile(np.append(law.kinks, [0, 0.5, 1 - 1e-12]))
    area, _ = integrate.quad(lambda time: 1 - law.cdf(np.array(time)), 0, 1000, points=corners, limit=200)
    assert law.mean == pytest.approx(area, rel=1e-6)


@every_family
def test_samples_follow_the_law(name):
    law = example(name)
    drawn, times = law.sample(np.random.default_rng(1), 20_000), law.quantile(LEVELS)
    assert (drawn[:, None] <= times).mean(axis=0) == pytest.approx(law.cdf(times), abs=0.015)


@every_family
def test_scaling_stretches_time(name):
    law = example(name)
    assert law.scaled(60).quantile(LEVELS) == pytest.approx(60 * law.quantile(LEVELS))
    assert with_mean(law, 7).mean == pytest.approx(7)
    assert with_mean(law, 0).quantile(LEVELS).max() == 0


@every_family
def test_a_fit_finds_the_law_again_and_loads_back_from_text(name):
    law = example(name)
    fitted = FAMILIES[name].fit(sample_of(law.sample(np.random.default_rng(2), 20_000)))
    times = law.quantile(LEVELS)
    assert fitted.cdf(times) == pytest.approx(law.cdf(times), abs=0.025)
    assert law_from(json.loads(json.dumps(fitted.spec()), parse_float=str)).spec() == fitted.spec()


@every_family
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_a_fit_does_not_depend_on_the_unit(name, unit):
    values = np.random.default_rng(3).gamma(2, 5, 50)
    plain, other = (FAMILIES[name].fit(sample_of(values * u, [7 * u, 30 * u])) for u in (1, unit))
    assert other.quantile(LEVELS) / unit == pytest.approx(plain.quantile(LEVELS), rel=1e-5)


@every_continuous
def test_density_is_the_slope_of_the_cdf(name):
    law = example(name)
    times = law.quantile(LEVELS)
    assert law.density(times) == pytest.approx(
        (law.cdf(times + 1e-6) - law.cdf(times - 1e-6)) / 2e-6, rel=1e-5
    )


@every_continuous
def test_a_batch_gives_the_fits_of_its_samples(name):
    rng = np.random.default_rng(4)
    samples = [sample_of(rng.gamma(2, n, n), rng.gamma(2, n, n // 4)) for n in (2, 3, 9, 200, 31)]
    together = FAMILIES[name].fit_each(Batch.of(samples))
    for place, sample in enumerate(samples):
        alone = FAMILIES[name].fit(sample).cdf(sample.completed)
        assert together.cdf(sample.completed[:, None])[:, place] == pytest.approx(alone, abs=1e-6)


@pytest.mark.parametrize("name", REFERENCES)
def test_laws_agree_with_scipy(name):
    law = example(name)
    assert law.quantile(LEVELS) == pytest.approx(REFERENCES[name](law).ppf(LEVELS))


@pytest.mark.parametrize("name", BY_LIKELIHOOD)
def test_far_tails_keep_their_digits(name):
    law, tails = example(name), np.array([1e-20, 1e-100, 1e-290])
    assert REFERENCES[name](law).sf(law.upper_quantile(tails)) == pytest.approx(tails, rel=1e-9, abs=0)
    assert law.survival(law.upper_quantile(tails)) == pytest.approx(tails, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", BY_LIKELIHOOD)
@pytest.mark.parametrize(("shape", "end"), [(0.4, np.inf), (30, np.inf), (0.4, 0.3), (2, 0.4), (30, 1.0)])
def test_no_other_parameters_are_likelier(name, shape, end):
    rng = np.random.default_rng(5)
    times, ends = rng.weibull(shape, 80), end * rng.uniform(0.9, 1.1, 80)
    censored = ends[times > ends]
    sample = Sample(np.sort(times[times <= ends]), censored, rng.uniform(0.2, 1, len(censored)))
    family = FAMILIES[name]
    found = np.array(list(family.fit(sample).parameters().values()))

    def loss(change):
        law = REFERENCES[name](family(*(found * np.exp(change))))
        return -law.logpdf(sample.completed).sum() - sample.weights @ law.logsf(sample.censored)

    start = np.zeros(len(found))
    assert optimize.minimize(loss, start + 0.01, method="Powell").fun > loss(start) - 1e-6


def test_weibull_under_heavy_censoring():
    law = FAMILIES["weibull"].fit(sample_of([1, 2, 3, 4, 5], [6] * 100))
    assert (round(law.scale, 3), round(law.shape, 4)) == (71.832, 1.2155)


def test_trapezia_have_their_knots_at_the_means():
    sample = sample_of([1, 2, 3, 6, 8, 10, 12, 13, 17])
    assert FAMILIES["double_trapezium"].fit(sample).edges == pytest.approx([0, 8, 24])
    assert FAMILIES["quasi_trapezium"].fit(sample).edges == pytest.approx([0, 4, 13, 24])


def test_the_flue_grows_over_neighbours_with_more_than_a_third_as_many():
    values = np.repeat(np.arange(10.0, 17), [5, 4, 12, 6, 5, 0, 9])
    chimney = FAMILIES["chimney"].fit(Sample(values, bins=7))
    assert chimney.edges == pytest.approx([9.5, 11.5, 14.5, 16.5])
    assert chimney.masses * 41 == pytest.approx([9, 23, 9])


def test_a_large_empirical_law_is_compact_and_keeps_mean_spread_and_cdf():
    values = np.sort(np.random.default_rng(6).lognormal(0, 1.5, 100_000))
    law = Empirical.fit(Sample(values))
    assert len(law.values) <= MOST_ATOMS
    assert law.mean == pytest.approx(values.mean(), rel=1e-12)
    assert np.average(law.values**2, weights=law.weights) == pytest.approx(np.mean(values**2), rel=0.005)
    assert law.cdf(values) == pytest.approx(np.arange(100_000) / 100_000, abs=0.001)


@pytest.mark.parametrize(
    ("spec", "path", "words"),
    [
        ({"mean": 1}, (), "`family` is required"),
        ({"family": "weibul"}, ("family",), "'weibul' is not a family"),
        ({"family": "weibull", "scale": 1}, (), "`shape` is missing"),
        ({"family": "weibull", "scale": 1, "shape": 1, "low": 0}, ("low",), "unknown key"),
        ({"family": "weibull", "scale": 1, "shape": 1e-5}, (), "too large"),
        ({"family": "gamma", "scale": "2 h", "shape": 1}, ("scale",), "one number"),
        ({"family": "gamma", "scale": None, "shape": 1}, ("scale",), "one number"),
        ({"family": "lognormal", "mu": 1, "sigma": 0}, ("sigma",), "above 0"),
        ({"family": "exponential", "mean": 1, "rate": 1}, (), "alone"),
        ({"family": "fixed", "value": -1}, ("value",), "negative"),
        ({"family": "uniform", "low": 2, "high": 2}, ("high",), "`fixed`"),
        ({"family": "triangular", "low": 0, "mode": 3, "high": 2}, ("mode",), "between"),
        ({"family": "chimney", "edges": [0, 2, 1, 3], "masses": [0, 1, 0]}, ("edges",), "rising"),
        ({"family": "chimney", "edges": [0, 1, 2, 3], "masses": [0.2, 0.5, 0.2]}, ("masses",), "sum to 0.9"),
        ({"family": "chimney", "edges": [0, 0, 2, 3], "masses": [0.2, 0.6, 0.2]}, ("masses",), "equal edges"),
        ({"family": "Double trapezium", "edges": [0, 1, 2], "heights": [0, 0, 0]}, ("heights",), "no area"),
        ({"family": "empirical", "values": [1, 2], "weights": [1]}, ("weights",), "each value"),
    ],
)
def test_an_impossible_law_names_its_key(spec, path, words):
    with pytest.raises(InvalidLaw, match=words) as caught:
        law_from(spec)
    assert caught.value.path == path


def test_a_study_suggests_the_family_that_was_meant():
    with pytest.raises(ValueError, match="Did you mean 'weibull'"):
        GivenTransition(law={"family": "weibul"})
    with pytest.raises(ValueError, match="Did you mean 'double_trapezium'"):
        Pin(family="Double trapezum")
