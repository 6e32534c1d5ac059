"""Reading work orders: their columns, times, kinds of work and faults."""

import io

import pandas as pd
import pytest

from failure_files import Read, orders
from log_files import codes, finding, history
from sojourn import InputError
from sojourn.tables.failures import FAILURES, ITEM_SPANS, RECORD_PERIOD

TYPED = "item,type,failed,restored"


def stamps(read, column="failed_at"):
    return read[FAILURES][column].dt.strftime("%m-%d %H:%M").fillna("").tolist()


@pytest.mark.parametrize("zone", [None, "America/Chicago"])
def test_times_are_on_the_logs_scale(zone):
    log = history("state,time\nrun,2024-07-01 06:30\noff,2024-07-01 08:00", timezone=zone).sojourns
    failure = Read(orders("A,01.07.2024 06:30,01.07.2024 08:00"), timezone=zone)[FAILURES].iloc[0]
    assert [failure["start"], failure["end"]] == log["start"].tolist()
    assert [failure["failed_at"], failure["restored_at"]] == log["started_at"].tolist()


def test_usual_headers_are_guessed_and_said():
    read = Read(orders("A,1,2", header="Asset,Malfunction start,Malfunction end"))
    assert read.told == "A 1-2"
    assert "restored from 'Malfunction end'" in finding(read, "guessed_columns").message


def test_a_study_that_names_its_columns_gets_no_optional_one_by_a_guess():
    read = Read(orders("A,1,2,bolt", header="Tag,Start,End,Part"), columns={"item": "Tag", "failed": "Start"})
    assert read.told == "A 1"
    assert {each.column for each in read.findings if each.code == "unused_column"} == {"End", "Part"}


@pytest.mark.parametrize(
    ("header", "code"), [("Thing,failed,x", "missing_column"), ("Asset,Tag,failed", "ambiguous_column")]
)
def test_a_column_that_cannot_be_told_is_asked_for(header, code):
    assert "`columns: {item: " in finding(Read(orders("A,1,2", header=header)), code).message


def test_a_date_without_its_clock_is_a_bare_date_and_no_open_order():
    rows = ["A,2024-01-05,08:00,2024-01-05,", "B,2024-01-06,,2024-01-07,09:30", "C,2024-01-08,10:00,,"]
    read = Read(orders(*rows, header="item,a,b,c,d"), columns={"failed": ["a", "b"], "restored": ["c", "d"]})
    assert stamps(read) == ["01-05 08:00", "01-06 00:00", "01-08 10:00"]
    assert stamps(read, "restored_at") == ["01-05 08:00", "01-07 09:30", ""]
    assert read[FAILURES]["date_only"].tolist() == [True, True, False]


@pytest.mark.parametrize("end", [",00:00:00", "00.00.0000,00:00:00", "00.00.0000,"])
def test_zeros_for_an_end_leave_the_order_open(end):
    rows = orders(
        "A,25.01.2024,08:00:00,25.01.2024,09:00:00", f"B,26.01.2024,10:00:00,{end}", header="item,a,b,c,d"
    )
    for restored in (["c", "d"], "c"):
        read = Read(rows, columns={"failed": ["a", "b"], "restored": restored})
        assert read[FAILURES]["open"].tolist() == [False, True]


def test_an_end_clock_takes_the_failures_date_or_the_next():
    rows = orders("A,2024-01-05,22:00,01:00", "B,2024-01-06,08:00,", header="item,day,from,to")
    read = Read(rows, columns={"failed": ["day", "from"], "restored": ["day", "to"]})
    assert stamps(read, "restored_at") == ["01-06 01:00", ""]
    assert read[FAILURES]["open"].tolist() == [False, True]


def test_numbers_that_may_be_excel_dates_get_a_warning_until_that_is_settled():
    rows = orders("A,45300.5,45301.25")
    assert codes(Read(rows)) == {"numbers_like_dates"}
    assert stamps(Read(rows, time_format="excel")) == ["01-09 12:00"]


def test_a_file_without_any_time_does_not_keep_others_out():
    assert Read(orders("A,,"), orders("B,2024-01-02,"), items={"B": "pump"}).held == {0}


def test_an_empty_unit_column_that_nobody_asked_for_is_none():
    assert Read(orders("A,1,2,", header="item,failed,restored,unit")).told == "A 1-2"


