"""A starter study runs as it stands on the log that it was guessed from."""

import re

import numpy as np
import pytest

from log_files import history, told
from sojourn.findings import InputError
from sojourn.inputs.onboarding.readings import Given
from sojourn.inputs.onboarding.starter import propose_study
from sojourn.study.loading import parse_study


def proposed(tmp_path, content, **flags):
    path = tmp_path / "my: log.csv"
    path.write_text(content)
    return propose_study(path, Given(**flags))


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
    "doubtful dates": (rows("state,time", "a,03/02/2024", "b,03/05/2024"), "a:3 b:0|", "mdy"),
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
ASKED = {"overlaps"}  # the likeliest choice is right, but must be confirmed


@pytest.mark.parametrize("name", GUESSED)
def test_runs_as_it_stands_and_says_what_it_guessed(name, tmp_path):
    content, expected, words = GUESSED[name]
    proposal = proposed(tmp_path, content)
    assert (proposal.question is not None) == (name in ASKED)
    text, notes = proposal.starters[0][:2]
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
        (rows("time,meter", *(f"{n},{n / 7}" for n in range(50))), "`--state`"),
        (rows("state,time", "a,0", "a,1"), "names or codes that change"),
    ],
)
def test_says_what_would_settle_it(content, words, tmp_path):
    with pytest.raises(InputError, match=words):
        proposed(tmp_path, content)


def figures(content, starter):
    study = parse_study(starter.text.encode())
    return told(history(content, unit=study.sojourn_unit, **study.log.model_dump()))


def at(hour):
    return f"2024-01-{15 + hour // 24} {hour % 24:02}:00"


# Each has a likely reading that is wrong, or two that the file cannot tell apart: log, words of a choice.
DOUBTFUL = {
    "names that may be anything": (
        rows("Time,Who", *(f"{at(n)},{'xyz'[n % 3]}" for n in range(9))),
        "state from 'Who'",
    ),
    "a measurement named like a state": (
        rows("time,Power status", *(f"{n},{n * 37 % 101}" for n in range(200))),
        "level of 'Power status'",
    ),
    "machines one after another": (
        rows(
            "Wo,Time,State",
            *(f"{m},{at(4 * n + i)},{'ab'[n % 2]}" for i, m in enumerate("xy") for n in range(4)),
        ),
        "unit from 'Wo'",
    ),
    "two columns named like a state": (
        rows("Time,Status,Mode", *(f"{at(n)},{'ab'[n % 2]},{'xyz'[n // 2 % 3]}" for n in range(8))),
        "state from 'Mode'",
    ),
    "a second time that may be an end": (
        rows("Time,Back,State", *(f"{at(3 * n)},{at(3 * n + 1)},{'ab'[n % 2]}" for n in range(6))),
        "end from 'Back'",
    ),
    "stops by day and length": (
        rows("Date,Problem,Downtime (min)", *(f"2024-01-{15 + 2 * n},{'abc'[n % 3]},30" for n in range(6))),
        "between them is 'running'",
    ),
    "stops in the day shift only": (
        rows(
            "Reason,Start,End",
            *(f"jam,{at(24 * d + h)},{at(24 * d + h + 1)}" for d in range(6) for h in (6, 12, 18)),
        ),
        "and else a gap",
    ),
    "samples with silences": (
        rows("time,state", *(f"{1000 * (n // 30) + n % 30},{'ab'[n // 7 % 2]}" for n in range(90))),
        "a silence of over",
    ),
    "a date for each end": (
        rows(
            "Day began,Clock began,Day restored,Clock restored",
            *(f"2024-01-{15 + 3 * n},08:00,2024-01-{16 + 3 * n},09:00" for n in range(4)),
        ),
        "end from 'Day restored', 'Clock restored'",
    ),
    "many invalid rows": (
        rows("state,duration", *(f"{'ab'[n % 2]},{n % 5 or 'soon'}" for n in range(20))),
        "invalid rows are skipped",
    ),
    "a flag beside a rare one": (
        rows("time,odd,edge", *(f"{n},{int(20 <= n < 40)},{int(n in (20, 40))}" for n in range(60))),
        "state from 'odd'",
    ),
    "the first of each month": (
        rows("time,state", *(f"01/{month:02}/2024,{'ab'[month % 2]}" for month in range(1, 7))),
        "dates are day first",
    ),
    "one day whose date may be either": (
        rows("time,state", *(f"03/04/2024 0{n}:00,{'ab'[n % 2]}" for n in range(6))),
        "dates are month first",
    ),
    "dates as far apart either way": (
        rows("time,state", "02/03/2024,a", "04/04/2024,b", "07/06/2024,a"),
        "dates are month first",
    ),
    "stops of machines under an unknown header": (
        rows(
            "Wo,Start,End",
            *(f"x,{at(4 * n)},{at(4 * n + 2)}" for n in range(20)),
            *(f"y,{at(16 * n + 1)},{at(16 * n + 3)}" for n in range(5)),
        ),
        "each row is a stop; unit from 'Wo'",
    ),
    "a load that is seldom off": (
        rows("time,load", *(f"{n},{0 if n < 12 else 60 - n if n < 40 else 100}" for n in range(200))),
        "low <= 0, high >= 100",
    ),
    "tags of several machines": (
        rows(
            "plc,tag,time,value",
            *(
                f"{plc},{tag},{at(n)},{value}"
                for n in range(8)
                for shift, plc in enumerate("pq")
                for tag, value in (("motor", (n + shift) // 2 % 2), ("heat", 20.5 + n * 7 % 5))
            ),
        ),
        "state from 'motor', among the tags in 'tag'; unit from 'plc'",
    ),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_asks_and_offers_the_right_choice(name, tmp_path):
    content, words = DOUBTFUL[name]
    titles = [choice.title for choice in proposed(tmp_path, content).question.choices]
    assert any(words in title for title in titles), titles


def test_an_ordinary_log_with_other_columns_needs_no_answer(tmp_path):
    rng = np.random.default_rng(0)
    reasons = {"Running": [""], "Idle": ["no orders", "break"], "Down": ["jam", "tool", "fault"]}
    lines = [
        f"{n},M{machine},{at(2 * n)},{at(2 * n + 2)},{state},{rng.choice(reasons[state])},"
        f"{rng.choice(['Ann', 'Bo'])},{n // 4 % 3},{rng.uniform(20, 80):.1f}"
        for machine in (1, 2)
        for n, state in enumerate(rng.choice(list(reasons), 100))
    ]
    proposal = proposed(tmp_path, rows("No,Machine,Start,End,State,Reason,Operator,Shift,Heat", *lines))
    assert proposal.question is None
    assert set(proposal.starters[0].shares.state) == set(reasons)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"time": "p", "state": "x", "unit": "none"}, "a:3 b:3 a:3 b:0|"),
        ({"time": "2", "state": "Y", "unit": "none"}, "u:5 v:3|"),
        ({"time": "p,q", "state": "x,y", "unit": "none"}, "a u:3 b u:3 a v:2| b v:2|"),
    ],
)
def test_flags_take_headers_positions_and_lists(flags, expected, tmp_path):
    spans = [(0, 3, "a,u"), (3, 6, "b,u"), (6, 8, "a,v"), (9, 11, "b,v")]
    content = rows("p,q,x,y", *(f"{at(start)},{at(end)},{cells}" for start, end, cells in spans))
    proposal = proposed(tmp_path, content, **flags)
    assert proposal.question is None
    assert figures(content, proposal.starters[0]) == expected


