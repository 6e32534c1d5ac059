"""The small form of benchmarks/calibration.py. Its bounds allow for the few logs."""

import numpy as np
import pandas as pd
import pytest

from check_trials import doubling_caught, false_alarms
from coverage_trials import MODEL_FIGURES, OPERATION_FIGURES, trials
from known_plants import INTERVAL_PLANTS, PLANTS, SOUND_PLANTS

pytestmark = pytest.mark.slow


def faults(rows, factor=1.0):
    """Of the models' intervals, once made so many times as wide.

    The errors are measured in half widths, of which a right interval has 1.96 standard errors.
    """
    rows = rows[rows["figure"].isin(MODEL_FIGURES)]
    errors = np.log(rows["truth"] / rows["estimate"]) / (factor * np.log(rows["high"] / rows["low"]) / 2)
    width = float(1 / (1.96 * np.sqrt(np.mean(errors.to_numpy() ** 2))))
    return ["too narrow"] * (not width > 0.8) + ["too wide"] * (width > 1.3)


def test_intervals_are_neither_too_narrow_nor_too_wide():
    rows = pd.concat(trials(INTERVAL_PLANTS[name], 400, logs=15) for name in ("exponential", "censored"))
    assert [faults(rows, factor) for factor in (2 / 3, 1, 3 / 2)] == [["too narrow"], [], ["too wide"]]
    operation = rows[rows["figure"].isin(OPERATION_FIGURES)]
    assert 0.92 <= operation["truth"].between(operation["low"], operation["high"]).mean() <= 0.98


def test_checks_raise_few_false_alarms():
    rates = sum(false_alarms(SOUND_PLANTS[name], 500, logs=100) for name in ("terminal", "glimpses")) / 2
    assert rates["rejected"].between(0.015, 0.09).all()


@pytest.mark.parametrize("name", ["terminal", "censored"])
def test_a_doubled_mean_sojourn_is_caught(name):
    assert doubling_caught(PLANTS[name], 500, logs=40, recent=0.5) >= 0.8
