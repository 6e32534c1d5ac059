"""`sojourn init --from`, as a script and a person at a terminal meet it."""

import contextlib
import os
import pty
import re
import shlex
import subprocess

import pytest

from kills import SOJOURN
from places import ROOT
from sojourn import InputError
from sojourn.study import UNANSWERED
from sojourn.study.loading import load_study

LOGS = ROOT / "tests" / "inputs" / "hard_logs"


def test_a_clear_log_needs_no_answer_and_is_shown_as_understood(tmp_path, command):
    shown = command("init", tmp_path, "--from", LOGS / "looms.csv").out
    assert "15 sojourns of 3 unit(s) ('1', '2', '3')" in shown
    assert re.search(r"\n0 +6 +25\.3%", shown)
    assert re.search(r"\n1 +1 +2024-05-13 06:00:00 +60\n", shown)


def test_a_script_gets_the_choices_and_a_study_that_does_not_run(tmp_path, command):
    folder = tmp_path / "my plant"
    printed = command("init", folder, "--from", LOGS / "weekday-stops.csv", code=2)
    assert "'down' 33.3%" in printed.out
    assert "Next:" not in printed.out
    assert (folder / "logs" / "weekday-stops.csv").read_bytes() == (LOGS / "weekday-stops.csv").read_bytes()
    command("check", folder, code=2)
    command("run", folder, code=2)
    assert not (folder / "results" / "latest").exists()

    suggested = re.search(r"`sojourn (.*?) NUMBER`", printed.err)[1]
    command(*shlex.split(suggested), 1)
    assert "35 sojourns" in command("check", folder).out
    assert "already" in command("init", folder, "--pick", 2, code=2).err


@pytest.mark.parametrize("source", [[], ["--from", LOGS / "series.csv"]], ids=["the copy", "the same file"])
def test_flags_settle_an_unanswered_folder(source, tmp_path, command):
    command("init", tmp_path, "--from", LOGS / "series.csv", code=2)
    command("init", tmp_path, *source, "--state", "Value", "--unit", "Series")
    assert "12 sojourns" in command("check", tmp_path).out


def test_an_unanswered_study_that_was_edited_is_kept(tmp_path, command):
    command("init", tmp_path, "--from", LOGS / "series.csv", code=2)
    study = tmp_path / "study.yaml"
    study.write_text(edited := study.read_text() + "horizon: 3\n")
    command("init", tmp_path, "--pick", 1, code=2)
    assert study.read_text() == edited


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--state", "x"], "--from"),
        (["--failures", "x"], "--from"),
        (["--from", LOGS / "series.csv", "--pick", 20], "names no choice"),
    ],
)
def test_misused_flags_write_nothing(arguments, words, tmp_path, command):
    assert words in command("init", tmp_path / "new", *arguments, code=2).err
    assert not (tmp_path / "new").exists()


def test_users_text_stays_text(tmp_path, command):
    names = ["\x1b[2J[red]", "a\nhorizon: 1", "b\u2028c: #'"]
    lines = [f'{n},"{names[n % 3]}",{"xy"[n // 2 % 2]}' for n in range(12)]
    (log := tmp_path / "log.csv").write_text("\n".join(['time,"p: {q} #",r', *lines]), encoding="utf-8")
    asked = command("init", tmp_path / "s", "--from", log, code=2)
    lines = (tmp_path / "s" / "study.yaml").read_text(encoding="utf-8").splitlines()
    assert [line for line in lines if line and line[0] != "#"] == ["format: 1", "title: log"]
    settled = command("init", tmp_path / "s", "--pick", 1)
    assert load_study(tmp_path / "s").log.columns.state == ("p: {q} #",)
    for shown in (asked.out, settled.out):
        assert "[2J[red]" in shown
        assert "\x1b" not in shown
        assert "\nhorizon" not in shown


def on_a_terminal(folder, typed):
    ours, theirs = pty.openpty()
    arguments = [*SOJOURN, "init", folder, "--from", LOGS / "compressor.csv"]
    with subprocess.Popen(arguments, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        os.write(ours, typed)
        shown = b""
        with contextlib.suppress(OSError):  # how Linux says that the other end has closed
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    return process.returncode, shown.decode()


@pytest.mark.slow
def test_a_terminal_is_asked_until_it_names_a_choice(tmp_path):
    code, shown = on_a_terminal(tmp_path, b"\n7\n2\n")
    assert code == 0
    assert "'Motor_current' holds '0.04'" in shown
    assert shown.count("Which is right?") == 3
    assert list(load_study(tmp_path).log.rules) == ["low", "middle", "high"]


@pytest.mark.parametrize("typed", [b"n\n", b"\x04"], ids=["none", "end of input"])
@pytest.mark.slow
def test_a_terminal_that_takes_no_choice_is_left_with_them_all(typed, tmp_path):
    assert on_a_terminal(tmp_path, typed)[0] == 2
    assert "## Choice 2:" in (tmp_path / "study.yaml").read_text()


def test_an_unanswered_study_asks_for_a_choice_even_once_it_has_time_units(tmp_path):
    (tmp_path / "study.yaml").write_text(
        f"format: 1\n{UNANSWERED}time_units: {{sojourn: hour, lifetime: year}}"
    )
    with pytest.raises(InputError, match="Uncomment one of the choices"):
        load_study(tmp_path)


def test_the_log_and_then_the_records_are_settled_and_check_shows_them(tmp_path, command):
    rows = [f"P-1{'AB'[day % 2]},ZM0{1 + (day == 9)},2024-05-{day:02} 10:00" for day in range(6, 13)]
    (records := tmp_path / "orders.csv").write_text("\n".join(["Tag,Order type,Start", *rows]))
    folder = tmp_path / "plant"
    command("init", folder, "--from", LOGS / "weekday-stops.csv", "--failures", records, code=2)
    assert (folder / "failures" / "orders.csv").read_bytes() == records.read_bytes()
    asked = command("init", folder, "--pick", 1, code=2)
    assert "failures are the rows with 'ZM01'" in asked.out
    suggested = re.search(r"`sojourn (.*?) NUMBER`", asked.err)[1]
    drafted = command(*shlex.split(suggested), 1).out
    assert "ASSUMED" in drafted
    assert "what each state really needs. Then: sojourn run" in drafted
    assert "6 failure(s) in 6 order(s) of 2 item(s)" in command("check", folder).out
