import math

import numpy as np
import pytest
from scipy.optimize import linprog

from sojourn.models.mixture.optimization import best_shares, feasible, realizing_sojourns
from sojourn.tables.lifetimes import LIFETIMES, OPTIMAL_TRANSITIONS, OPTIMUM
from structures import codes, run, study_of

MEANS = {"a": 1, "b": 2, "c": 3}


def optimized(bounds, shares, means=MEANS, keep=None, visits=None):
    study = study_of(means, optimize={"bounds": bounds, "keep_mean_sojourn_of": keep})
    return run("optimization", study, shares, visits)


def test_random_cases_agree_with_linprog():
    rng, solved = np.random.default_rng(3), 0
    for _ in range(200):
        size = rng.integers(1, 12)
        means, low = rng.integers(1, 6, size) * 1.0, rng.uniform(0, 1.5 / size, size)
        high = low + rng.uniform(0, 2 / size, size) * (rng.random(size) < 0.8)
        expected = linprog(-means, A_eq=np.ones((1, size)), b_eq=[1], bounds=np.c_[low, high])
        assert feasible(low, high) == expected.success
        if expected.success:
            shares, solved = best_shares(means, low, high), solved + 1
            assert (shares @ means, shares.sum()) == pytest.approx((-expected.fun, 1))
            assert (low <= shares).all() and (shares <= high).all()
    assert 50 < solved < 200


def test_ties_go_to_the_first_and_an_infinite_mean_before_all():
    means = np.array([1, 1 + 1e-14, math.inf])
    assert best_shares(means, np.zeros(3), np.array([1, 1, 0.25])).tolist() == [0.75, 0, 0.25]


@pytest.mark.parametrize("keep", [None, 2])
def test_the_sojourns_give_the_shares(keep):
    shares, visits, sojourns = np.random.default_rng(0).dirichlet(np.ones(6), 3)
    found = realizing_sojourns(shares, visits, sojourns, keep)
    assert found * visits / (found @ visits) == pytest.approx(shares)
    assert found[2] == sojourns[2] if keep else found @ visits == pytest.approx(sojourns @ visits)


def test_a_state_without_bounds_is_held_and_transitions_scale_with_their_state():
    output = optimized({"a": [0.1, 0.6], "b": [0.1, 0.9]}, [0.5, 0.3, 0.2])
    assert output[OPTIMUM]["optimal_probability"].tolist() == pytest.approx([0.1, 0.7, 0.2])
    assert output[OPTIMUM]["optimal_mean_sojourn"].tolist() == pytest.approx([3, 21, 6])
    assert output[OPTIMAL_TRANSITIONS]["optimal_mean_sojourn"].tolist() == pytest.approx([1.5, 4.5])
    assert output[LIFETIMES]["scenario"].tolist() == ["optimal"]
    assert output.metrics["relative_gain"] == pytest.approx(2.1 / 1.7 - 1)
    assert not output.findings


@pytest.mark.parametrize("visits", [[0.5, 0.5, 0], [0.4, 0.4, 0.2]])
def test_a_state_in_which_no_time_is_spent_cannot_be_given_any(visits):
    output = optimized({"a": [0.2, 1], "b": [0.2, 1], "c": [0, 0.5]}, [0.5, 0.5, 0], visits=visits)
    rows = output[OPTIMUM]
    assert rows["optimal_probability"].tolist() == pytest.approx([0.2, 0.3, 0.5, 0.2, 0.8, 0])
    assert rows["reachable"].tolist() == [True, True, False, True, True, True]
    assert math.isnan(rows["optimal_mean_sojourn"][2])
    assert output[LIFETIMES].set_index("scenario")["mean"].to_dict() == pytest.approx(
        {"optimal": 2.3, "attainable": 1.8}
    )
    assert list(codes(output)) == ["unreachable_states"]


def test_rounding_gives_nothing_to_an_unreachable_state():
    bounds = {"a": [0, 1], "b": [0.1, 0.1], "c": [0.2, 0.2], "d": [0, 0.7]}
    output = optimized(bounds, [0, 0.1, 0.2, 0.7], {**MEANS, "d": 4})
    assert set(output[OPTIMUM]["scenario"]) == {"optimal"} and not output.findings


def test_no_attainable_mix():
    output = optimized({"a": [0, 0.4], "b": [0, 0.4], "c": [0, 1]}, [0.5, 0.5, 0])
    assert set(output[OPTIMUM]["scenario"]) == {"optimal"}
    assert "only 0.8 of the time" in codes(output)["unreachable_states"].message


@pytest.mark.parametrize(
    ("bounds", "words"),
    [([0.6, 0.9], "lower bounds (a 0.6) and the present 0.5 of 'b', 'c'"), ([0, 0.3], "sum to 0.8")],
)
def test_bounds_that_cannot_sum_to_1_are_named(bounds, words):
    output = optimized({"a": bounds}, [0.5, 0.3, 0.2])
    (finding,) = output.findings
    assert finding.severity == "error" and words in finding.message and not output.tables


def test_a_visited_state_with_no_share_cannot_set_the_scale():
    output = optimized({"a": [0, 1], "b": [0, 1]}, [0.5, 0.3, 0.2], keep="a")
    assert output[OPTIMUM]["optimal_mean_sojourn"].tolist() == pytest.approx([0, 24, 6])
    assert output[OPTIMUM]["reachable"].all()
    assert set(codes(output)) == {"optimal_sojourn_zero", "mean_sojourn_not_kept"}


def test_bounds_that_exclude_the_present_mix_can_lose():
    output = optimized({"a": [0.8, 1], "c": [0.05, 1]}, [0.1, 0.1, 0.8])
    assert output.metrics["relative_gain"] < 0
    assert codes(output)["current_mix_outside_bounds"].severity == "warning"


def test_a_state_that_needs_nothing_is_filled_first():
    output = optimized({state: [0.1, 0.6] for state in "abc"}, [0.4, 0.3, 0.3], {**MEANS, "a": None})
    assert output[OPTIMUM]["optimal_probability"].tolist() == pytest.approx([0.6, 0.1, 0.3])
    assert "optimal_mean_infinite" in codes(output) and "relative_gain" not in output.metrics
