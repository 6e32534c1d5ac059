"""An ordinary file gives the same result as a clean one."""

import bz2
import gzip
import io
import json
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from log_files import codes, deliver, finding, history, told
from sojourn import limits

CLEAN = "state,duration\nrun,1.5\nidle,2\nrun,3\n"
TOLD = "run:1.5 idle:2 run:3|"
ROWS = [["state", "duration"], ["run", 1.5], ["idle", 2], ["run", 3]]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]


def xlsx(merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    return saved(book.save)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Log")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    return saved(book.save)


def zipped(**members):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return saved(write)


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def parquet(**columns):
    return saved(lambda file: pq.write_table(pa.table(columns), file))


SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "old mac": CLEAN.replace("\n", "\r"),
    "european": "Zustand;Dauer\r\nrun;1,5\r\nidle;2\r\nrun;3,0\r\n",
    "quoted comma": 'state,duration\nrun,"1,5"\n"idle", "2"\nrun,3',
    "told separator": "sep=~\nstate~duration\nrun~1.5\nidle~2\nrun~3",
    "titles": "Pump log, January\n\nState:,all\nExported:,2024-01-31\n" + CLEAN,
    "comments": "# state log\n" + CLEAN.replace("idle", "# checked, 5\nidle"),
    "no comments": "unit,state,duration\n#A,run,1.5\n#A,idle,2\n#A,run,3\n",
    "empty rows": "\n\nstate,duration,\nrun,1.5,\n,,\n  \nidle,2,\n-,-,\nrun,3,\n,,\n",
    "total": CLEAN + "Total,6.5\n\nPrinted by the night shift\n",
    "joined exports": "state,duration\nrun,1.5\nState,Duration\nidle,2\nrun,3\n",
    "header spelling": " STATUS , Time In State \nrun,1.5\nidle,2\nrun,3\n",
    "remarks": 'state,duration,note\nrun,1.5,"two\nlines"\nidle,2,a, b\nrun,3\n',
    "aligned": "state   duration\n-----   --------\nrun     1.5\nidle    2\nrun     3\n\n(3 rows affected)\n",
    "spaces": CLEAN.replace(",", " "),
    "markdown": "| state | duration |\n|---|---|\n| run | 1.5 |\n| idle | 2 |\n| run | 3 |\n",
    "units row": "state,duration\n,min\nrun,90\nidle,120\nrun,180\n",
    "units column": "state,duration,unit\nrun,90,min\nidle,2,h\nrun,3,h\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode(), 5),
    "zip": zipped(log=CLEAN),
    "xlsx": xlsx(Cover=[["Report"], ["Site", "North"]], Empty=[], Log=[["Title"], [], *ROWS]),
    "xls": xls(ROWS),
    "ods": saved(lambda file: pd.DataFrame(RECORDS).to_excel(file, engine="odf", index=False)),
    "html": "<html><table>" + "".join(f"<tr><td>{a}</td><td><b>{b}</b></td></tr>" for a, b in ROWS),
    "excel xml": '<?xml version="1.0"?><Workbook><Table>'
    + "".join(
        f'<Row><Cell><Data>{a}</Data></Cell><Cell ss:Index="3"><Data>{b}</Data></Cell></Row>' for a, b in ROWS
    ),
    "json": json.dumps(RECORDS, indent=1),
    "json by hand": "// made up\n" + json.dumps(RECORDS)[:-1] + ",]",
    "json wrapped": json.dumps({"count": 3, "result": {"items": [{"a": record} for record in RECORDS]}}),
    "json by machine": json.dumps([{"machine": "M1", "log": RECORDS}]),
    "json rows": json.dumps(ROWS),
    **{
        f"json {how}": pd.DataFrame(RECORDS).to_json(orient=how)
        for how in ("columns", "split", "index", "table")
    },
    "json lists": json.dumps(pd.DataFrame(RECORDS).to_dict("list")),
    "json lines": "\n\n".join(map(json.dumps, RECORDS)),
    "parquet": parquet(state=["run", "idle", "run"], duration=[timedelta(hours=h) for h in (1.5, 2, 3)]),
    "parquet nested": parquet(log=RECORDS, tags=[[1], [], [2]]),
}


@pytest.mark.parametrize("name", SAME)
def test_reads_like_the_clean_file(name):
    assert told(history(SAME[name])) == TOLD


def test_rows_are_numbered_as_an_editor_shows_them():
    rows = {
        name: history(SAME[name]).sojourns.row.tolist()
        for name in ("titles", "remarks", "xlsx", "json lines")
    }
    assert rows == {"titles": [6, 7, 8], "remarks": [2, 4, 5], "xlsx": [4, 5, 6], "json lines": [1, 3, 5]}


@pytest.mark.parametrize(
    ("name", "encoding", "keys"),
    [
        ("arrêt", "cp1252", {}),
        ("postój pełny", "cp1250", {"states": ["run", "postój pełny"]}),
        ("załadunek", "cp1250", {}),
        ("простой", "cp1251", {}),
        ("простой", "cp1251", {"encoding": "cp1251"}),
        ("停止", "cp932", {"states": ["run", "停止"]}),
    ],
)
def test_code_pages(name, encoding, keys):
    result = history(CLEAN.replace("idle", name).encode(encoding), **keys)
    assert told(result) == TOLD.replace("idle", name)
    assert ("guessed_encoding" in codes(result)) == ("encoding" not in keys)


