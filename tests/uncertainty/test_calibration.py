"""The small form of benchmarks/calibration.py. Its bounds allow for the few logs."""

import numpy as np
import pytest

from coverage_trials import LIFETIME_FIGURES, OPERATION_FIGURES, coverage, doubling_caught, false_alarms
from known_plants import PLANTS, SOUND_PLANTS


def test_intervals_cover_the_truth():
    found = [coverage(plant, 500, logs=8) for plant in PLANTS.values()]
    assert np.mean([own[figure] for own in found for figure in LIFETIME_FIGURES]) >= 0.85
    assert 0.92 <= np.mean([own[figure] for own in found for figure in OPERATION_FIGURES]) <= 0.98


def test_checks_raise_few_false_alarms():
    rates = sum(false_alarms(SOUND_PLANTS[name], 500, logs=100) for name in ("terminal", "glimpses")) / 2
    assert rates["rejected"].between(0.015, 0.09).all()


@pytest.mark.parametrize("name", ["terminal", "censored"])
def test_a_doubled_mean_sojourn_is_caught(name):
    assert doubling_caught(PLANTS[name], 500, logs=40, recent=0.5) >= 0.8
