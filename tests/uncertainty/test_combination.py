import numpy as np
import pytest
from scipy import stats

from sojourn.uncertainty.combination import combined


def ends(*moves):
    return combined(np.array(moves, float)[..., None]).ends.ravel()


def test_one_source_keeps_its_ends_whichever_way_it_moves_the_figure():
    assert ends([-1, 3]) == pytest.approx([-1, 3])
    assert ends([3, -1], [0, 0]) == pytest.approx([-1, 3])


def test_even_sources_add_in_squares():
    found = combined(np.array([[[-3.0], [3]], [[4], [-4]]]))
    assert found.ends.ravel() == pytest.approx([-5, 5])
    assert found.shares.ravel() == pytest.approx([0.36, 0.64])


@pytest.mark.parametrize("shapes", [[3] * 10, [2, 40], [1, 5, 5]])
def test_skew_sources_give_nearly_the_quantiles_of_their_sum(shapes):
    found = sum(shapes) + ends(*(np.subtract(stats.gamma(each).interval(0.95), each) for each in shapes))
    assert stats.gamma(sum(shapes)).cdf(found) == pytest.approx([0.025, 0.975], abs=0.006)


def test_an_open_end_stays_open_and_leaves_the_other_finite():
    assert ends([-3, np.inf], [-4, 4]) == pytest.approx([-5, np.inf])
