import math

import numpy as np
import pytest
from scipy import stats

from sojourn.models.renewal import Cycle, mean_beyond_curve
from sojourn.tables.lifetimes import LIFETIMES, RISK_CURVE
from sojourn.tables.output import Output
from sojourn.tables.renewal import (
    AVAILABILITY,
    INTERVAL_AVAILABILITY,
    RENEWAL_COUNTS,
    RENEWAL_DISTRIBUTIONS,
    RENEWAL_TIMES,
)
from structures import codes, run, study_of

RENEWAL = {"mean": 0.1, "sd": 0.05, "interval": 0.7}


def available(means, shares, switching=None, **sections):
    given = {"switching_lifetimes": switching or Output(), "maintained": Output()}
    return run("availability", study_of(means, **sections), shares, **given)


def switching_rows(law, mean, **more):
    keys = {"scenario": "current", "model": "ageing", "level": 1}
    times = np.append(0, np.geomspace(law.ppf(1e-4), law.isf(1e-4), 150))
    curve = [{**keys, "time": time, "reliability": law.sf(time)} for time in times]
    return Output.of({LIFETIMES: [{**keys, "mean": mean, "sd": law.std(), **more}], RISK_CURVE: curve})


@pytest.mark.parametrize("event", ["failure", "renovation"])
def test_the_formulas_agree_with_a_simulated_plant(event):
    rng, cycle = np.random.default_rng(1), Cycle(2, 1, 1, 0.5)
    lives, renovations = rng.gamma(4, 0.5, (8000, 260)), rng.gamma(4, 0.25, (8000, 260))
    times = np.cumsum(lives + renovations, axis=1) - (event == "failure") * renovations
    means, variances = cycle.time_to(event, np.array([1.0, 50]))
    assert means == pytest.approx(times[:, [0, 49]].mean(axis=0), rel=0.02)
    assert variances == pytest.approx(times[:, [0, 49]].var(axis=0), rel=0.06)
    counts, numbers = (times <= 600).sum(axis=1), np.arange(190.0, 211)
    mean, variance = cycle.count_by(event, 600)
    assert mean == pytest.approx(counts.mean() + 0.43, abs=0.15)  # the long-run formula omits this constant
    assert variance == pytest.approx(counts.var(), rel=0.06)
    assert cycle.count_probability(event, numbers, 600) == pytest.approx(
        (counts[:, None] == numbers).mean(0), abs=0.01
    )
    assert cycle.probability_reached(event, numbers, 600) == pytest.approx(
        (counts[:, None] >= numbers).mean(0), abs=0.02
    )


def test_every_scenario_and_model_gets_its_figures():
    law = stats.gamma(2, scale=0.5)
    switching = switching_rows(law, 1.0, method="simulated", standard_error=0.01)
    bounds = {"a": [0.1, 1], "b": [0, 1]}
    output = available({"a": 1, "b": 3}, [0.5, 0.5], switching, renewal=RENEWAL, optimize={"bounds": bounds})
    rows = output[AVAILABILITY]
    assert (rows["scenario"] + " " + rows["model"]).tolist() == [
        "current mixture",
        "optimal mixture",
        "current ageing",
    ]
    assert rows["availability"].tolist() == pytest.approx([2 / 2.1, 2.8 / 2.9, 1 / 1.1])
    assert rows["standard_error"][2] == pytest.approx(1.005 / 1.105 - 0.995 / 1.095, rel=1e-3)
    exact = [(p * math.exp(-0.7) + (1 - p) * 3 * math.exp(-0.7 / 3)) / (3.1 - 2 * p) for p in (0.5, 0.1)]
    assert rows["interval_availability"][:2].tolist() == pytest.approx(exact, rel=1e-11)
    assert rows["interval_availability"][2] == pytest.approx(
        1.7 * math.exp(-1.4) / 1.1, abs=rows["interval_error"][2]
    )
    assert rows["interval_error"][2] < 2e-4 and rows["interval_error"][:2].isna().all()
    at_once = output[INTERVAL_AVAILABILITY].query("interval == 0")["interval_availability"]
    assert at_once.tolist() == pytest.approx(rows["availability"].tolist())
    sums = output[RENEWAL_DISTRIBUTIONS].groupby(["scenario", "model", "renovation", "event", "time"])
    assert sums["count_probability"].sum().tolist() == pytest.approx([1] * 90, abs=1e-4)


@pytest.mark.parametrize("shape", [0.4, 1, 8])
def test_the_integral_of_a_curve_is_within_its_stated_error(shape):
    law = stats.weibull_min(shape)
    curve, starts = switching_rows(law, law.mean())[RISK_CURVE], np.array([0.01, 0.5, 1, 3, 400])
    found, errors = mean_beyond_curve(
        curve["time"].to_numpy(), curve["reliability"].to_numpy(), law.mean(), starts
    )
    expected = law.mean() * stats.gamma(1 / shape).sf(starts**shape)
    assert (abs(found - expected) <= errors).all() and errors.max() < 0.003 * law.mean()


def test_a_curve_that_misses_its_mean_is_marked():
    output = available({"a": 1}, [1], switching_rows(stats.expon(), 1.2), renewal=RENEWAL)
    assert "'current ageing'" in codes(output)["interval_availability_rough"].message


def test_without_renewal_no_availability_is_claimed():
    output = available({"a": 2}, [1])
    row = output[AVAILABILITY].iloc[0]
    assert row[["availability", "renovation_rate", "interval_availability"]].isna().all()
    assert row[["failure_rate", "failure_variance_rate"]].tolist() == pytest.approx([0.5, 0.5])
    assert set(output[RENEWAL_COUNTS]["renovation"]) == {"ignored"} and output[INTERVAL_AVAILABILITY].empty
    assert set(codes(output)) == {"no_renewal", "few_renewals"}


def test_an_infinite_mean_is_explained():
    output = available({"a": 2, "off": None}, [0.5, 0.5], renewal=RENEWAL)
    assert output[AVAILABILITY].loc[0, ["availability", "failure_rate"]].tolist() == [1, 0]
    assert list(codes(output)) == ["renewal_without_end"] and output[RENEWAL_TIMES].empty


@pytest.mark.parametrize("mean", [1e-25, 1e-7, 1e9])
def test_the_tables_stay_small_and_whole(mean):
    output = available({"a": mean}, [1], renewal={"mean": mean / 10})
    for table in (RENEWAL_TIMES, RENEWAL_COUNTS, RENEWAL_DISTRIBUTIONS):
        assert 0 < output[table]["model"].value_counts().max() <= 1500 and output[table].notna().all(
            axis=None
        )
    assert output[RENEWAL_COUNTS]["mean"][9] == pytest.approx(1 / mean)
