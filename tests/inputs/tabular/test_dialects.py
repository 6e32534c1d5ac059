"""Random logs, written in random dialects and formats, give back the sojourns that they were made from."""

import csv
import gzip
import io
import json
import random
from datetime import UTC, datetime, timedelta, timezone

import pandas as pd
import pytest

from log_files import deliver, finding, history, told
from sojourn.inputs.operation_log.history import assemble
from sojourn.study.log import Log, Window

STATES = ("running", "off", "NA", "None", "2", "Störung", "set up, short")
HEADERS = {
    "unit": ["unit", "Machine", "ASSET_ID"],
    "state": ["state", "Status", " Operating State"],
    "time": ["time", "TimeStamp", "Date/Time"],
    "start": ["start", "Start Time", "BEGIN"],
    "end": ["end", "end_time", "Finish"],
    "duration": ["duration", "Duration (min)", "Dauer"],
}
PATTERNS = [
    "%Y-%m-%dT%H:%M:%S",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%d/%m/%y %H:%M:%S",
    "%d %b %Y %H:%M:%S",
    "%Y%m%d%H%M%S",
]


def random_sojourns(rng):
    """(unit, state, start, seconds), in order of unit and time. Each unit has a day past the twelfth."""
    sojourns = []
    for unit in ("K1", "K2")[: rng.randint(1, 2)]:
        time, state = datetime(2023, rng.randint(1, 12), rng.randint(13, 22), rng.randrange(24)), None
        for _ in range(rng.randint(3, 12)):
            state = rng.choice([other for other in STATES if other != state])
            sojourns.append((unit, state, time, seconds := 6 * rng.randint(1, 5000)))
            time += timedelta(seconds=seconds)
    return sojourns


def time_writer(rng, typed):
    zone, pattern = timezone(timedelta(hours=rng.randint(-8, 8))), rng.choice(PATTERNS)
    return rng.choice(
        [
            (lambda time: time) if typed else (lambda time: time.strftime(pattern)),
            lambda time: time.strftime(pattern),
            lambda time: time.replace(tzinfo=UTC).astimezone(zone).isoformat(),
            lambda time: int(time.replace(tzinfo=UTC).timestamp()),
            lambda time: int(time.replace(tzinfo=UTC).timestamp()) * 1000,
        ]
    )


def random_frame(rng, sojourns, shape, typed):
    when = time_writer(rng, typed)
    length = rng.choice([lambda s: s / 60, lambda s: str(timedelta(seconds=s)), lambda s: f"{s} s"])
    rows = []
    for unit, state, start, seconds in sojourns:
        end = start + timedelta(seconds=seconds)
        spelt = rng.choice([state, state, f" {state} ", state.upper(), state.replace("2", "2.0")])
        cells = {"time": when(start), "start": when(start), "end": when(end), "duration": length(seconds)}
        rows.append((start, {"unit": unit, "state": spelt, **{role: cells[role] for role in shape}}))
    if shape != ("duration",):
        rows.sort(key=lambda row: row[0], reverse=rng.random() < 0.3)
    frame = pd.DataFrame([row for _, row in rows]).rename(columns=lambda role: rng.choice(HEADERS[role]))
    frame["Remark"] = rng.choices(["", "see; also", 'a "b"', "two\nlines", "-"], k=len(frame))
    return frame[rng.sample(list(frame), len(frame.columns))]


def as_text(rng, frame):
    separator = rng.choice(",;\t|")
    mark = rng.choice(".,")
    rows = [
        [str(c).replace(".", mark) if isinstance(c, float) else c for c in row]
        for row in frame.itertuples(index=False)
    ]
    rows.insert(rng.randint(0, len(rows)), rng.choice([[], [""] * len(frame.columns)]))
    titles = rng.choice([[], [["Operation log"], []], [["Site", "North"], ["Exported", "2024-01-31 08:00"]]])
    text = io.StringIO()
    quoting, ending = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), rng.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(
        [*titles, list(frame), *rows]
    )
    data = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(data) if rng.random() < 0.2 else data


def as_json(rng, frame):
    records = frame.to_dict("records")
    text = rng.choice(
        [json.dumps(records, indent=2), json.dumps({"data": records}), "\n".join(map(json.dumps, records))]
    )
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def as_workbook(rng, frame):
    with pd.ExcelWriter(file := io.BytesIO(), engine=rng.choice(["xlsxwriter", "openpyxl", "odf"])) as book:
        pd.DataFrame({"About": ["A made-up log"]}).to_excel(book, sheet_name="About", index=False)
        frame.to_excel(
            book, sheet_name="Log", index=False, startrow=rng.randint(0, 3), startcol=rng.randint(0, 2)
        )
    return file.getvalue()


def as_parquet(rng, frame):
    return frame.to_parquet(row_group_size=rng.choice([3, 100]))


@pytest.mark.parametrize(
    "shape", [("time",), ("start", "end"), ("start", "duration"), ("duration",)], ids="+".join
)
@pytest.mark.parametrize(
    ("write", "count"), [(as_text, 40), (as_json, 10), (as_workbook, 8), (as_parquet, 10)]
)
def test_the_same_sojourns_come_back(shape, write, count):
    truths, files = [], []
    for seed in range(count):
        rng = random.Random(f"{shape} {write.__name__} {seed}")
        truths.append(random_sojourns(rng))
        frame = random_frame(rng, truths[-1], shape, typed=write in (as_workbook, as_parquet))
        files.append((f"seed {seed}", write(rng, frame)))
    for truth, delivery, (_, content) in zip(truths, deliver(files, "minute", STATES), files, strict=True):
        result = assemble([delivery], Log(), Window(), "minute", STATES)
        assert not result.held, (result.findings, content)
        last = [
            number + 1 == len(truth) or truth[number + 1][0] != row[0] for number, row in enumerate(truth)
        ]
        minutes = [
            0 if ends and shape == ("time",) else row[3] / 60 for row, ends in zip(truth, last, strict=True)
        ]
        sojourns = result.sojourns
        assert list(zip(sojourns.unit, sojourns.state, strict=True)) == [row[:2] for row in truth], content
        assert sojourns.censored.tolist() == last, content
        assert sojourns.duration.tolist() == pytest.approx(minutes, rel=1e-12), content
        if shape != ("duration",):
            assert sojourns.started_at.tolist() == [row[2].replace(tzinfo=UTC) for row in truth], content


def test_uneven_runs_of_tabs_in_the_header_too():
    content = "start\tend\tstate\t\tplace\n0\t1\t\ta\t\tx\n1\t3\tb\ty\n3\t6\t\ta\tx\n"
    assert told(history(content)) == "a:1 b:2 a:3|"


def test_a_stray_tab_that_shifts_a_row_makes_it_invalid():
    lines = [f"{n}\t{n + 1}\t{'ab'[n % 2]}\tx\ty" for n in range(30)]
    lines[20] = "20\t21\t\ta\tx\ty"
    result = history("\n".join(["start\tend\tnote\tstate\tplace", *lines]))
    assert result.held == {0}
    assert finding(result, "too_many_fields").row == 22


@pytest.mark.parametrize(
    "content",
    [
        '"state,note,duration"\n"a,x,1.5"\n"b,y,2"\n',
        'state;note;duration,\n"a;""x"";1",5\n"b;""y"";2",\n',
        "state;note;duration\t\na;x;1\t5\nb;y;2\t\n",
    ],
)
def test_lines_that_a_spreadsheet_took_for_cells(content):
    assert told(history(content)) == "a:1.5 b:2|"
