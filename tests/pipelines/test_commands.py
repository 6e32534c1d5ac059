import csv
import io
import json
import os
import shutil
import subprocess
import sys

import duckdb
import openpyxl
import pytest

from kills import SOJOURN
from places import SHARED
from plants import (
    STUDY,
    assert_same_results,
    deliver,
    edit,
    events,
    learn_from,
    make_study,
    refresh,
    sojourn,
    stored,
    work_orders,
)
from sojourn.refresh.run import StudyRun
from sojourn.report import export
from sojourn.tables.catalog import catalog
from sojourn_pipelines import outcome

FORMULA = '=HYPERLINK("x") [red]$x$ <b>'


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """A study with a state that is named like a formula and needs nothing."""
    study = STUDY.replace("flush: {needs: {parallel: [line]}}", "flush: {needs: nothing}").replace(
        "flush", f"'{FORMULA}'"
    )
    folder = make_study(
        tmp_path_factory.mktemp("awkward") / "station", study, log=events().replace("flush", FORMULA)
    )
    refresh(folder)
    return folder


@pytest.mark.slow
def test_the_example_runs_quietly_in_two_commands_and_two_gigabytes(tmp_path):
    assert sojourn("init", "demo", "--example", "oil-terminal", cwd=tmp_path).returncode == 0
    capped = ["sh", "-c", 'ulimit -v 2097152 && exec "$@"', "-", *SOJOURN, "run", "demo"]
    # A thread reserves a stack.
    two_cores = os.environ | dict.fromkeys(["OMP_NUM_THREADS", "NUMBA_NUM_THREADS"], "2")
    result = subprocess.run(capped, cwd=tmp_path, env=two_cores, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    for words in ("0.369 years", "39.2%", "with the best mix", "99.950%", "demo/results/latest"):
        assert words in " ".join(result.stdout.split())
    assert all(line.startswith(("Running", "  [", "warning:")) for line in result.stderr.splitlines() if line)


@pytest.mark.parametrize(
    "arguments", [["--help"], ["show", "station", "states"], ["run", "station"]], ids=" ".join
)
def test_quick_commands_import_neither_dagster_nor_great_expectations(station, arguments):
    program = [sys.executable, "-X", "importtime", "-m", "sojourn_pipelines", *arguments]
    result = subprocess.run(program, cwd=station.parent, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"dagster", "great_expectations"}


@pytest.mark.slow
def test_history_diff_retract_and_rebuild(station, command, tmp_path):
    deliver(station, "second", events()[80:])
    edit(station, "2.5", "3.5")
    command("run", station)
    changes = command("diff", station).out
    assert "second.csv was added" in changes
    assert "components.pump.rate changed from 2.5 to 3.5" in changes
    assert "mean lifetime (ageing)" in changes

    edit(station, "3.5", "2.5")
    command("retract", station, station / "logs/second.csv")
    assert "Nothing new" in command("run", station).out
    assert_same_results(stored(station, 3), stored(station, 1), but=["inputs"])
    history = json.loads(command("history", station, "--format", "json").out)
    assert [row["version"] for row in history] == [1, 2, 3]
    assert "second.csv is now retracted" in history[2]["changes"]
    old = json.loads(command("show", station, "sojourns", "--format", "json", "--version", 2).out)
    assert (len(old), old[0]["version"]) == (history[1]["sojourns"], 2)

    shutil.rmtree(station / "logs")
    command("rebuild", station, tmp_path / "again", "--version", 2)
    assert_same_results(stored(tmp_path / "again"), stored(station, 2))


@pytest.fixture
def without_dagster(monkeypatch):
    def publish(intake, *_):
        StudyRun(intake).output("published_results")
        return ""

    monkeypatch.setattr(outcome, "_materialize", publish)


def test_a_run_that_lacks_failure_records_names_the_source_that_is_down(station, command, without_dagster):
    learn_from(station)
    source = "sources: {orders: {into: failures, url_env: NOT_SET, table: orders, cursor: id}}"
    edit(station, "blocks:", f"{source}\nblocks:")
    said = command("run", station, code=2).err
    assert "'pump' cannot be learnt" in said
    assert "source 'orders'" in said


@pytest.mark.slow
def test_a_name_in_both_folders_is_retracted_and_rebuilt_apart(station, command, tmp_path, without_dagster):
    learn_from(station, first=work_orders()[:2], more=work_orders()[2:6])
    command("run", station)
    assert "'logs/first.csv', 'failures/first.csv'" in command("retract", station, "first.csv", code=2).err
    command("retract", station, "failures/first.csv")
    changes = " ".join(command("diff", station).out.split())
    assert "Inputs failures/first.csv is now retracted" in changes
    assert "failures observed 6 4" in changes
    assert [len(stored(station)[name]) for name in ("sojourns", "failures")] == [80, 4]

    command("retract", station, station / "failures/first.csv", "--undo")
    assert_same_results(stored(station, 4), stored(station, 2))
    shutil.rmtree(station / "failures")
    command("rebuild", station, tmp_path / "again", "--version", 3)
    assert_same_results(stored(tmp_path / "again"), stored(station, 3))


@pytest.mark.slow
def test_retracting_the_only_file_leaves_no_stale_result(station, command):
    assert "no logged sojourn" in command("retract", station, "first.csv", code=2).err
    assert stored(station)["lifetimes"].empty


@pytest.mark.slow
def test_a_held_file_exits_2_until_it_is_settled(station, command):
    deliver(station, "bad", events(3).assign(state="bost"))
    for _ in range(2):
        assert "bad.csv, row 2, column 'state'" in command("run", station, code=2).err


@pytest.mark.slow
def test_the_summary_says_that_a_file_replaced_its_rows(station, command):
    deliver(station, "first", events()[60:])
    printed = command("run", station)
    assert "first.csv changed" in printed.out
    assert "replace" in printed.err


@pytest.mark.slow
def test_the_summary_marks_every_simulated_figure(station, command):
    assert "simulated" not in command("show", station).out
    edit(station, "rate: 2.5", "weibull: {scale: 0.4, shape: 2}")
    refresh(station)
    assert command("show", station).out.count("simulated, standard error") == 4


@pytest.mark.slow
def test_check_finds_faults_and_writes_nothing(tmp_path, command):
    folder = make_study(tmp_path / "station", log=events())
    assert "valid. 3 states" in command("check", folder).out
    deliver(folder, "bad", events(3).assign(state="bost"))
    assert "bad.csv, row 2" in command("check", folder, code=2).err
    assert {path.name for path in tmp_path.rglob("*")} == {
        "station",
        "study.yaml",
        "logs",
        "log.csv",
        "bad.csv",
    }


def test_check_makes_the_maintenance_checks_without_seeking_a_best_value(tmp_path, command):
    kept = "{pump: 1}, repair: 6 h, inspect: {every: best}, costs: {inspect: 10}}"
    folder = make_study(tmp_path / "station", STUDY.replace("{pump: 1}}", kept), log=events())
    edit(folder, "{series: [line]}", "{series: [line]}, outage_cost: 1000/h")
    assert "takes longer than a copy usually lasts" not in command("check", folder).err
    edit(folder, "6 h", "6")
    assert "A repair of 'line' takes longer than a copy usually lasts" in command("check", folder).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "absent"], "not a folder"),
        (["show", "station", "state"], "Did you mean 'states'?"),
        (["show", "station", "states", "--version", "9"], "no version 9"),
        (["history", "."], "no results"),
        (["init", "station"], "already"),
        (["init", "new", "--example", "oil"], "oil-terminal"),
        (["init", "new", "--from", "absent.csv"], "no such file"),
        (["retract", "station", "frist.csv"], "Did you mean 'first.csv'?"),
        (["export", "station", "out.txt"], ".xlsx"),
        (["export", "station", "station/logs/out"], "read as a log"),
        (["export", "station", "station/failures/out"], "as failure records"),
        (["ui", "--schedule", "daily-ish"], "cron"),
    ],
)
def test_a_mistaken_command_exits_2_with_a_remedy(station, command, monkeypatch, arguments, words):
    monkeypatch.chdir(station.parent)
    assert words in command(*arguments, code=2).err


