"""Spellings of times, durations, numbers and states."""

import pandas as pd
import pytest

from log_files import codes, finding, history, told
from sojourn.inputs.operation_log.history import assemble
from sojourn.inputs.operation_log.reading import read_frame
from sojourn.study.log import Log, Window


def events(*times, header="time"):
    return f"state\t{header}\n" + "".join(f"{'ab'[n % 2]}\t{time}\n" for n, time in enumerate(times))


def starts(*times, header="time", **keys):
    result = history(events(*times, header=header), **keys)
    assert not result.held, result.findings
    return [str(stamp.tz_localize(None)) for stamp in result.sojourns.started_at]


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31T14:05",
        "2024-01-31 14:05:00.000000000",
        "2024/1/31 2:05 PM",
        "31.01.2024 14:05:00,000",
        "31.01.2024, 14.05.00",
        "31.01.24 14:05 Uhr",
        "31/01/2024 14h05",
        "1/31/24 2:05:00\u202fp.m.",
        "31-JAN-24 02.05.00.000000 PM",
        "31JAN2024:14:05:00",
        "Wednesday, January 31st, 2024 at 2:05pm",
        "Wed Jan 31 14:05:00 UTC 2024",
        "Wed, 31 Jan 2024 15:05:00 +0100",
        "Wed Jan 31 2024 15:05:00 GMT+0100 (Central European Standard Time)",
        "31/Jan/2024:09:05:00 -0500",
        "31 janv. 2024 14:05",
        "14:05 31/01/2024",
        "2024-01-31 15:05:00 CET",
        "2024-01-31 19:35:00+05:30",
        "2024-01-31T15:05+01:00[Europe/Warsaw]",
        "2024-01-31-14.05.00.000000",
        "2024年1月31日 14時05分",
        "2024. 1. 31. 오후 2:05",
        "20240131T140500Z",
        "20240131140500",
        "202401311405",
        "1706709900",
        "1706709900000",
        "1.7067099E+15",
        "1706709900000000000",
        "/Date(1706709900000)/",
        "45322.586805555555",
    ],
)
def test_spellings_of_one_time(text):
    assert starts(text, header="timestamp") == ["2024-01-31 14:05:00"]


@pytest.mark.parametrize(
    ("header", "cells", "columns"),
    [
        ("Date,Time", "31/01/2024,08:05", None),
        ("Date,Time", "2024-01-31 00:00:00,1899-12-30 08:05:00", None),
        ("Date,Time", "20240131,805", None),
        ("Date,Time", "45322,0.3368055556", None),
        ("Year,Month,Day,Hour,Minute", "2024,1,31,8,5", None),
        ("d,c,half", "1/31/2024,8:05,AM", ["d", "c", "half"]),
        ("y,m,d,h,min", "2024,1,31,8,5", ["y", "m", "d", "h", "min"]),
    ],
)
def test_date_and_clock_in_separate_columns(header, cells, columns):
    result = history(f"state,{header}\na,{cells}\n", columns={"time": columns})
    assert result.sojourns.started_at.tolist() == [pd.Timestamp("2024-01-31 08:05Z")]


@pytest.mark.parametrize("end", [None, "To", ["Date", "To"]])
def test_an_end_clock_at_or_before_its_start_is_on_the_next_day(end):
    text = "Date,From,To,state\n2024-01-31,22:00,00:00,a\n2024-02-01,00:00,6:00,b\n2024-02-01,6:00,6:00,a\n"
    assert told(history(text, columns={"end": end})) == "a:2 b:6 a:24|"


def test_a_date_written_once_holds_for_the_rows_below():
    result = history("Date,Time,state\n2024-01-31,6:00,a\n,8:00,b\n2024-02-01,8:00,a\n")
    assert told(result) == "a:2 b:24 a:0|"
    assert finding(result, "dates_filled_down").severity == "warning"


