"""Made-up studies that mislead unless the start, a state left out or an idle rate is handled with care."""

import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML

from editions import analysed
from learnt_studies import write_study
from operation_runs import walks
from plants import refresh, sojourn
from sojourn import load_study
from sojourn.report.page import render
from sojourn.stages.operation.process import Start, start_from
from sojourn.stages.run import Run
from sojourn.tables.lifetimes import LIFETIMES
from sojourn.tables.logs import SOJOURNS
from sojourn.tables.output import Output

STUDIES = Path(__file__).parent / "hard_studies"


def study(name, **changes):
    keys = YAML(typ="safe").load(STUDIES / name / "study.yaml")
    return load_study(keys | {"simulation": {"runs": 200}} | changes)


def log(name):
    return pd.read_csv(STUDIES / name / "logs/log.csv")


def run_of(name, *realizations, **changes):
    sojourns = Output.of({SOJOURNS: walks(*realizations)}) if realizations else Output()
    return Run(study(name, **changes), {"sojourns": sojourns})


def said(output, code, severity="warning"):
    return " ".join(
        each.message for each in output.findings if (each.code, each.severity) == (code, severity)
    )


def lifetime(lifetimes, model="ageing", scenario="current"):
    return lifetimes.set_index(["model", "scenario"]).loc[model, scenario]


@pytest.mark.slow
def test_first_row():
    whole, cut = (analysed(study("first-row"), log("first-row")[rows:]) for rows in (0, 1))
    times = [lifetime(each.tables["lifetimes"]).risk_time for each in (whole, cut)]
    assert times[0] == pytest.approx(times[1], rel=0.01)
    assert [each.tables["states"].initial_probability.tolist() for each in (whole, cut)] == [[1, 0], [0, 1]]
    assert "<b>The start.</b> The plant is taken to start in a state drawn by the long-run" in render(whole)

    running = analysed(study("first-row", operation={"initial": {"run": 1}}), log("first-row")[1:])
    assert lifetime(running.tables["lifetimes"]).risk_time == pytest.approx(-math.log(0.95) / 2, rel=1e-3)
    assert "given_not_used" not in set(running.tables["findings"].code)


CYCLE = "run:100 laid_up:300 run:100"
THREE_STATES = {"run": {"needs": "X"}, "laid_up": {"needs": "nothing"}, "sold": {"needs": "nothing"}}


@pytest.mark.parametrize(
    ("realizations", "initial", "start", "running", "words", "unused"),
    [
        ([CYCLE] * 9, {}, Start.LONG_RUN, 0.25, "75% in 'laid_up', 25% in 'run'. The log has 9", False),
        ([CYCLE] * 10, {}, Start.LOG, 1, "10 unbroken stretches did: in 'run'", False),
        ([CYCLE] * 9, {"laid_up": 1}, Start.GIVEN, 0, "`operation.initial` says: in 'laid_up'", False),
        ([CYCLE] * 10, {"laid_up": 1}, Start.LOG, 1, "stretches did", True),
        ([CYCLE] * 9 + ["sold"] * 5, {}, Start.LONG_RUN, 0.25, "are not counted (5)", False),
        ([CYCLE], {"sold": 1}, Start.LONG_RUN, 0.25, "long-run shares", True),
        ([CYCLE], {"sold": 3, "run": 1}, Start.GIVEN, 1, "says: in 'run'", True),
    ],
)
def test_the_starting_rule(realizations, initial, start, running, words, unused):
    run = run_of("first-row", *realizations, states=THREE_STATES, operation={"initial": initial})
    limits = run.output("limit_probabilities")
    assert start_from(run.output("transition_probabilities"), limits) is start
    assert words in said(limits, "starting_state", "info")
    assert bool(said(limits, "given_not_used")) == unused
    forecast = run.output("forecast").tables["forecast"].query("time == 0 and state == 'run'")
    assert forecast.probability.item() == pytest.approx(running, abs=1e-6)


