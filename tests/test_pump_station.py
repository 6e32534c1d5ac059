"""The made-up pump station: its files are the script's, and give back the laws that the script drew from."""

import runpy

import pandas as pd
import pytest

from places import DATA
from sojourn import load_study
from sojourn.api import _failures, _sojourns
from sojourn.stages.run import Run
from sojourn.tables.failures import FAILURES
from sojourn.tables.laws import COMPONENT_LAWS, REPAIR_LAWS

FOLDER = DATA / "pump-station"
SCRIPT = runpy.run_path(FOLDER / "simulate.py")


def test_the_script_gives_the_committed_files():
    committed = {path.relative_to(FOLDER).as_posix(): path.read_text() for path in FOLDER.glob("*/*.csv")}
    assert SCRIPT["simulate"]() == committed


def test_the_learnt_intervals_hold_the_true_laws():
    study, orders = load_study(FOLDER), pd.read_csv(FOLDER / "failures/work-orders.csv")
    log = _sojourns(study, pd.read_csv(FOLDER / "logs/states.csv"))
    run = Run(study, {"sojourns": log, "failures": _failures(study, orders)})
    assert len(run.outputs["failures"][FAILURES]) == (orders["Order type"] == "PM01").sum() - 1  # one repeats

    wear = SCRIPT["WEAR"]
    laws = (
        run.output("component_laws")[COMPONENT_LAWS].fillna({"state": ""}).set_index(["component", "state"])
    )
    rates = {("seal", state): rate for state, rate in wear["Seal"].items()}
    for key, rate in {**rates, ("motor", ""): wear["Motor"]["peak"]}.items():
        assert laws.loc[key, "low"] < rate < laws.loc[key, "high"]
    chain = laws.loc["chain", ""]
    assert chain["shape_low"] < SCRIPT["SHAPE"]["Chain"] < chain["shape_high"]
    assert chain["scale_low"] < 1 / wear["Chain"]["peak"] < chain["scale_high"]

    hours = run.output("repair_laws")[REPAIR_LAWS].set_index("block")["mean"] * SCRIPT["YEAR"]
    # Two standard errors are 15% of each, and the records also hold the wait for the crew.
    assert hours[["pump", "screen"]].tolist() == pytest.approx([48, 20], rel=0.2)
    assert {found.severity for output in run.outputs.values() for found in output.findings} == {"info"}
