"""The oil terminal's lifetimes, optimum, renewal and importance: recomputed values, and the papers' own."""

from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from places import DATA
from sojourn.models.mixture.mixture import Mixture
from sojourn.models.renewal import Cycle
from sojourn.plant.importance import Subject, importances
from sojourn.plant.lifetime import Lifetimes, log_of
from sojourn.study.loading import load_study
from sojourn.tables.lifetimes import LIFETIMES, OPTIMUM
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.mixture import RELIABILITY_TERMS, STATE_LIFETIMES
from sojourn.tables.output import Output
from sojourn.tables.renewal import AVAILABILITY
from stage_runs import evaluate
from structures import run


def shown(text, units=0.5):
    """Numbers that match to so many units of the last digit written."""
    return [
        pytest.approx(float(word), abs=units * 10.0 ** Decimal(word).as_tuple().exponent)
        for word in text.split()
    ]


@cache
def example(name):
    return load_study(DATA / name)


@cache
def result(name, stage):
    return evaluate(stage, example(name), {"sojourns": Output(), "switching_lifetimes": Output()})


def by_state(name, state):
    return result(name, "state_reliability")[STATE_LIFETIMES].query(f"state == '{state}'")


def scenario(name):
    return result("eight-states", "optimization")[LIFETIMES].query(f"scenario == '{name}'")


@pytest.mark.parametrize(
    ("study", "state", "means", "sds"),
    [
        ("seven-states", "z1", "0.363450 0.302040", "0.262632 0.217856"),
        ("seven-states", "z2", "0.805045 0.665079", "0.516491 0.423698"),
        ("seven-states", "z3", "0.307461 0.217138", "0.220179 0.155529"),
        ("seven-states", "z4", "0.206535 0.156093", "0.138259 0.104669"),
        ("eight-states", "z4", "0.079363 0.057463", "0.074332 0.054397"),
    ],
)
def test_lifetime_by_structure(study, state, means, sds):
    assert by_state(study, state)["mean"].tolist() == shown(means)
    assert by_state(study, state)["sd"].tolist() == shown(sds)


def test_pier_route_and_two_of_three():
    plant = example("seven-states").plant
    life = Lifetimes(plant).of("z4", 1)
    assert life.probabilities(log_of(0.1))[0].tolist() == shown("0.766113214745")
    assert [Mixture([life]).risk_time(np.ones(1), 0.05)] == shown("0.040037974173")
    found = importances(plant, {life: 1}, 0.1)
    pipes = [("s1", "pipe_600"), ("s2", "pipe_600"), ("s3_narrow", "pipe_350"), ("s3_wide", "pipe_500")]
    assert [found[Subject(*pipe)].birnbaum for pipe in pipes] == shown(
        "0.07370035 0.20333703 0.23133838 0.20773480"
    )


def test_the_printed_twelve_terms_are_those_of_z4_alone():
    printed = {9.9176: 4, 10.3496: 8, 12.5078: -8, 14.396: -2, 14.8282: -4, 16.9864: 4}
    printed |= {11.0422: -2, 11.4742: -4, 13.6324: 4, 15.5208: 1, 15.9528: 2, 18.111: -2}
    terms = result("seven-states", "state_reliability")[RELIABILITY_TERMS].query(
        "state == 'z4' and level == 1"
    )
    assert terms["coefficient"].tolist() == [printed[rate] for rate in sorted(printed)]
    assert terms["rate"].tolist() == pytest.approx(sorted(printed), abs=1.1e-3)  # it has 2.5902 for 2.5892
    assert [sum(factor / rate for rate, factor in printed.items())] == shown("0.2066")


def test_five_states():
    rows = result("five-states", "risk")[LIFETIMES]
    assert rows["mean"].tolist() == shown("0.399918 0.309009")
    assert rows["sd"].tolist() == shown("0.371680 0.307000")
    assert rows["risk_time"].tolist() == shown("0.059578 0.0425")
    assert [by_state("five-states", "z1")["sd"].iloc[1]] == shown("0.217856")
    assert [by_state("five-states", "z5")["sd"].iloc[0]] == shown("0.181630")