def test_hand_kept_sheet():
    rows = [
        ["Shift book"],
        ["Date", "From", "To", "Status", "Remark"],
        [date(2024, 3, 1), time(6), time(22), "run"],
        [None, time(22), time(0), "repair", "seal"],
        [date(2024, 3, 2), "0:00", timedelta(hours=24), "Run "],
        [datetime(2024, 3, 3), time(0), "-", "idle"],
        [date(2024, 3, 4)],
    ]
    assert told(history(xlsx(["A3:A4"], Log=rows))) == "run:16 repair:2 run:24 idle:0|"


def test_several_sheets_are_asked_about():
    book = xlsx(North=ROWS, South=ROWS[:3])
    assert "`sheet: North`" in finding(history(book), "ambiguous_sheet").message
    assert told(history(book, sheet=2)) == "run:1.5 idle:2|"
    assert "'South'" in finding(history(book, sheet="Sout"), "no_sheet").message
    both = history(book, sheet=["North", "south"], unit_from="sheet")
    assert both.sojourns.unit.tolist() == 3 * ["North"] + 2 * ["South"]


def test_a_named_column_beats_a_guess():
    text = "state,mode,duration,length\nx,run,9,1.5\nx,idle,9,2\nx,run,9,3\n"
    assert told(history(text, columns={"state": "Mode", "duration": "length"})) == TOLD


def test_a_guessed_unit_is_reported_and_can_be_refused():
    text = "Machine,state,duration\nA,run,1.5\nB,idle,2\nA,run,3\n"
    assert "unit from 'Machine'" in finding(history(text), "guessed_columns").message
    assert told(history(text, columns={"unit": []})) == TOLD


@pytest.mark.parametrize("top", ["", "Log of pump 1\n", "what;how long\n"])
def test_positions_work_with_or_without_a_header(top):
    assert told(history(top + "run;1,5\nidle;2\nrun;3\n", columns={"state": 1, "duration": 2})) == TOLD


def test_times_that_go_unused_are_pointed_out():
    text = "state,duration,Opened\nrun,1,2024-01-31 08:00\n"
    assert finding(history(text), "unused_times").column == "Opened"
    assert not codes(history(text, columns={"duration": "duration"}))


def test_header_and_separator_can_be_stated():
    text = "state,duration\nstate:duration\nrun:1.5\nidle:2\nrun:3\n"
    assert told(history(text, header=2, separator=":")) == TOLD


def repeating(text, rows):
    return saved(
        lambda file: pd.DataFrame({"state": [text] * rows}).to_excel(file, engine="xlsxwriter", index=False)
    )


REFUSED = {
    "long texts": (repeating("x" * 32_000, 14_000), "log_too_large", "of text"),
    "two candidates": ("status,mode,duration\na,b,1\n", "ambiguous_column", "`columns: {state: status}`"),
    "no time": ("state,colour\na,red\n", "missing_column", "'colour'"),
    "time beside next state": ("state,next_state,time\na,b,3\n", "ambiguous_column", "duration: time"),
    "unquoted comma": ("state,duration\na,1,5\nb,2\n", "too_many_fields", "quotes"),
    "open quote": ('state,duration,note\na,1,"6 inch\nb,2,x\na,3,y\n', "open_quote", "quote"),
    "cut json": (json.dumps(RECORDS)[:-9], "unreadable_log", "cut short"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-9], "unreadable_log", "cut short"),
    "cut parquet": (SAME["parquet"][:-9], "unreadable_log", "cut short"),
    "cut workbook": (SAME["xlsx"][:-99], "unreadable_log", "cut short"),
    "picture": (b"\x89PNG\r\n" + bytes(range(256)) * 9, "unreadable_log", "Parquet"),
    "archive": (zipped(a=CLEAN, b=CLEAN), "unreadable_log", "Unpack"),
    "deep json": ("[" * 100_000, "unreadable_log", "nests"),
    "sensor": ("state,time\n" + "".join(f"{n / 7},{n}\n" for n in range(300)), "too_many_states", "sensor"),
    "far cell": (xlsx(Log=[*ROWS, *[[]] * 2000, {"XFD": 1}]), "log_too_large", "stray"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusal_names_cause_and_remedy(name):
    content, code, words = REFUSED[name]
    (delivery,) = deliver([("bad", content)])
    assert delivery.records is None
    assert words in finding(delivery, code).message
    assert finding(delivery, code).file == "bad"


@pytest.mark.parametrize(
    ("limit", "names"),
    [
        ("FILE_BYTES", ["spaces"]),
        ("UNPACKED_BYTES", ["spaces", "gzip", "zip", "parquet"]),
        ("FILE_ROWS", ["spaces", "gzip", "parquet", "json lines"]),
        ("WORKBOOK_BYTES", ["xlsx"]),
        ("SHEET_CELLS", ["xlsx", "ods"]),
        ("WHOLE_DOCUMENT_BYTES", ["json", "html"]),
        ("LINE_BYTES", ["spaces"]),
    ],
)
def test_limits(limit, names, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    assert [codes(history(SAME[name])) for name in names] == [{"log_too_large"}] * len(names)


@pytest.mark.parametrize(
    "content", ["", "\n \n", "state,duration\n", "[]", xlsx(Log=[]), parquet(state=[], time=[])]
)
def test_an_empty_file_is_no_error(content):
    result = history(content, CLEAN)
    assert told(result) == TOLD
    assert finding(result, "empty_log").severity == "warning"


def test_where_says_when_it_keeps_nothing():
    result = history("tag,state,time\nflow,3,0\n", where={"tag": "mode"})
    assert told(result) == ""
    assert "'flow'" in finding(result, "where_keeps_nothing").message
