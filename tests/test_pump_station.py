"""The made-up pump station: its files are the script's, and give back the laws that the script drew from."""

import runpy
import shutil

import pandas as pd
import pytest

from places import DATA
from plants import refresh, stored
from sojourn import load_study
from sojourn.api import _failures, _sojourns
from sojourn.stages.run import Run
from sojourn.store.changes import compare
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


@pytest.mark.slow
def test_an_open_order_raises_the_outlook_until_it_is_closed(tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "station", ignore=shutil.ignore_patterns("results"))
    study = (folder / "study.yaml").read_text().partition("what_if:")[0]
    (folder / "study.yaml").write_text(study + "uncertainty: {resamples: 0}\nsimulation: {runs: 200}\n")
    header = (folder / "failures/work-orders.csv").read_text().partition("\n")[0]
    order = f"{header}\n40200,PM01,P-101A,Seal,Leak,2025-12-30 09:00,"
    refresh(folder)
    for name, end in (("opened", ""), ("closed", "2025-12-30 11:00")):
        (folder / f"failures/{name}.csv").write_text(f"{order}{end}\n")
        refresh(folder)

    before, during, after = (stored(folder, version)["outlook"] for version in (1, 2, 3))
    assert (during["outage_probability"] > 1.5 * before["outage_probability"]).all()
    assert after["outage_probability"].tolist() == pytest.approx(
        before["outage_probability"].tolist(), rel=0.1
    )
    assert [each["over_limit"].any() for each in (before, during, after)] == [False, True, False]
    changes = [compare(stored(folder, version), stored(folder, version + 1)) for version in (1, 2)]
    assert [each.condition[0] for each in changes] == ["pump P-101A went down", "pump P-101A came back"]
    findings = stored(folder)["findings"]
    assert set(findings["severity"]) == {"info"}
    assert "failures_ahead_of_log" in set(findings["code"])
