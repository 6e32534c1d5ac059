"""The response surface against brute force, on figures that have a formula."""

import numpy as np
import pytest
from scipy import stats

from sojourn.uncertainty.doubts import Doubt
from sojourn.uncertainty.surface import drawn_moves, ends_of, fitted_powers

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # of powers that do not fit
FIGURES = {
    "series life": lambda x: 1 / x.sum(axis=-1),
    "product": lambda x: x.prod(axis=-1),
    "redundant pair": lambda x: x[..., :-1].sum(axis=-1) ** 2 * x[..., -1] ** 2,
}


def interval(figure, estimates, ends, records=None):
    """`ends` is (2, rates)."""
    alone = np.where(np.eye(len(estimates), dtype=bool)[:, None], ends, estimates)
    moves, together = (np.log(figure(each) / figure(estimates))[..., None] for each in (alone, ends))
    doubts = [Doubt("rate", factors, None, records) for factors in (ends / estimates).T]
    return figure(estimates) * np.exp(
        ends_of(drawn_moves(doubts, moves, fitted_powers(moves, together))).ravel()
    )


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.parametrize("sigma", [0.3, 1.4])
def test_lognormal_rates_give_nearly_the_figure_s_own_quantiles(name, sigma):
    law, estimates = stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2)), np.array([3.0, 1, 1, 2])
    low, high = interval(FIGURES[name], estimates, np.outer(law.interval(0.95), estimates))
    figures = FIGURES[name](estimates * law.rvs((100_000, 4), random_state=1))
    assert [np.mean(figures < low), np.mean(figures > high)] == pytest.approx([0.025, 0.025], abs=0.015)


@pytest.mark.parametrize(("name", "rates"), [("series life", 12), ("product", 3)])
@pytest.mark.slow
def test_small_counts_do_not_add_up_to_a_bias(name, rates):
    covered = []
    for counts in np.random.default_rng(1).poisson(3, (150, rates)):
        ends = np.array(stats.gamma(counts + 0.5).interval(0.95))
        low, high = interval(FIGURES[name], counts.clip(0.5), ends, records=1)
        covered.append(low < FIGURES[name](np.full(rates, 3.0)) < high)
    assert 0.9 < np.mean(covered) < 0.995
