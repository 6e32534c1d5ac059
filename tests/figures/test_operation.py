"""The operation figures of Kołowrocki's and Soszyńska-Budny's oil terminal: printed, and corrected."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from operation_runs import Run
from places import DATA
from sojourn.distributions.pearson import join, joined_bins
from sojourn.study.loading import load_study
from sojourn.study.operation import Fits
from sojourn.tables.operation import SOJOURN_HISTOGRAMS

SEEN_OF_EIGHT = ["z1", "z5", "z6", "z7", "z8"]


@cache
def experts(name):
    return Run(study=load_study(DATA / name))


@cache
def terminal(bins=None):
    log = pd.concat(map(pd.read_parquet, sorted((DATA / "oil-terminal/logs").glob("*.parquet"))))
    log = log.sort_values("unit", kind="stable").assign(realization=1, censored=False)
    return Run(log, load_study(DATA / "oil-terminal").model_copy(update={"fits": Fits(bins=bins)}))


def near(values, within):
    return pytest.approx(values, abs=within)


def test_five_states_shares():
    shares = experts("five-states").states.limit_probability.tolist()
    assert shares == near([0.018173, 0.229852, 0.095389, 0.007111, 0.649476], 5e-7)
    # The paper rounds on the way, so its third digit is off.
    assert shares == near([0.018, 0.228, 0.095, 0.007, 0.652], 0.003)


def test_eight_states_visits():
    visits = experts("eight-states").states.embedded_probability[SEEN_OF_EIGHT].tolist()
    assert visits == near([0.394840, 0.116580, 0.038263, 0.427363, 0.022953], 5e-7)
    assert visits[:3] == near([0.396, 0.116, 0.038], 0.0012)
    assert np.abs(np.subtract(visits[3:], [0.435, 0.015])).min() > 0.007


def test_eight_states_shares():
    shares = experts("eight-states").states.limit_probability
    assert shares[SEEN_OF_EIGHT].tolist() == near([0.339979, 0.105354, 0.017465, 0.515665, 0.021537], 5e-7)
    assert shares[SEEN_OF_EIGHT].tolist() == near([0.34, 0.10, 0.02, 0.53, 0.01], 0.015)
    assert shares[["z2", "z3", "z4"]].tolist() == [0, 0, 0]


def test_seven_states_counts_and_first_states():
    run = terminal()
    assert run.transitions["count"].groupby("from_state").sum().tolist() == [45, 5, 1, 1, 43, 21, 33]
    assert (41 * run.states.initial_probability).tolist() == pytest.approx([14, 2, 0, 0, 9, 8, 8])


def test_seven_states_last_row_follows_its_counts():
    row = terminal().transitions.probability["z7"].tolist()
    assert row == pytest.approx([17 / 33, 2 / 33, 7 / 33, 7 / 33])
    assert row != near([0.516, 0.064, 0.226, 0.194], 0.01)


def test_seven_states_mean_sojourns():
    means = terminal().states.mean_sojourn.tolist()
    assert means == near([1609.99, 2640, 575, 380, 789.23, 475.76, 1497.16], 0.005)
    assert [means[0], means[4]] == pytest.approx([1610.52, 789.35], rel=5e-4)


def test_seven_states_shares_and_days_a_year():
    states = terminal().states
    shares, days = states.limit_probability.tolist(), (365 * states.total_time).tolist()
    assert shares == near([0.3916, 0.0601, 0.0031, 0.0022, 0.2003, 0.0600, 0.2827], 5e-5)
    assert shares == near([0.395, 0.060, 0.003, 0.002, 0.200, 0.058, 0.282], 0.004)
    assert days == near([142.9, 21.9, 1.1, 0.8, 73.1, 21.9, 103.2], 0.05)
    assert days == near([144, 22, 1, 1, 73, 21, 103], 1.1)


def test_the_published_sample():
    bins = terminal().rows(SOJOURN_HISTOGRAMS, "z1", "z5")
    assert terminal().transitions.mean_sojourn["z1", "z5"] == 1999.375
    assert (bins.high - bins.low).tolist() == [1291.25] * 5
    assert bins["count"].tolist() == [13, 5, 1, 3, 2]


@pytest.mark.parametrize(
    ("bins", "edges", "masses"),
    [(None, [0, 0, 2582.5, 6456.25], [0, 0.75, 0.25]), (4, [0, 0, 1721.67, 6886.67], [0, 0.625, 0.375])],
)
def test_both_published_chimneys(bins, edges, masses):
    law = json.loads(terminal(bins).fits("z1", "z5").parameters["chimney"])
    assert law == {"family": "chimney", "edges": near(edges, 0.005), "masses": masses}


def test_pearsons_test_of_the_first_chimney():
    counts = terminal().rows(SOJOURN_HISTOGRAMS, "z1", "z5")["count"].to_numpy()
    chimney = terminal().fits("z1", "z5").loc["chimney"]
    assert join(counts, joined_bins(counts)).tolist() == [13, 5, 6]
    assert (round(chimney.statistic, 4), chimney.dof, chimney.verdict) == (3.5556, 2, "accepted")
    assert round(chimney["mean"]) == 2098