@pytest.mark.parametrize(("initial", "running"), [({}, 0.1), ({"run": 1, "laid_up": 1}, 0.5)])
@pytest.mark.parametrize(
    ("stage", "model"), [("switching_lifetimes", "ageing"), ("maintained", "maintained")]
)
@pytest.mark.slow
def test_only_a_start_from_the_long_run_follows_the_best_mix(initial, running, stage, model):
    """A sojourn outlasts any life, so the plant fails in its first `run`, and waits for it if laid up."""
    years = {"mean": 1000, "law": {"family": "fixed", "value": 1}}
    run = run_of(
        "first-row",
        time_units={"sojourn": "year", "lifetime": "year"},
        operation={"initial": initial, "transitions": {"run": {"laid_up": years}, "laid_up": {"run": years}}},
        optimize={"bounds": {"run": [0.1, 1], "laid_up": [0, 1]}},
        maintenance={"repair": "1 day"},
    )
    best = lifetime(run.output(stage)[LIFETIMES], model, "optimal")
    assert best["mean"] == pytest.approx(0.5 + (1 - running) * 1800, rel=1e-6 if model == "ageing" else 0.2)


@pytest.mark.slow
def test_rare_state_last(tmp_path):
    folder = shutil.copytree(STUDIES / "rare-state-last", tmp_path / "study")
    done = sojourn("run", folder)
    report = (folder / "results/latest/report.html").read_text().partition('id="warnings"')[2]
    for text in (done.stdout + done.stderr, report.partition("</section>")[0].replace("&#39;", "'")):
        words = " ".join(text.split())
        assert "In 'peak' the plant needs more equipment" in words
        assert "is 0.25 years. In the states of the long run it is 2.08 years" in words
        assert "add the exits under" in words


ANY_X, ANY_Y = {"parallel": ["X"]}, {"parallel": ["Y"]}
FASTER = {"c": {"rate": 1, "in_state": {"peak": {"rate": 1.5}}}}


def demand(peak, realization="run idle run peak", run=ANY_X, idle=ANY_Y, **changes):
    keys = {
        "blocks": {name: {"copies": 4, "parts": {"c": 1}} for name in "XYZ"},
        "states": {"run": {"needs": run}, "idle": {"needs": idle}, "peak": {"needs": peak}},
    }
    output = run_of("rare-state-last", realization, **keys | changes).output("system_reliability")
    return said(output, "demanding_state_left_out")


@pytest.mark.parametrize(
    ("realization", "remedy"),
    [
        ("run idle run peak", "add the exits"),
        ("run idle run", "add the ways in and out"),
        ("peak run idle run", "add the way back"),
    ],
)
def test_a_demanding_state_is_warned_of_whatever_left_it_out(realization, remedy):
    assert remedy in demand({"at_least": 2, "of": ["X"]}, realization)


@pytest.mark.parametrize(
    ("peak", "changes", "how"),
    [
        ({"parallel": ["Z"]}, {}, "needs more equipment;"),  # though it lasts just as long
        (ANY_X, {"run": "nothing", "idle": "nothing"}, "needs more equipment;"),
        ({"at_least": 3, "of": ["X", "Y"]}, {}, "needs more equipment;"),
        (ANY_X, {"components": FASTER}, "plant wears faster"),
        ("X", {"components": FASTER}, "needs more equipment and wears faster"),
        ({"series": [ANY_X, ANY_Y]}, {"idle_wear": 0}, "plant wears faster"),
    ],
)
def test_what_makes_a_state_demanding(peak, changes, how):
    assert how in demand(peak, **changes)


@pytest.mark.parametrize(
    ("peak", "changes"),
    [
        ("nothing", {}),
        (ANY_X, {"idle_wear": 0}),
        ({"series": [ANY_X, ANY_Y]}, {}),  # shorter-lived than either, but up whenever both are
        ({"at_least": 2, "of": ["X", "Y"]}, {}),
        ({"parallel": ["X", "Z"]}, {"idle_wear": 0}),
        ("X", {"components": {"c": {"rate": 0}}}),
        ("nothing", {"components": FASTER, "idle_wear": 0.5}),
    ],
)
def test_a_state_that_asks_no_more_is_left_out_quietly(peak, changes):
    assert not demand(peak, **changes)


def idle(severity="warning", **changes):
    return said(run_of("idle-rate", **changes).output("switching_lifetimes"), "idle_rate_scaled", severity)


