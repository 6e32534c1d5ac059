"""The processes that compute some stages beside the run may save time, and must change nothing else."""

import dataclasses
import multiprocessing
import os
import signal
import time
from contextlib import closing, suppress

import pytest

from plants import edit, wait_for
from sojourn.refresh.intake import Intake
from sojourn.refresh.run import StudyRun
from sojourn.stages.run import stages
from sojourn.store.layout import Store
from sojourn.tables.output import Output
from sojourn_pipelines.second_core import APART, in_turn


@pytest.fixture
def instead(station, monkeypatch):
    """Replaces a stage by one that gives what a function returns as its metric."""
    edit(station, "2.5", "3.5")

    def replace(name, function):
        stage = dataclasses.replace(stages()[name], function=lambda **_: Output(metrics={"is": function()}))
        monkeypatch.setitem(stages(), name, stage)

    return replace


def take_turns(folder):
    """The run, and the stages in the order given. Those that only take time here are passed over."""
    store, given = Store(folder), []
    with store.writing():
        run = StudyRun(Intake.take(store, 0, wait=False))
        with closing(in_turn(run)) as names:
            for name in names:
                given.append(name)
                if name in ("intervals", "headline", "published_results", "report"):
                    run.outputs[name] = Output()
                with suppress(ArithmeticError):
                    run.output(name)
    return run, given


def test_each_stage_has_one_turn_and_two_come_from_other_processes(station, instead):
    for name in (*APART, "switching_lifetimes"):
        instead(name, os.getpid)
    run, given = take_turns(station)
    assert sorted(given) == sorted(run.stages)
    assert all(given.index(each) < given.index(name) for name in given for each in run.stages[name].upstream)
    assert run.outputs["switching_lifetimes"].metrics["is"] == os.getpid()
    assert len({os.getpid(), *(run.outputs[name].metrics["is"] for name in APART)}) == 3
    assert not any(run.results[name].reused for name in APART)
    assert not multiprocessing.active_children()


def test_the_run_computes_what_a_killed_process_did_not_deliver(station, instead):
    here = os.getpid()
    instead(APART[0], lambda: here if os.getpid() == here else os.kill(os.getpid(), signal.SIGKILL))
    run, given = take_turns(station)
    assert run.outputs[APART[0]].metrics["is"] == here
    assert (run.failure, len(given)) == (None, len(run.stages))


@pytest.mark.parametrize("faulty", [APART[0], "optimization"])
def test_a_fault_is_the_runs_own_and_stops_only_what_rests_on_it(station, instead, faulty):
    instead(faulty, lambda: 1 / 0)
    run, given = take_turns(station)
    assert isinstance(run.failure, ZeroDivisionError)
    assert sorted(given) == sorted(name for name in run.stages if not run.rests_on(name, faulty))


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_the_processes_and_their_hold_on_the_study_end_with_the_run(station, instead, ending):
    def run():
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for name in APART:
            instead(name, lambda: time.sleep(120))
        instead("switching_lifetimes", lambda: signal.raise_signal(ending))
        take_turns(station)

    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    assert wait_for(lambda: process.exitcode, seconds=60)
    wait_for(lambda: not Store(station).has_writer(), seconds=30)
