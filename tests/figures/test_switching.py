"""The oil terminal's simulation, by Kuligowska's paper, and its mean lifetime under each model."""

from functools import cache

import numpy as np
import pytest

from places import DATA
from sojourn.distributions.pearson import compare, join, joined_bins
from sojourn.models.switching.simulation.exponentiality import exponentiality
from sojourn.study.loading import load_study
from sojourn.study.settings import Simulation
from sojourn.tables.lifetimes import LIFETIMES
from sojourn.tables.output import Output
from sojourn.tables.switching import RESTART_SIMULATION, RESTART_TRANSITIONS
from stage_runs import evaluate

HOURS = 8760
PRINTED_MEAN = 3719.56
TABLE_5 = np.array([
    207, 148, 120, 99, 79, 66, 44, 39, 34, 22, 32, 15, 19, 11, 13, 16,
    6, 8, 5, 2, 3, 2, 3, 2, 0, 1, 1, 0, 0, 0, 0, 1,
])  # fmt: skip
TABLE_5_EDGES = np.linspace(4.70, 24906.40, 33)


@cache
def results(name, idle_wear=1.0, runs=200):
    study = load_study(DATA / name).model_copy(
        update={"idle_wear": idle_wear, "simulation": Simulation(runs=runs)}
    )
    outputs = {"sojourns": Output()}
    for stage in ("risk", "switching_lifetimes"):
        evaluate(stage, study, outputs)
    return outputs


def lifetimes(name, model, idle_wear=1.0):
    stage = "risk" if model == "mixture" else "switching_lifetimes"
    return results(name, idle_wear)[stage][LIFETIMES].query("model == @model").set_index("level")


@pytest.mark.parametrize(
    ("name", "model", "idle_wear", "means", "digits"),
    [
        ("seven-states", "mixture", 1.0, [0.350912, 0.281251], 6),
        ("seven-states", "restart", 1.0, [10.82031, 6.90517], 5),
        ("seven-states", "ageing", 1.0, [0.208746, 0.158474], 6),
        ("seven-states", "ageing", 0.0, [0.394484, 0.312913], 6),
        ("five-states", "mixture", 1.0, [0.399918, 0.309009], 6),
        ("five-states", "restart", 1.0, [0.641891, 0.437016], 6),
        ("five-states", "ageing", 1.0, [0.161068, 0.128004], 6),
        ("five-states", "ageing", 0.0, [0.200511, 0.160332], 6),
    ],
)
def test_mean_lifetime_by_model(name, model, idle_wear, means, digits):
    rows = lifetimes(name, model, idle_wear)
    assert rows["mean"].round(digits).tolist() == means
    assert set(rows["method"]) == set(rows["risk_time_method"]) == {"exact"}


def test_ageing_sd_and_risk_time_of_seven_states():
    row = lifetimes("seven-states", "ageing").loc[1]
    assert (round(row["sd"], 3), round(row["risk_time"], 3)) == (0.138, 0.042)


def test_the_simulated_structures_give_the_printed_mean_within_its_sampling_error():
    row = lifetimes("seven-states-as-simulated", "restart").loc[1]
    assert round(row["mean"], 6) == 0.423162
    assert round(row["mean"] * HOURS, 1) == 3706.9
    assert abs(row["mean"] * HOURS - PRINTED_MEAN) < row["sd"] * HOURS / np.sqrt(1000)


def test_failures_by_transition_match_table_4():
    output = results("seven-states-as-simulated", runs=400_000)["switching_lifetimes"]
    rows = output[RESTART_TRANSITIONS].query("level == 1").set_index(["from_state", "to_state"])
    per_thousand = (
        rows[["transitions", "failures"]].loc[[("z5", "z1"), ("z5", "z7"), ("z6", "z5"), ("z7", "z1")]] / 400
    )
    failures = per_thousand["failures"].to_numpy()
    assert failures == pytest.approx([282, 233, 111, 75], abs=3)
    assert (np.abs(failures - [275, 241, 111, 73]) < np.sqrt(failures)).all()
    assert per_thousand["transitions"].tolist() == pytest.approx([25468, 12089, 17263, 20569], rel=0.05)
    simulated = output[RESTART_SIMULATION].iloc[0]
    assert abs(simulated["mean"] - 0.423162) < 4 * simulated["standard_error"]
    assert not output.findings


def test_table_5_sums_to_998_and_joins_to_table_6():
    assert TABLE_5.sum() == 998
    assert join(TABLE_5, joined_bins(TABLE_5)).tolist() == [*TABLE_5[:19], 5, 5, 5]


def test_chi_square_with_open_outer_bins():
    test = exponentiality(TABLE_5_EDGES, TABLE_5, PRINTED_MEAN)
    assert (round(test.statistic, 2), test.dof, round(test.critical_value, 2)) == (22.41, 20, 31.41)
    assert test.p_value > 0.05


def test_chi_square_on_the_printed_edges():
    expected = 1000 * -np.diff(np.exp(-TABLE_5_EDGES / PRINTED_MEAN))
    assert round(float(compare(TABLE_5, expected, constraints=2).statistic), 2) == 21.93