def test_idle_rate():
    assert "in 'off', 'c' fails at a rate of 0, not 3 ('X' idle, at `idle_wear: 0`)" in idle()
    running = {"X": {"parts": {"c": 1}, "running": {"off": 1}}}
    for remedy, stage, model in (
        ({"idle_wear": 1}, "switching_lifetimes", "ageing"),
        ({"blocks": running}, "maintained", "maintained"),
    ):
        run = run_of("idle-rate", **remedy)
        assert not said(run.output("switching_lifetimes"), "idle_rate_scaled")
        assert lifetime(run.output(stage)[LIFETIMES], model)["mean"] == pytest.approx(0.5, rel=0.01)
    assert "under `ageing` only" in idle("info", blocks=running)


def part(off):
    return {"c": {"rate": 1, "in_state": {"off": off}}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"idle_wear": 0.25}, "rate of 0.75, not 3"),
        ({"components": part({"rate": 1})}, "rate of 0, not 1"),
        ({"idle_wear": 1, "blocks": {"X": {"parts": {"c": 1}, "idle_wear": 0.5}}}, "rate of 1.5, not 3"),
        ({"components": part({"weibull": {"scale": 2, "shape": 3}})}, "does not age"),
        (
            {"components": part({"weibull": {"scale": 2, "shape": 3}}), "idle_wear": 0.25},
            "scale of 8, in place of 2",
        ),
    ],
)
def test_the_idle_rate_that_is_really_used_is_named(changes, words):
    assert words in idle(**changes)


def test_an_in_state_figure_that_counts_as_it_stands_gets_no_warning():
    assert not idle(components=part({"rate": 0}))
    shared = {
        "blocks": {name: {"parts": {"c": 1}} for name in "XY"},
        "states": {"run": {"needs": "X"}, "off": {"needs": "Y"}},
    }
    assert not idle(**shared)
    assert "('X' idle" in idle("info", **shared)


GIVEN_OFF = {"rate": 0.1, "in_state": {"off": {"rate": 0.3}}}


@pytest.mark.parametrize(
    ("seal", "idle_wear", "warned"),
    [
        ({"learn": "rate_by_state"}, 0, False),
        ({"learn": "rate_by_state", "rate": 0.1}, 0.5, False),
        ({"learn": "rate_by_state", **GIVEN_OFF}, 0.5, False),
        (
            {"learn": "rate_by_state", **GIVEN_OFF},
            0,
            True,
        ),  # no exposure there, so the figure is all there is
        ({"learn": "rate", **GIVEN_OFF}, 0.5, True),
    ],
)
@pytest.mark.slow
def test_rates_learnt_by_state_are_neither_scaled_twice_nor_demanding(tmp_path, seal, idle_wear, warned):
    days = pd.date_range("2024-01-01", periods=21)
    events = pd.DataFrame({"time": days, "state": np.resize(["on", "off"], 21)}).to_csv(index=False)
    orders = (
        "item,failed,restored\nP1,2024-01-03 10:00,2024-01-03 12:00\nP2,2024-01-09 10:00,2024-01-09 12:00\n"
    )
    needs = {"needs": {"parallel": ["pump"]}}
    states = {"on": needs, "off": {"needs": "nothing"}, "unseen": needs}
    folder = write_study(tmp_path, orders, events, seal, idle_wear=idle_wear, states=states)
    run = refresh(folder, "switching_lifetimes")
    assert bool(said(run.outputs["switching_lifetimes"], "idle_rate_scaled")) == warned
    mixture = refresh(folder, "system_reliability").outputs["system_reliability"]
    assert mixture.metrics["mean_lifetime"] > 0
    assert not said(mixture, "demanding_state_left_out")


def test_rare_long_shutdowns_leave_no_figure_without_an_interval():
    intervals = analysed(study("shutdowns"), log("shutdowns")).tables["intervals"].dropna(subset="model")
    assert len(intervals) == 6
    assert intervals["estimate"].between(intervals["low"], intervals["high"], inclusive="neither").all()
    assert (intervals["high"] < 2 * intervals["low"]).all()


def test_a_figure_that_the_log_cannot_move_is_not_given_as_certain():
    tables = analysed(study("rare-state-last"), log("rare-state-last")).tables
    assert set(tables["intervals"]["model"].dropna()) == {"restart"}
    assert "no_known_error" in set(tables["findings"]["code"])