def test_five_states_as_printed():
    """The paper rounds as it goes, so its last digit is not quite that of the result."""
    rows = result("five-states", "risk")[LIFETIMES]
    assert rows["mean"].tolist() == shown("0.399 0.308", units=1.1)
    assert rows["sd"].tolist() == shown("0.367 0.308", units=5)
    assert [rows["risk_time"][1]] == shown("0.04")


def test_eight_states():
    rows = result("eight-states", "risk")[LIFETIMES]
    assert rows["mean"].tolist() == shown("0.221894 0.175873")
    assert rows["sd"].tolist() == shown("0.226287 0.184221") == shown("0.228 0.185", units=2)
    assert [rows["risk_time"][0]] == shown("0.010554")


def test_eight_states_from_the_printed_shares():
    rows = run("risk", example("eight-states"), [0.34, 0, 0, 0, 0.1, 0.02, 0.53, 0.01])[LIFETIMES]
    assert rows["mean"].tolist() == shown("0.2178 0.1726")
    assert rows["mean"].tolist() == shown("0.218 0.173")
    assert rows["mean_in_level"].tolist() == shown("0.045 0.173")
    assert [rows["risk_time"][0]] == shown("0.011", units=1)


def test_eight_states_optimum():
    rows = result("eight-states", "optimization")[OPTIMUM].query("scenario == 'optimal'")
    assert rows["optimal_probability"].tolist() == pytest.approx(
        [0.43, 0.05, 0.01, 0.01, 0.08, 0.01, 0.4, 0.01]
    )
    assert rows["state"][~rows["reachable"]].tolist() == ["z2", "z3", "z4"]
    assert rows["optimal_mean_sojourn"].dropna().tolist() == shown("1500.1 945.2 360.0 1289.3 600.1")
    optimal = scenario("optimal")
    assert optimal["mean"].tolist() == shown("0.273429 0.220043")
    assert optimal["mean"].tolist() == shown("0.274 0.220", units=1)
    assert optimal["sd"].tolist() == shown("0.286773 0.236122")
    assert optimal["sd"].tolist() == shown("0.289 0.237", units=2.5)
    assert [optimal["risk_time"].iloc[0]] == shown("0.013338")
    assert [scenario("attainable")["mean"].iloc[0]] == shown("0.25475")


@pytest.mark.parametrize(
    ("mean", "sd", "figures"),
    [(0.218, 0.228, "4.587 5.018 4.484 4.690 0.9776"), (0.274, 0.289, "3.650 4.060 3.584 3.847 0.9821")],
)
def test_renewal_from_the_printed_lifetimes(mean, sd, figures):
    life = {"scenario": "current", "model": "restart", "level": 1, "mean": mean, "sd": sd}
    outputs = {
        "risk": Output(),
        "optimization": Output(),
        "switching_lifetimes": Output.of({LIFETIMES: [life]}),
    }
    row = evaluate("availability", example("eight-states"), outputs)[AVAILABILITY].iloc[0]
    columns = ["failure_rate", "failure_variance_rate", "renovation_rate", "renovation_variance_rate"]
    assert row[[*columns, "availability"]].tolist() == shown(figures)


def test_the_printed_law_of_the_count_has_its_sign_reversed():
    numbers = np.arange(1.0, 10)
    printed = ndtr((0.218 * numbers - 1) / 0.4883) - ndtr((0.218 * (numbers + 1) - 1) / 0.4883)
    assert Cycle(0.218, 0.228).count_probability("failure", numbers, 1) == pytest.approx(-printed, abs=1e-4)


def test_eight_states_availability_before_and_after():
    rows = result("eight-states", "availability")[AVAILABILITY]
    assert rows["scenario"].tolist() == ["current", "optimal", "attainable"]
    assert rows["availability"][:2].tolist() == shown("0.978 0.982")


def test_seven_states_from_the_published_laws():
    assert result("seven-states", "risk")[LIFETIMES]["mean"].tolist() == shown("0.350912 0.281251")


def test_seven_states_from_the_log():
    log = pd.read_parquet(DATA / "oil-terminal/logs/reconstructed.parquet")
    log = log.assign(realization=1, censored=False)
    rows = evaluate("risk", example("oil-terminal"), {"sojourns": Output.of({SOJOURNS: log})})[LIFETIMES]
    assert rows["mean"].tolist() == shown("0.3688 0.2975")
    assert [rows["mean"][0], rows["risk_time"][0]] == shown("0.37 0.0605")