def test_a_raw_export_gives_results_in_two_commands(tmp_path, command):
    log = events().set_axis(["Machine", "Status", "Timestamp"], axis=1)
    log.to_csv(tmp_path / "export.csv", sep=";", index=False)
    command("init", tmp_path / "mine", "--from", tmp_path / "export.csv")
    assert "120 sojourns" in command("run", tmp_path / "mine").out


@pytest.mark.slow
def test_a_broken_study_stops_no_other(station, tmp_path):
    make_study(tmp_path / "broken", "format: 1")
    deliver(station, "second", events()[80:])
    result = sojourn("run", tmp_path)
    assert result.returncode == 2
    assert "1 of 2 studies" in result.stdout
    assert "`time_units` is required" in result.stderr
    assert stored(station).version.number == 2


def test_show_keeps_names_as_text_and_marks_what_json_cannot_hold(awkward, command):
    assert FORMULA in command("show", awkward, "states").out
    rows = csv.DictReader(io.StringIO(command("show", awkward, "states", "--format", "csv").out))
    assert f"'{FORMULA}" in [row["state"] for row in rows]
    mixture = json.loads(command("show", awkward, "lifetimes", "--format", "json").out)[0]
    assert (mixture["model"], mixture["mean"], mixture["standard_error"]) == ("mixture", "inf", None)


