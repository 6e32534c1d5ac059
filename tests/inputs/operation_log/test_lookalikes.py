"""Records that look like something else, and layouts that look like another. All rows are made up."""

import pytest

from log_files import codes, finding, history, told


def test_a_last_event_named_like_a_statistic_is_a_record():
    assert told(history("time,state\n0,low\n1,high\n3,average\n")) == "low:1 high:2 average:0|"


@pytest.mark.parametrize(
    ("last", "state"), [("count,3", "count"), ("#b,3", "#b")], ids=["statistic", "commented"]
)
def test_a_row_that_may_be_a_record_is_not_dropped_quietly(last, state):
    text = f"state,duration\na,1\nb,2\n{last}\n"
    doubt = finding(history(text), "doubtful_rows")
    assert (doubt.severity, doubt.row) == ("warning", 4)
    assert told(history(text, states=["a", "b", state])) == f"a:1 b:2 {state}:3|"


def test_a_state_without_its_duration_is_no_remark_or_row_of_units():
    assert finding(history("state,duration\na,1\nb,2\nplanned stop,\n"), "doubtful_rows").row == 4
    assert finding(history("state,duration\n(idle),\na,1\nb,2\n"), "missing_value").row == 2
    assert "doubtful_rows" not in codes(history("state,duration\na,1\n# seen, 5\nb,2\nTotal,3\n"))


@pytest.mark.parametrize("header", ["time", "timestamp"])
def test_whole_numbers_in_the_range_of_excel_dates_stay_numbers(header):
    result = history(f"{header},state\n40000,a\n40010,b\n", unit="second")
    assert told(result) == "a:10 b:0|"
    assert finding(result, "numbers_like_dates").severity == "warning"


def test_a_doubtful_unit_column_is_pointed_out():
    text = "time,state,Resource\n0,a,Tom\n1,b,Ann\n2,c,Tom\n"
    assert finding(history(text), "guessed_unit").severity == "warning"
    assert told(history(text, columns={"unit": []})) == "a:1 b:1 c:0|"
    assert "guessed_unit" not in codes(history(text.replace("Resource", "Machine")))


def test_a_column_of_censoring_flags_is_not_ignored_quietly():
    assert (
        finding(history("state,duration,censored\na,1,1\nb,2,0\n"), "unused_censoring").column == "censored"
    )


def test_an_identifier_that_repeats_is_not_ignored_quietly():
    text = "id,state,duration\n1,a,1\n1,b,2\n2,a,3\n2,b,4\n"
    assert "`unit: id`" in finding(history(text), "unused_unit").message
    assert not codes(history(text, columns={"unit": []}))
    assert not codes(history("id,state,duration\n1,a,1\n2,b,2\n3,a,3\n"))


def test_hours_of_the_day_beside_a_date():
    text = "Date,Hour,state\n2024-01-01,6,a\n2024-01-01,8,b\n2024-01-02,9,a\n"
    assert told(history(text)) == "a:2 b:25 a:0|"
    assert "`time: [Date, Time]`" in finding(history(text.replace("Hour", "Time")), "unused_times").message


def test_from_and_to_may_head_states():
    assert told(history("from,to,duration\na,b,5\nb,c,9\n")) == "a:5 b:9"


def test_a_total_among_the_rows_is_pointed_out():
    assert "'Total'" in finding(history("state,duration\na,1\nTotal,1\nb,2\n"), "total_as_state").message


def test_one_interval_with_two_next_states_is_an_overlap():
    result = history("state,next_state,start,end\na,b,0,5\na,c,0,5\n")
    assert result.held
    assert finding(result, "overlap").row == 3


NIGHT = (
    "Date,From,To,State\n2024-01-15,14:00,22:00,a\n{0},22:00,02:00,b\n"
    "{0},02:00,06:00,c\n2024-01-16,06:00,07:00,a\n"
)


@pytest.mark.parametrize(("date", "severity"), [("2024-01-15", "warning"), ("", "error")])
def test_a_night_shift_under_one_date(date, severity):
    doubt = finding(history(NIGHT.format(date)), "night_shift")
    assert (doubt.severity, doubt.row) == (severity, 4)
    assert "`day_starts: 06:00`" in doubt.message
    assert told(history(NIGHT.format(date), day_starts="06:00")) == "a:8 b:4 c:4 a:1|"
    assert told(history(NIGHT.format(date), day_starts="00:00")) == "c:4| a:8 b:4| a:1|"


def test_a_night_shift_listed_newest_first():
    header, *lines = NIGHT.format("2024-01-15").splitlines()
    assert finding(history("\n".join([header, *lines[::-1]])), "night_shift").row == 3


def test_a_zone_named_in_each_cell_holds_across_a_clock_change():
    text = "time,state\n2024-03-31 01:00 Europe/Warsaw,a\n2024-03-31 04:00 Europe/Warsaw,b\n"
    assert told(history(text)) == told(history(text, timezone="UTC")) == "a:2 b:0|"
    assert history(text.replace("Warsaw,b", "London,b")).held


@pytest.mark.parametrize(
    "text",
    [
        "# An export of the log\n" * 6
        + "Timestamp start,Timestamp end,Status,Message\n0,1,a,x y\n1,3,b,y z\n",
        "Start time   \tEnd time   \tActivity\t\n-----\t-----\t---\n0\t\t1\t\ta\t\n1\t\t3\t\tb\n",
        '"state" "duration"\n"1" "a" 1\n"2" "b" 2\n',
        "state  note  duration  count\na      x     1         50\nb            2         60\n",
        "start\tnote\tend\tstate\n0\t\t1\ta\n1\t\t3\tb\n",
    ],
    ids=[
        "more titles than rows",
        "runs of tabs",
        "row names from R",
        "an empty aligned cell",
        "an empty column",
    ],
)
def test_layouts(text):
    assert told(history(text)) == "a:1 b:2|"


def test_states_cut_at_a_space_are_pointed_out():
    columns = {"time": 1, "state": 2}
    assert finding(history("0 run\n1 stop planned\n3 run\n", columns=columns), "ragged_words")
    assert "ragged_words" not in codes(history("0 run\n1 stop\n3 run\n", columns=columns))


def test_a_word_taken_for_no_next_state_is_pointed_out():
    text = "state,next_state,duration\na,b,1\nb,None,2\n"
    assert "'None'" in finding(history(text), "word_for_censored").message
    assert told(history(text, states=["a", "b", "None"])) == "a:1 b:2"