def unasked(tmp_path, content):
    proposal = proposed(tmp_path, content)
    assert proposal.question is None
    return proposal.starters[0]


def test_machines_that_are_polled_in_turn_and_seldom_change_are_told_apart(tmp_path):
    lines = (
        f"{60 * n + place},{name},{'down' if (name, n) == ('south', 20) else 'up'},{load}"
        for n in range(40)
        for place, (name, load) in enumerate([("north", 7), ("south", 250), ("west", 31)])
    )
    content = rows("time,Wo,status,load", *lines)
    assert figures(content, unasked(tmp_path, content)) == "up:2340| up:1200 down:60 up:1080| up:2340|"


def test_lengths_in_words_under_no_header(tmp_path):
    content = rows(*(f'Down,{at(5 * n)},"{n + 2} hrs, 30 mins"' for n in range(2)))
    assert figures(content, unasked(tmp_path, content)) == "Down:2.5 running:2.5 Down:3.5|"


def test_a_heartbeat_is_no_unit(tmp_path):
    content = rows("time,status,beat", *(f"{n},{'ab'[n // 20 % 2]},{n % 2}" for n in range(60)))
    assert figures(content, unasked(tmp_path, content)) == "a:20 b:20 a:19|"


def test_a_column_of_ones_is_no_next_state(tmp_path):
    content = rows("time,status,valid", *(f"{n},{n % 2},1" for n in range(6)))
    assert figures(content, unasked(tmp_path, content)) == "0:1 1:1 0:1 1:1 0:1 1:0|"


def test_silences_that_hardly_move_the_shares_need_no_answer(tmp_path):
    times = [time for time in range(401) if not 30 < time % 200 < 70]
    content = rows("time,state", *(f"{time},{'ab'[time // 200 % 2]}" for time in times))
    assert figures(content, unasked(tmp_path, content)) == "a:200 b:200 a:0|"


def test_a_flag_that_names_no_column(tmp_path):
    with pytest.raises(InputError, match=r"`--state` names\. Did you mean 'Status'"):
        proposed(tmp_path, rows("time,Status", "0,a", "1,b"), state="Statsu")