def test_day_against_month_is_decided_from_the_whole_column_or_asked_for():
    assert starts("01/02/2024", "13/02/2024")[0].startswith("2024-02-01")
    assert starts("01/02/2024", "01/13/2024")[0].startswith("2024-01-02")
    assert starts("01/02/2024", "01/03/2024", date_order="day first")[0].startswith("2024-02-01")
    assert told(history("state,start,end\na,01/02/2024,13/02/2024\n", unit="day")) == "a:12|"
    for doubtful in (["01/02/2024", "01/03/2024"], ["13/01/2024", "01/14/2024"], ["24-01-15", "24-01-16"]):
        asked = finding(history(events(*doubtful)), "ambiguous_date")
        assert "`date_order: dmy`" in asked.message
        assert asked.column == "time"


def test_a_pattern_reads_what_nothing_else_does():
    assert starts("2024#031 14", time_format="%Y#%j %H") == ["2024-01-31 14:00:00"]


def test_numbers_in_excels_range_are_asked_about_unless_the_log_shows_more():
    assert "`time_format: excel`" in finding(history(events(45000, 45000.5)), "ambiguous_time").message
    assert told(history(events(45000, 45000.5), time_format="excel")) == "a:12 b:0|"
    assert told(history(events(45000, 45000.5), time_format="number")) == "a:0.5 b:0|"
    assert told(history(events(45000, 45001), events(0))) == "a:45001 b:0|"


def test_a_count_that_rises_through_the_range_of_epoch_numbers_stays_a_count():
    assert set(history(events(*range(0, 2 * 10**9, 10**8))).sojourns.duration) == {1e8, 0}


def test_clocks_without_a_date_are_asked_about():
    assert "`time_format: elapsed`" in finding(history(events("0:30:00", "9:00:00")), "no_date").message
    assert told(history(events("0:30:00", "26:00:00"), time_format="elapsed")) == "a:25.5 b:0|"


def test_durations_are_exact_differences():
    result = history(events("2024-01-31 00:00:00.000001", "2024-01-31 00:00:00.000004"), unit="second")
    assert result.sojourns.duration[0] == 3e-6


class TestClockChanges:
    AUTUMN = tuple(f"2024-10-27 {clock}" for clock in ("01:30", "02:30", "02:00", "03:00"))

    def test_spring_loses_an_hour(self):
        assert (
            told(history(events("2024-03-31 01:00", "2024-03-31 04:00"), timezone="Europe/Warsaw"))
            == "a:2 b:0|"
        )

    def test_a_skipped_time_is_invalid(self):
        assert finding(history(events("2024-03-31 02:30"), timezone="Europe/Warsaw"), "skipped_time").row == 2

    def test_the_order_of_rows_settles_the_repeated_hour(self):
        result = history(events(*self.AUTUMN), timezone="Europe/Warsaw")
        assert (told(result), codes(result)) == ("a:1 b:0.5 a:1 b:0|", set())
        assert told(history(events(*self.AUTUMN[::-1]), timezone="Europe/Warsaw")) == "b:1 a:0.5 b:1 a:0|"

    def test_an_interval_may_end_before_it_began_by_the_clock(self):
        text = "state,start,end\n" + "".join(
            f"{s},{a},{b}\n" for s, a, b in zip("aba", self.AUTUMN, self.AUTUMN[1:], strict=False)
        )
        assert told(history(text, timezone="Europe/Warsaw")) == "a:1 b:0.5 a:1|"
        assert "`timezone`" in finding(history(text), "negative_duration").message

    def test_doubt_is_reported(self):
        assert finding(history(events(*self.AUTUMN[:2]), timezone="Europe/Warsaw"), "repeated_hour").row == 3
        assert "`timezone`" in finding(history(events(*self.AUTUMN)), "time_steps_back").message

    def test_times_with_and_without_offset_need_the_zone(self):
        mixed = events("2024-07-01 10:00Z", "2024-07-01 14:00")
        assert finding(history(mixed), "ambiguous_time").row == 3
        assert told(history(mixed, timezone="europe/warsaw")) == "a:2 b:0|"
        assert told(history(mixed, timezone="-01:00")) == "a:5 b:0|"


def lasting(*cells, header="duration", separator="\t", **keys):
    rows = [("state", header), *(("ab"[n % 2], cell) for n, cell in enumerate(cells))]
    return history("\n".join(map(separator.join, rows)), unit="minute", **keys)