def test_a_column_of_midnights_is_dates():
    file = io.BytesIO()
    pd.DataFrame({"item": ["A", "B"], "failed": pd.to_datetime(["2024-01-05", "2024-01-09"])}).to_parquet(
        file
    )
    assert Read(file.getvalue(), timezone="Asia/Tokyo")[FAILURES]["date_only"].all()


def test_planned_work_is_counted_and_shows_how_long_its_item_was_watched():
    rows = orders("A,plan,1,2", "A,fix,5,6", "A,plan,9,12", "A,plan,soon,", "B,plan,3,4", header=TYPED)
    read = Read(rows, where={"type": "fix"})
    assert read.told == "A 5-6"
    assert finding(read, "other_work").data["count"] == 4
    assert read[ITEM_SPANS][["item", "start", "end"]].values.tolist() == [["A", 1, 12]]
    listed = Read(rows, where={"type": "fix"}, items={"A": "pump", "B": "pump"})
    assert listed[ITEM_SPANS]["item"].tolist() == ["A", "B"]


def test_another_sites_rows_say_nothing_of_this_ones_items():
    rows = orders("A,north,5,6", "A,south,1,20", header="item,Site,failed,restored")
    assert Read(rows, where={"Site": "north"})[ITEM_SPANS][["start", "end"]].values.tolist() == [[5, 6]]


def test_a_row_that_where_nearly_keeps_is_pointed_out():
    read = Read(orders("A,PM01,1,2", "A,PM-01,3,4", "A,PM02,5,6", header=TYPED), where={"type": "PM01"})
    assert (read.told, finding(read, "nearly_kept").row) == ("A 1-2", 3)
    assert finding(read, "nearly_kept").data["count"] == 1


def test_a_row_shifted_out_of_where_is_pointed_out():
    rows = [*(f"A,{hour},leak,fix,10" for hour in (1, 2, 3)), "A,4,won,t start,fix"]
    read = Read(orders(*rows, header="item,failed,text,type,cost"), where={"type": "fix"})
    assert finding(read, "shifted_rows").row == 5


@pytest.mark.parametrize(
    ("row", "code", "column"),
    [
        ("A,2024-01-02 10:00,2024-01-02 09:00", "negative_duration", "restored"),
        ("A,2024-01-02 10:00,2024-01-01", "negative_duration", "restored"),
        ("A,2024-01-02 10:00,soon", "unreadable_value", "restored"),
        ("A,,2024-01-02 09:00", "missing_value", "failed"),
        ("A,2024-13-45 10:00,", "unreadable_value", "failed"),
        ("NULL,2024-01-02 10:00,", "missing_value", "item"),
        ("A,2024-01-02 10:00,2024-01-02 11:00,5", "too_many_fields", None),
    ],
)
def test_an_invalid_row_holds_its_file_back_unless_it_may_be_skipped(row, code, column):
    rows = orders(row, "B,2024-01-01 10:00,2024-01-01 12:00", "B,2024-01-03 10:00,2024-01-03 12:00")
    read = Read(rows)
    assert (read.held, finding(read, code).row, finding(read, code).column) == ({0}, 2, column)
    read = Read(rows, skip_bad_rows=0.5)
    assert (len(read[FAILURES]), finding(read, "rows_skipped").data["count"]) == (2, 1)


@pytest.mark.parametrize("file", ["", orders(), orders("A,plan,1,2", header=TYPED)])
def test_records_without_a_failure_say_so(file):
    read = Read(file, where={"type": "fix"} if "type" in file else {})
    assert (read.told, len(read[RECORD_PERIOD])) == ("", 1)
    assert "no_failures" in codes(read)


def test_observed_is_read_like_the_records_own_times():
    rows = orders("A,2024-01-02 10:00,")
    read = Read(rows, observed={"start": "02.01.2024 10:00"}, timezone="Europe/Warsaw")
    assert read[RECORD_PERIOD]["start"].item() == read[FAILURES]["start"].item()
    numbers = Read(orders("A,1,2"), observed={"start": 0, "end": 8760})
    assert numbers[RECORD_PERIOD].values.tolist() == [[0, 8760, False, False]]


@pytest.mark.parametrize(
    ("time", "observed", "said"),
    [
        ("2024-01-02", {"start": "17"}, "are dates"),
        ("5", {"end": "2024-01-01"}, "are numbers"),
        ("2024-01-02", {"start": "01.02.2024", "end": "15.01.2024"}, "not after"),
    ],
)
def test_an_observed_that_does_not_fit_is_refused(time, observed, said):
    with pytest.raises(InputError, match=said):
        Read(orders(f"A,{time},"), observed=observed)
