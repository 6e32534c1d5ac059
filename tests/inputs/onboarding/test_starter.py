"""A starter study runs as it stands on the log that it was guessed from."""

import re

import pytest

from log_files import history, told
from sojourn.findings import InputError
from sojourn.inputs.onboarding.starter import starter_study
from sojourn.study.loading import parse_study


def started(tmp_path, content):
    path = tmp_path / "my: log.csv"
    path.write_text(content)
    return starter_study(path)


def rows(header, *lines):
    return "\n".join([header, *lines])


DAY = "2024-01-31"
GUESSED = {
    "known headers": (rows("Status,Duration (min)", "a,5", "b,7", "a,1"), "a:5 b:7 a:1|", "duration from"),
    "unknown headers": (
        rows("Nr;Wann;Was", *(f"{n};31.01.2024 {8 + 3 * n}:00;{'ab'[n % 2]}" for n in range(4))),
        "a:3 b:3 a:3 b:0|",
        "state from 'Was'",
    ),
    "no header": (
        rows(f"{DAY} 08:00,on", f"{DAY} 08:05,off", f"{DAY} 08:15,on"),
        "on:5 off:10 on:0|",
        "time from",
    ),
    "historian": (
        rows(
            "TagName,DateTime,Value",
            *(f"P{p}.State,{DAY} 0{3 * n}:00,{['Bad', 'run', 'stop'][n]}" for p in (1, 2) for n in range(3)),
            *(f"P1.Flow,{DAY} 0{n}:00,{n}.5" for n in range(5)),
        ),
        "run:3 stop:0| run:3 stop:0|",
        "'P1.State', 'P2.State'",
    ),
    "stops only": (
        rows("Reason,Start,End", f"jam,{DAY} 01:00,{DAY} 03:00", f"jam,{DAY} 06:00,{DAY} 09:00"),
        "jam:2 running:3 jam:3|",
        "stops only",
    ),
    "inclusive ends": (
        rows("state,start,end", f"a,{DAY} 01:00,{DAY} 03:59", f"b,{DAY} 04:00,{DAY} 07:00"),
        "a:3 b:3|",
        "bridged",
    ),
    "doubtful dates": (rows("state,time", "a,01/02/2024", "b,01/05/2024"), "a:3 b:0|", "mdy"),
    "old and new state": (
        rows("time,from_state,to_state", f"{DAY} 01:00,a,b", f"{DAY} 04:00,b,c", f"{DAY} 06:00,c,a"),
        "b:3 c:2 a:0|",
        "state from 'to_state'",
    ),
    "a column for each pump": (
        rows("Time,Pump1 Status,Pump2 Status", f"{DAY} 01:00,0,1", f"{DAY} 04:00,1,1", f"{DAY} 06:00,1,0"),
        "0 1:3 1 1:2 1 0:0|",
        "'Pump1 Status', 'Pump2 Status'",
    ),
    "alarms among messages": (
        rows("Status,Start,End", *(f"note,{n},-" for n in range(5)), "stop,5,7", "trip,7,8"),
        "stop:2 trip:1|",
        "mere messages",
    ),
    "durations in seconds": (
        rows("state,start,duration", f"a,{DAY} 01:00,600", f"b,{DAY} 01:10,60", f"a,{DAY} 01:11,5"),
        "a:600 b:60 a:5|",
        "taken as seconds",
    ),
    "clocks past midnight": (
        rows("state,start,duration (s)", "a,23:59:30,30", "b,00:00:00,60"),
        "a:30 b:60|",
        "duration from",
    ),
    "night shift": (
        rows("Date,Time,State", f"{DAY},06:00,a", ",22:00,b", ",02:00,c", "2024-02-01,06:00,a"),
        "a:16 b:4 c:4 a:0|",
        "before 06:00",
    ),
    "inclusive days": (
        rows("state,start,end", "a,2024-01-01,2024-01-03", "b,2024-01-04,2024-01-09"),
        "a:3 b:5|",
        "bridged",
    ),
    "a reading's quality": (
        rows(
            "Timestamp,Value,Status", f"{DAY} 01:00,on,Good", f"{DAY} 04:00,off,Good", f"{DAY} 07:00,on,Bad"
        ),
        "on:3 off:3 on:0|",
        "state from 'Value'",
    ),
    "multi-state": (
        rows("id,from,to,entry,exit", "1,0,1,0,5", "1,1,2,5,9", "2,0,1,0,7", "2,1,2,7,8"),
        "0:5 1:4 0:7 1:1",
        "next_state from 'to'",
    ),
    "overlaps": (rows("state,start,end", "ok,0,9", "trip,2,3"), "ok:2 trip:1 ok:6|", "only a guess"),
    "empty state": (rows("state,duration", "a,1", "b,1", ",5", "a,2"), "a:1 b:1| a:2|", "no data"),
    "awkward names": (
        rows("state,duration", '"x: {y}",1', "null,1", "#1 \\ pump,1", "'q',1"),
        "x: {y}:1| #1 \\ pump:1 'q':1|",
        "3 sojourns",
    ),
}


@pytest.mark.parametrize("name", GUESSED)
def test_runs_as_it_stands_and_says_what_it_guessed(name, tmp_path):
    content, expected, words = GUESSED[name]
    text, notes = started(tmp_path, content)
    study = parse_study(text.encode())
    assert told(history(content, unit=study.sojourn_unit, **study.log.model_dump())) == expected
    assert words in " ".join(notes)

    head, equipment = text.split("# components:")
    equipped = parse_study((head + "components:" + re.sub(r"(?m)^# ", "", equipment)).encode())
    assert equipped.plant is not None
    assert (
        told(history(content, unit=study.sojourn_unit, states=equipped.state_names, **study.log.model_dump()))
        == expected
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no rows"),
        (rows("colour,size", "red,big", "red,small"), "`duration`"),
        (rows("time,flow", *(f"{n},{n / 7}" for n in range(50))), "grouped into states"),
        (rows("state,time", "a,0", "a,1"), "no change of state"),
    ],
)
def test_says_what_would_settle_it(content, words, tmp_path):
    with pytest.raises(InputError, match=words):
        started(tmp_path, content)
