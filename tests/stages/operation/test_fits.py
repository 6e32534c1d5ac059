import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fit_trials import false_alarms, sample_of
from operation_runs import Run, shuttle
from sojourn.distributions.families import CONTINUOUS, law_from
from sojourn.distributions.goodness_of_fit import EmpiricalCdf, pearson_each
from sojourn.distributions.histogram import MOST_BINS, histogram
from sojourn.distributions.likelihood import Exponential
from sojourn.distributions.pearson import join, joined_bins, pearson_test
from sojourn.distributions.samples import Batch, Sample, size_cap
from sojourn.distributions.selection import assess_all, best, fit_all
from sojourn.tables.operation import (
    SOJOURN_FITS,
    SOJOURN_HISTOGRAMS,
    STATE_DISTRIBUTIONS,
    TRANSITION_DISTRIBUTIONS,
)


def drawn(size, seed=1):
    return np.random.default_rng(seed).lognormal(2, 0.5, size)


@pytest.mark.parametrize(("size", "count"), [(2, 2), (6, 2), (7, 3), (500, 22), (50_000, MOST_BINS)])
def test_histograms_agree_with_numpy(size, count):
    values = drawn(size) + 50
    bins, width = histogram(values), np.ptp(values) / (count - 1)
    assert bins.edges == pytest.approx(values.min() - width / 2 + width * np.arange(count + 1))
    assert bins.counts.tolist() == np.histogram(values, bins.edges)[0].tolist()


def test_a_value_on_an_edge_goes_to_the_bin_above():
    assert histogram(np.arange(8) * 0.1, bins=8).counts.tolist() == [1] * 8


@pytest.mark.parametrize(
    ("counts", "joined"),
    [
        ([1, 2], [3]),
        ([4, 3], [7]),
        ([4, 4], [4, 4]),
        ([1, 0, 3, 9, 2, 2, 1, 0], [4, 9, 5]),
        ([0, 0, 5, 0], [5]),
    ],
)
def test_bins_join_from_the_left(counts, joined):
    assert join(np.array(counts), joined_bins(np.array(counts))).tolist() == joined


def test_pearson_agrees_with_scipy():
    law = stats.expon(scale=2)
    test = pearson_test(np.arange(1.0, 7), np.array([20, 2, 7, 5, 1]), law.cdf, fitted=1)
    wanted = stats.chisquare([20, 9, 6], 35 * np.diff(law.cdf([0, 2, 4, np.inf])), ddof=1)
    assert (test.statistic, test.dof, test.p_value) == pytest.approx((wanted.statistic, 1, wanted.pvalue))


def test_with_censoring_the_expected_counts_come_from_exposure():
    sample = Sample(np.array([0, 1, 1, 2, 5, 6, 7, 8.0]), np.array([3, 20.0]), np.array([1, 0.5]), bins=3)
    test = pearson_each(Exponential(np.array([0.2])), Batch.of([sample]), censored=True)
    expected = 0.2 * np.array([4 + 4 * 4 + 3 + 0.5 * 4, 10 + 0.5 * 16])
    assert (test.statistic[0], test.dof[0]) == pytest.approx((((4 - expected) ** 2 / expected).sum(), 1))


@pytest.mark.parametrize(("size", "within"), [(50, 1e-12), (30_000, 5e-4)])
def test_the_cdf_gap_is_kolmogorovs(size, within):
    values, law = drawn(size).round(2), Exponential(0.1)
    assert EmpiricalCdf.of(sample_of(values)).gap(law) == pytest.approx(
        stats.kstest(values, law.cdf).statistic, abs=within
    )


def test_only_the_largest_samples_are_cut_to_meet_a_budget():
    assert [size_cap([10, 500, 90], budget, least=20) for budget in (1000, 300, 110, 30)] == [
        500,
        200,
        50,
        20,
    ]


@pytest.mark.parametrize("family", [family.name for family in CONTINUOUS])
@pytest.mark.slow
def test_calibrated_tests_raise_3_to_7_percent_false_alarms(family):
    assert 0.03 <= false_alarms(family, size=100, trials=1_200)[1] <= 0.07


def test_calibration_holds_under_censoring():
    assert 0.03 <= false_alarms("exponential", size=100, trials=1_000, censored=True)[1] <= 0.07


def test_the_true_family_is_chosen_and_wrong_ones_are_rejected():
    run = Run(shuttle(drawn(1_500, seed=2)))
    fits = run.fits()
    assert run.chosen().name == "lognormal"
    assert set(fits.verdict[["exponential", "uniform", "chimney"]]) == {"rejected"}
    assert (fits.bootstrap_p_value[["exponential", "uniform"]] < 0.05).all()


def test_a_parameter_that_the_data_do_not_need_is_seldom_chosen():
    samples = [sample_of(row) for row in np.random.default_rng(4).exponential(3, (40, 200))]
    fitted = fit_all(samples)
    chosen = list(map(best, samples, fitted, assess_all(samples, fitted, 0.05, seed=1)))
    assert chosen.count("exponential") >= 25


def test_a_histogram_and_its_law_can_be_drawn_from_the_tables():
    run = Run(shuttle(drawn(400)), fits={"family": "chimney"})
    bins, curve = run.rows(SOJOURN_HISTOGRAMS), run.rows(TRANSITION_DISTRIBUTIONS)
    assert bins["count"].sum() == 400
    assert bins.density @ (bins.high - bins.low) == pytest.approx(1)
    assert np.trapezoid(curve.density, curve.time) == pytest.approx(1)
    assert curve.time.max() >= bins.high.max()


