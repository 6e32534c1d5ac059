"""Invalid rows hold a file back, unless the study lets them be skipped."""

import pytest

from log_files import deliver, finding, history, told
from sojourn.findings import InputError
from sojourn.inputs.tabular import validation
from sojourn.study.loading import parse_study

GOOD = "state,duration\nrun,1\nidle,2\n"
BAD = "Machine,Status,Dauer\n1,run,1\n1,idel,2\n1,run,-1\n,run,1\n1,,1\n1,run,soon\n1,run,\n"


def test_failures_name_file_row_and_column(monkeypatch):
    monkeypatch.setattr(validation, "BATCH_ROWS", 4)
    _, bad = deliver(
        [("good.csv", "Machine,Status,Dauer\n1,run,1\n"), ("bad.csv", BAD)], states=["run", "idle"]
    )
    assert bad.records is None
    assert [(f.file, f.row, f.column, f.code) for f in bad.findings if f.row] == [
        ("bad.csv", 3, "Status", "unknown_state"),
        ("bad.csv", 4, "Dauer", "negative_duration"),
        ("bad.csv", 5, "Machine", "missing_value"),
        ("bad.csv", 6, "Status", "missing_value"),
        ("bad.csv", 7, "Dauer", "unreadable_value"),
        ("bad.csv", 8, "Dauer", "missing_value"),
    ]
    assert "Did you mean 'idle'?" in finding(bad, "unknown_state").message


def test_good_files_go_through():
    result = history(
        GOOD, GOOD + "run,-1\n", "state,next_state,duration\nrun,x,1\n", GOOD, states=["run", "idle"]
    )
    assert result.held == {1, 2}
    assert result.sojourns.file.tolist() == ["1.log", "1.log", "4.log", "4.log"]


def test_findings_are_capped_and_give_the_total():
    result = history(*[GOOD + "run,-1\n" * 500] * 30)
    assert len(result.findings) < 120
    assert "500 of its 502" in finding(result, "file_held_back").message
    assert result.findings[-1].message.startswith("20 more file(s)")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("state,duration\na,1\nb,x\nc,2\na,1\n", "a:1| c:2 a:1|"),
        ("state,time\na,0\n,1\nc,3\na,4\n", "a:1| c:1 a:0|"),
        ("state,time\na,0\nb,x\nc,3\na,4\n", "a:0| c:1 a:0|"),
        ("state,start,end\na,0,1\nb,1,0\nc,3,4\na,4,5\n", "a:1| c:1 a:1|"),
        ("state,start,end\na,0,1\nb,x,3\nc,3,4\na,4,5\n", "a:1| c:1 a:1|"),
    ],
)
def test_a_skipped_row_leaves_a_gap(text, expected):
    fill = {"fill": "up"} if "start" in text else {}
    result = history(text, skip_bad_rows=0.25, **fill)
    assert told(result) == expected
    assert finding(result, "rows_skipped").severity == "warning"
    assert "20%" in finding(history(text, skip_bad_rows=0.2), "file_held_back").message


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("log: {timezone: Warsaw}", "Europe/Warsaw"),
        ("log: {timezone: ../x}", "not a time zone"),
        ("log: {encoding: ansi-ish}", "cp1252"),
        ("log: {encoding: hex}", "cp1252"),
        ("log: {date_order: european}", "'dmy'"),
        ("log: {separator: ';;'}", "one mark"),
        ("log: {header: top}", "row number"),
        ("log: {time_format: unix}", "epoch_seconds"),
        ("log: {time_format: '%Q'}", "pattern"),
        ("log: {columns: {time: a, start: b}}", "not both"),
        ("log: {priority: [a, a]}", "twice"),
        ("window: {start: yesterday}", "not a time"),
        ("window: {start: 2024-02-01, end: 2024-01-01}", "not after"),
    ],
)
def test_bad_settings_are_refused_with_their_line(line, words):
    with pytest.raises(InputError, match=words) as refusal:
        parse_study(f"format: 1\ntime_units: {{sojourn: hour, lifetime: year}}\n{line}\n".encode())
    assert refusal.value.findings[0].row == 3