@pytest.mark.slow
def test_exports_hold_every_table_of_every_study(awkward, station, tmp_path, command, monkeypatch):
    shutil.copytree(awkward, tmp_path / "other", symlinks=True)
    monkeypatch.setattr(export, "SHEET_ROWS", 1000)
    for target in ("csv", "all.xlsx", "it's.duckdb"):
        command("export", tmp_path, tmp_path / target)
    assert {path.stem for path in (tmp_path / "csv").iterdir()} == catalog().keys()
    assert "'=HYPERLINK" in (tmp_path / "csv/states.csv").read_text(encoding="utf-8-sig")
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert {cell.data_type for row in book["states"] for cell in row if cell.value == FORMULA} == {"s"}
    with duckdb.connect(tmp_path / "it's.duckdb") as database:
        assert {name for (name,) in database.sql("show tables").fetchall()} == catalog().keys()
        (points,) = database.sql("select count(*) from risk_curve").fetchone()
    assert points == len(stored(awkward)["risk_curve"]) + len(stored(station)["risk_curve"]) > 1000
    assert points == sum(sheet.max_row - 1 for sheet in book if sheet.title.startswith("risk_curve"))


@pytest.mark.parametrize(
    ("file", "log", "unit", "sojourns", "transitions", "state", "share"),
    [
        (
            "machine-tool.txt",
            "{columns: {time: 1, state: 3}, where: {2: execution}, unobserved: [UNAVAILABLE]}",
            "second",
            313,
            309,
            "STOPPED",
            0.3123,
        ),
        (
            "server-faults.json",
            "{columns: {unit: node_id, time: event_time, state: event_type}, rename: {fault_start: down, "
            "fault_end: up}}",
            "day",
            1166,
            935,
            "down",
            0.216387,
        ),
    ],
    ids=["machine tool", "server faults"],
)
@pytest.mark.slow
def test_real_logs_run_unchanged(tmp_path, command, file, log, unit, sojourns, transitions, state, share):
    source = SHARED / "real-logs" / file
    if not source.exists():
        pytest.skip("the real logs belong to others, and are not in the project")
    folder = make_study(
        tmp_path / "real", f"format: 1\ntime_units: {{sojourn: {unit}, lifetime: year}}\nlog: {log}"
    )
    shutil.copy(source, folder / "logs")
    assert f"{sojourns:,} sojourns and {transitions} transitions" in command("run", folder).out
    assert stored(folder)["states"].set_index("state")["observed_share"][state] == pytest.approx(
        share, abs=5e-5
    )
