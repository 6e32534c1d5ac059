import math

import numpy as np
import pytest
from scipy import integrate, stats

from sojourn.learning.rates import GammaRate, count_p_value, drawn_toward, equal_rates_p_value, estimate_rate


@pytest.mark.parametrize(("failures", "value"), [(0, 0.05), (1, 0.1), (40, 4)])
def test_a_rate_has_jeffreys_interval_in_its_chi_squared_form(failures, value):
    ends = stats.chi2.ppf([0.025, 0.975], 2 * failures + 1) / 20
    assert estimate_rate(failures, 10) == pytest.approx((value, *ends))


@pytest.mark.parametrize("error_factor", [1.2, 3, 10])
def test_the_prior_has_the_mean_and_variance_of_the_experts_lognormal_law(error_factor):
    prior = GammaRate.from_expert(0.5, error_factor)
    gamma = stats.gamma(prior.failures, scale=1 / prior.exposure)
    sigma = math.sqrt(math.log(1 + gamma.var() / 0.5**2))
    lognormal = stats.lognorm(sigma, scale=0.5 * math.exp(-(sigma**2) / 2))
    assert (gamma.mean(), lognormal.var()) == pytest.approx((0.5, gamma.var()))
    assert lognormal.ppf(0.95) / lognormal.median() == pytest.approx(error_factor)


def test_the_posterior_is_that_of_bayes_rule():
    prior = GammaRate.from_expert(0.5, 3)
    rates = np.linspace(1e-6, 6, 60_001)
    weights = stats.gamma.pdf(rates, prior.failures, scale=1 / prior.exposure) * stats.poisson.pmf(
        7, 4 * rates
    )
    ends = np.interp([0.025, 0.975], weights.cumsum() / weights.sum(), rates)
    assert estimate_rate(7, 4, prior) == pytest.approx((np.average(rates, weights=weights), *ends), abs=1e-4)


def test_the_vaguest_prior_still_holds_its_mean():
    rate = estimate_rate(0, 1, GammaRate.from_expert(0.5, 1000))
    assert rate.low <= rate.value <= rate.high < 0.5


def test_a_state_is_drawn_toward_the_pooled_rate_by_half_a_failure():
    assert drawn_toward(2, 0, 0).value == 2
    assert drawn_toward(2, 3, 0.75).value == 3.5
    assert drawn_toward(0, 0, 5) == (0, 0, 0)


def test_the_test_of_equal_rates_is_the_g_test_over_the_states_with_exposure():
    expected = stats.power_divergence([12, 0, 9], 21 * np.array([0.3, 0.2, 0.5]), lambda_="log-likelihood")
    assert equal_rates_p_value(np.array([12, 0, 9, 0]), np.array([3, 2, 5, 0])) == pytest.approx(
        expected.pvalue
    )
    assert math.isnan(equal_rates_p_value(np.zeros(2), np.ones(2)))
    assert math.isnan(equal_rates_p_value(np.array([4, 0]), np.array([1, 0])))


def test_a_count_is_held_against_the_poisson_law():
    assert count_p_value(0, 6) == pytest.approx(2 * math.exp(-6))
    assert count_p_value(15, 6) == pytest.approx(2 * stats.poisson.sf(14, 6))
    assert [count_p_value(*each) for each in ((6, 6), (0, 0), (1, 0), (3, math.inf))] == [1, 1, 0, 0]


def test_an_error_factor_widens_that_law():
    sigma = math.log(3) / stats.norm.ppf(0.95)
    means = stats.lognorm(sigma, scale=6 * math.exp(-(sigma**2) / 2))
    tail = integrate.quad(lambda mean: stats.poisson.sf(29, mean) * means.pdf(mean), 0, 2000, points=[30])[0]
    assert count_p_value(30, 6, 3) == pytest.approx(2 * tail, rel=1e-6)
