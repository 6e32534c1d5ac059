import numpy as np
import pytest

from sojourn.learning.repairs import fit_repairs, outlying


def test_each_law_has_its_samples_mean_whatever_the_family():
    rng = np.random.default_rng(2)
    samples = {
        "exponential": rng.exponential(30, 300),
        "lognormal": rng.lognormal(1, 1.5, 400),
        "fixed": np.full(30, 8.0),
        "empirical": rng.choice([0, 1, 8, 200], 3000).astype(float),
    }
    laws = fit_repairs(list(samples.values()), seed=1)
    assert [law.name for law in laws] == list(samples)
    assert [law.mean for law in laws] == pytest.approx([each.mean() for each in samples.values()], rel=1e-12)


def test_a_few_repairs_are_taken_as_exponential():
    laws = fit_repairs([np.array([4.0]), np.array([0, 3.0, 9]), np.array([2.0, 2])], seed=1)
    assert [(law.name, law.mean) for law in laws] == [
        ("exponential", 4),
        ("exponential", 4),
        ("exponential", 2),
    ]


@pytest.mark.parametrize(
    ("durations", "far"),
    [([1, 2, 9], []), ([0, 0, 0, 0, 3], []), ([0.001, 50, 60, 70], []), ([1, 366, 1, 0, 2, 1], [366])],
)
def test_only_what_chance_does_not_explain_is_outlying(durations, far):
    durations = np.array(durations, float)
    assert durations[outlying(durations)].tolist() == far