@pytest.mark.parametrize(
    "text",
    [
        "90",
        "9e1",
        "1:30:00",
        "1:30",
        "1.5 h",
        "1,5h",
        "1h30",
        "1 hr 30 mins",
        "PT1H30M",
        "0 days 01:30:00.000",
        "0.01:30:00",
        "5400 s",
    ],
)
def test_spellings_of_one_duration(text):
    assert told(lasting(text)) == "a:90|"


def test_the_unit_of_bare_numbers():
    converted = lasting("1.5", header="Duration [h]")
    assert (told(converted), codes(converted)) == ("a:90|", {"unit_from_header", "guessed_columns"})
    assert told(lasting("1.5", header="Duration [h]", duration_unit="minute")) == "a:1.5|"
    assert (
        told(lasting("1:30", duration_unit="minute"))
        == told(lasting("1:30", header="Duration (mm:ss)"))
        == "a:1.5|"
    )
    assert "short_clock_duration" in codes(lasting("1:30"))


@pytest.mark.parametrize(
    ("cells", "keys", "first"),
    [
        (["1,234", "2.5"], {}, 1234),
        (["1,234", "2,5"], {}, 1.234),
        (["1.234", "2,5"], {}, 1234),
        (["1.234", "2"], {}, 1.234),
        (["1,234", "2"], {"separator": ";"}, 1.234),
        (["1,234", "2"], {"decimal": "point"}, 1234),
        (["1.234", "2"], {"decimal": ","}, 1234),
        (["1.234,5"], {}, 1234.5),
        (["1\u00a0234,5"], {}, 1234.5),
        (["1'234.5"], {}, 1234.5),
    ],
)
def test_the_decimal_mark_is_decided_from_the_whole_column(cells, keys, first):
    assert lasting(*cells, **keys).sojourns.duration[0] == first


@pytest.mark.parametrize(("cell", "separator"), [("1,234", "\t"), ("1.234", ";")])
def test_or_asked_for(cell, separator):
    assert "`decimal: comma`" in finding(lasting(cell, "2", separator=separator), "ambiguous_number").message


def test_spellings_of_one_state():
    result = history("state,duration\nRUN,1\n run ,1\nrun,1\n2,1\n2.0,1\nrun.,1\n02,1\n")
    assert told(result) == "run:3 2:2 run.:1 02:1|"
    assert finding(result, "similar_states").severity == "warning"
    assert "state_spelling" in codes(result)


def test_the_declared_spelling_wins():
    assert told(history("state,duration\nrun,1\nIDLE,1\n", states=["Run", "Idle"])) == "Run:1 Idle:1|"
    assert told(history("state,duration\na,1\nA,1\n", states=["A", "a"])) == "a:1 A:1|"


def test_words_for_nothing_can_be_states():
    assert (
        told(history("state,next_state,duration\nNA,None,1\nNone,off,1\noff,NA,1\n")) == "NA:1 None:1 off:1"
    )
    assert told(history("state,next_state,duration\na,b,1\nb,NA,1\n")) == "a:1 b:1|"


def test_rename_and_unobserved():
    text = "state,duration\nAUTO,1\n1.0,1\nComms,5\nstop,1\n,2\nstop,1\n"
    result = history(text, rename={"auto": "run", "1": "run"}, unobserved=["comms", ""])
    assert told(result) == "run:2| stop:1| stop:1|"


def test_doubtful_states_are_pointed_out():
    result = history("state,duration\nset-up,1\nSetup,1\nNo Data,1\n")
    assert {"similar_states", "no_data_state"} <= codes(result)


def test_a_frame_is_read_like_a_file():
    times = pd.date_range("2024-03-31", periods=4, freq="h", tz="Europe/Warsaw")
    frame = pd.DataFrame({"Status": [1, "idle", 1.0, 1], "machine": pd.Categorical([7] * 4)}, index=times)
    result = assemble([read_frame(frame, Log(), "hour", ())], Log(), Window(), "hour", ())
    assert told(result) == "1:1 idle:1 1:1|"
    assert result.sojourns.unit.tolist() == ["7"] * 3