def test_where_no_family_passes_the_durations_themselves_are_used():
    values = np.concatenate([drawn(150), drawn(150) + 60, drawn(150) + 150])
    run = Run(shuttle(values))
    assert run.chosen().name == "empirical"
    assert run.process.laws[0, 1].quantile(np.array([0, 1])) == pytest.approx([values.min(), values.max()])
    assert "'a -> b'" in run.message("no_family_passes")


def test_a_law_read_off_the_histogram_is_not_chosen_where_many_are_censored():
    values = np.random.default_rng(2).uniform(0, 20, 300)
    unread = ("exponential", "weibull", "gamma", "lognormal", "empirical")
    log = shuttle(values, censored=np.full(100, 0.001))
    assert Run(log).chosen().name not in unread
    assert Run(log, censoring="adjust").chosen().name in unread


def test_a_huge_sample_is_cut_down_and_gets_the_size_of_its_misfit():
    rng = np.random.default_rng(3)
    values = np.where(rng.random(500_000) < 0.01, rng.uniform(20, 25, 500_000), rng.exponential(10, 500_000))
    run = Run(
        pd.DataFrame(
            {"realization": 1, "state": "a", "next_state": "b", "duration": values, "censored": False}
        )
    )
    fits = run.fits()
    assert run.transitions.mean_sojourn["a", "b"] == pytest.approx(values.mean(), rel=1e-12)
    assert fits.verdict[["exponential", "uniform"]].tolist() == ["rejected but close", "rejected"]
    assert fits.sample_size["exponential"] == 400_000
    assert "random sample" in fits.note["exponential"]
    bins, law = run.table(SOJOURN_HISTOGRAMS), law_from(json.loads(fits.parameters["exponential"]))
    edges = np.append(bins["low"], bins["high"].iloc[-1])
    on_the_fitted_sample = pearson_test(edges, bins["count"].to_numpy(), law.cdf, fitted=1)
    assert fits.statistic["exponential"] == pytest.approx(float(on_the_fitted_sample.statistic), rel=1e-9)
    assert {"fits_sampled", "bootstrap_sampled"} <= set(run.severity)
    assert "off by at most" in run.message("no_family_passes")
    assert len(json.loads(run.chosen().parameters)["values"]) <= 1_000


@pytest.mark.parametrize(
    ("values", "verdict", "family"),
    [
        ([7], "too few data", "empirical"),
        ([0], "too few data", "empirical"),
        ([10, 10, 10], "too few data", "empirical"),
        ([0, 2, 3, 5], "too few data", "empirical"),
        ([10] * 50, "no spread", "fixed"),
        ([0.3, 0.1 + 0.2] * 25, "no spread", "fixed"),
    ],
)
def test_degenerate_samples_get_an_honest_verdict(values, verdict, family):
    run = Run(shuttle(values))
    assert set(run.fits().verdict[[family.name for family in CONTINUOUS]]) == {verdict}
    assert run.fits().p_value.isna().all()
    assert (run.chosen().name, run.process.laws[0, 1].mean) == (family, pytest.approx(np.mean(values)))


DURATIONS = st.sampled_from([0, 1e-9, 1, 1.00001, 2, 3, 1e9]) | st.floats(0.001, 100)


@pytest.mark.filterwarnings("error")
@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.lists(DURATIONS, min_size=1, max_size=12), st.integers(1, 6), st.lists(DURATIONS, max_size=3))
@pytest.mark.slow
def test_any_sample_gives_finite_tables_and_laws_that_a_study_takes(values, repeats, censored):
    run = Run(shuttle(values * repeats, censored), censoring="adjust")
    for table in (SOJOURN_FITS, SOJOURN_HISTOGRAMS, TRANSITION_DISTRIBUTIONS, STATE_DISTRIBUTIONS):
        assert not np.isinf(run.table(table).select_dtypes(float)).any(axis=None)
    law = json.loads(run.chosen().parameters)
    again = Run(operation={"transitions": {"a": {"b": {"law": law}}}})
    assert again.transitions.mean_sojourn["a", "b"] == pytest.approx(run.chosen()["mean"])


def test_pins_are_obeyed_and_a_bad_one_is_pointed_out():
    pins = {
        "bins": 6,
        "family": "gamma",
        "transitions": {"a": {"b": {"family": "uniform"}, "c": {"bins": 3}}},
    }
    run = Run(shuttle(drawn(200)), fits=pins)
    assert run.chosen().name == "uniform"
    assert len(run.rows(SOJOURN_HISTOGRAMS)) == 6
    assert "'a -> b'" in run.message("pinned_family_rejected")
    assert "'b -> a'" in run.message("pin_not_fitted")
    assert "'a -> c'" in run.message("pin_not_used")
    assert Run(shuttle(drawn(200)), fits={"family": "empirical"}).chosen().name == "empirical"


def test_results_depend_on_the_seed_but_not_on_the_order_of_rows():
    values = drawn(60)
    first = Run(shuttle(values)).fits()
    pd.testing.assert_frame_equal(first, Run(shuttle(values[::-1])).fits(), check_exact=True)
    assert not first.bootstrap_p_value.equals(
        Run(shuttle(values), simulation={"seed": 2}).fits().bootstrap_p_value
    )
