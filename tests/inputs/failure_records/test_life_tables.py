import pytest

from failure_files import Read, orders
from log_files import codes, finding
from sojourn.tables.failures import FAILURES

LIVES = "age,failed\n5,yes\n7,no\n"


def lives(read, *columns):
    return read[FAILURES][list(columns)].values.tolist()


@pytest.mark.parametrize("pair", ["1 0", "1.0 0.0", "TRUE false", "Y n", "F S", "T F", "failed censored"])
def test_whether_it_failed_is_read_in_the_usual_words(pair):
    yes, no = pair.split()
    read = Read(f"Hours,Status\n8760,{yes}\n17520,{no}")
    assert lives(read, "age", "failed", "component") == [[1, True, "seal"], [2, False, "seal"]]


def test_a_column_that_marks_the_censored_is_turned_round_with_a_warning():
    read = Read("time,censored\n5,0\n7,1")
    assert lives(read, "failed") == [[True], [False]]
    assert finding(read, "censoring_column").severity == "warning"


def test_entry_and_count_have_defaults_and_entry_has_the_unit_of_age():
    assert lives(Read(LIVES), "entry", "count") == [[0, 1], [0, 1]]
    read = Read(orders("730,1,365,3", "365,0,,2", "365,1,,0", header="Age (days),failed,entry,count"))
    assert lives(read, "age", "entry", "count") == [[2, 1, 3], [1, 0, 2]]


@pytest.mark.parametrize(
    "header",
    ["Age (months)", "Months in service", "age_months", "AgeMonths", "Age [mo]", "Age of pump (months)"],
)
def test_ages_in_months_are_converted(header):
    keys = {"columns": {"age": header, "entry": "entry"}} if "pump" in header else {}
    read = Read(f"{header},failed,entry\n24,1,6", **keys)
    assert lives(read, "age", "entry") == [[2, 0.5]]
    assert "age_unit_assumed" not in codes(read)


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("Age (km)", "age_is_no_time"),
        ("Cycles to failure", "age_is_no_time"),
        ("Age (seasons)", "age_unit_assumed"),
        ("Years x 1000", "age_unit_assumed"),
    ],
)
def test_ages_in_no_known_unit_of_time_are_not_silently_years(header, code):
    table, columns = f"{header},failed\n730,1", {"age": header}
    read = Read(table, columns=columns)
    assert (finding(read, code).column, bool(read.held)) == (header, code == "age_is_no_time")
    told = Read(table, columns=columns, duration_unit="day")
    assert (lives(told, "age"), codes(told)) == ([[2]], set())


def test_an_unused_entry_gets_a_warning():
    read = Read("t,d,Entry age\n5,1,2", columns={"age": "t", "failed": "d"})
    assert finding(read, "unused_column").severity == "warning"


@pytest.mark.parametrize(
    ("row", "code", "column"),
    [
        ("-1,1,0,1", "negative_duration", "age"),
        ("old,1,0,1", "unreadable_value", "age"),
        ("5,2,0,1", "unreadable_value", "failed"),
        ("5,1,6,1", "entry_after_age", "entry"),
        ("5,1,0,1.5", "invalid_count", "count"),
        ("5,1,0,1e30", "invalid_count", "count"),
        ("5,1,0,", "missing_value", "count"),
    ],
)
def test_an_invalid_row_holds_its_file_back(row, code, column):
    read = Read(orders("4,1,0,1", row, "6,0,0,1", header="age,failed,entry,count"))
    assert (read.held, finding(read, code).row, finding(read, code).column) == ({0}, 3, column)


def test_lives_of_no_known_component_are_left_out_and_counted():
    blocks = {"pump": ("seal",), "fan": ("belt",)}
    read = Read("age,failed,component\n5,1,Belt\n6,1,cog", blocks=blocks)
    assert lives(read, "age", "component") == [[5, "belt"]]
    assert finding(read, "unknown_component").data["count"] == 1
    assert finding(Read(LIVES, blocks=blocks), "no_component").data["count"] == 2
    assert lives(Read(LIVES, blocks=blocks, block="fan"), "component") == [["belt"], ["belt"]]


def test_a_copy_counts_once_a_change_replaces_and_another_table_is_added_with_a_warning():
    other = "age,failed\n9,yes\n"
    assert lives(Read(LIVES, LIVES), "age") == [[5], [7]]
    assert lives(Read(("lives.csv", LIVES), ("lives.csv", other)), "age") == [[9]]
    assert lives(Read(LIVES, other), "age") == [[5], [7], [9]]
    assert codes(Read(LIVES, other)) == {"life_tables_added"}


def test_a_life_table_and_work_orders_may_share_the_folder():
    read = Read(LIVES, orders("A,2024-01-02 10:00,"))
    assert lives(read, "failed", "open") == [[True, True], [True, False], [False, False]]


def test_dated_rows_with_hours_and_a_flag_may_be_work_orders():
    rows = "Date,Hours,Failure\n2024-01-03,4,Y\n2024-03-03,2,N"
    doubt = finding(Read(rows), "may_be_work_orders")
    assert (doubt.severity, doubt.column) == ("warning", "Date")
    assert "may_be_work_orders" not in codes(Read(rows, columns={"age": "Hours"})) | codes(Read(LIVES))
