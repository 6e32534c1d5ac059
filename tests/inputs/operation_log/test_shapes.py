"""What rows mean in each shape, with gaps, overlaps, order and the window."""

import random

import pytest

from log_files import codes, finding, history, told
from sojourn.findings import InputError


def log(header, rows):
    return "\n".join([header, *rows.split()])


def events(rows):
    return log("state,time", rows)


def intervals(rows):
    return log("state,start,end", rows)


def test_durations_join_neighbours_and_keep_units_apart():
    result = history(log("unit,state,duration", "10,a,1 2,b,4 10,a,2 10,b,0 10,a,1"))
    assert told(result) == "b:4| a:3 b:0 a:1|"
    assert result.sojourns.row.tolist() == [3, 2, 5, 6]


def test_next_state_closes_censors_and_breaks():
    result = history(log("state,next_state,duration", "a,b,1 b,b,2 b,,3 b,a,4 c,a,5"))
    assert told(result) == "a:1 b:2| b:3| b:4 c:5"
    assert result.sojourns.realization.tolist() == [1, 1, 2, 3, 4]
    assert finding(result, "broken_sequence").row == 5


def test_nothing_is_counted_across_a_hole():
    result = history(events("a,0 b,1 a,2 a,3 ?,4 a,7 a,9"), unobserved="?")
    assert told(result) == "a:1 b:1 a:2| a:2|"
    assert result.sojourns.realization.tolist() == [1, 1, 1, 2]


def test_a_long_silence_ends_the_realization_at_its_last_row():
    assert told(history(events("a,0 a,2 b,9 a,11"), max_gap=2)) == "a:2| b:2 a:0|"


def test_equal_stamps_keep_their_order_also_newest_first():
    assert told(history(events("a,0 b,1 c,1 a,3"))) == "a:1 b:0 c:2 a:0|"
    backwards = history(events("a,3 c,1 b,1 a,0"))
    assert told(backwards) == "a:1 b:0 c:2 a:0|"
    assert codes(backwards) == {"newest_first", "zero_durations"}


def test_a_stamp_that_steps_back():
    text = events("a,0 b,10 c,4 a,12 b,13")
    assert told(history(text)) == "a:4 c:6 b:2 a:1 b:0|"
    assert told(history(text, order="file")) == "a:10 b:0 c:2 a:1 b:0|"
    assert (
        finding(history(text), "time_steps_back").row
        == finding(history(text, order="file"), "time_steps_back").row
        == 4
    )
    assert told(history(events("a,5 b,10 a,0 b,2"), order="file")) == "a:5 b:0 a:2 b:0|"
    assert told(history(intervals("a,5,10 b,0,6 a,6,7"), order="file")) == "a:5| b:6 a:1|"


def test_what_dominates_is_pointed_out():
    assert finding(history(events("a,0 b,100 a,101 b,102 a,103")), "dominant_sojourn").row == 2
    assert finding(history(intervals("a,0,1 b,1,2 a,90,91 b,91,92")), "dominant_silence").row == 4
    samples = " ".join(f"{'ab'[t // 50 % 2]},{t}" for t in [*range(200), *range(300, 500)])
    assert finding(history(events(samples)), "dominant_silence").row == 201


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "a:2| b:1| b:1|"),
        ({"max_gap": 1}, "a:3 b:1| b:1|"),
        ({"fill": "run"}, "a:2 run:1 b:1 run:4 b:1|"),
        ({"fill": "run", "max_gap": 1}, "a:3 b:1 run:4 b:1|"),
        ({"fill": "B"}, "a:2 B:7|"),
    ],
)
def test_holes_between_intervals(keys, expected):
    result = history(intervals("a,0,2 b,3,4 b,8,9"), **keys)
    assert told(result) == expected
    assert keys or "`fill`" in finding(result, "gaps").message


def test_rounded_durations_meet_the_next_start():
    assert told(history(log("state,start,duration", "a,0.1,0.2 b,0.3,1"))) == "a:0.2 b:1|"
    text = log("state,start,duration", "a,2024-01-01T08:00,0.33 b,2024-01-01T08:20,0.67 a,2024-01-01T09:00,1")
    assert told(history(text)) == "a:0.333333 b:0.666667 a:1|"


def test_an_end_and_a_duration_make_an_interval():
    assert told(history(log("state,end,duration", "a,2,2 b,3,1 a,9,1"))) == "a:2 b:1| a:1|"


def test_only_the_last_interval_may_be_open():
    assert told(history(intervals("a,0,2 b,2,"))) == "a:2 b:0|"
    assert told(history(intervals("a,2024-01-01,2024-01-02 b,2024-01-02,9999-12-31"))) == "a:24 b:0|"
    assert finding(history(intervals("a,0, b,2,3")), "open_interval").row == 2


def test_under_priority_an_open_interval_lasts_through_its_file():
    result = history(intervals("a,0, b,2,3 b,5,6"), priority="b")
    assert told(result) == "a:2 b:1 a:2 b:1|"
    assert finding(result, "still_open").row == 2


def test_the_study_may_spell_a_state_in_two_ways():
    assert told(history(intervals("x,0,2 b,1,3"), rename={"x": "Run"}, priority=["run"])) == "Run:2 b:1|"


def test_spellings_of_one_unit_keep_their_order():
    assert told(history(log("unit,state,time", "p,a,0 P,b,1 p,c,1 P,a,2"))) == "a:1 b:0 c:1 a:0|"


def test_overlaps_are_refused_without_priority():
    result = history(intervals("a,0,5 b,2,3 c,4,8"))
    assert result.held == {0}
    assert "'b' from 2 to 3 overlaps 'a' from 0 to 5 (row 2)" in finding(result, "overlap").message
    assert told(history(intervals("a,0,5 b,2,3 c,4,8"), priority=["b", "c"])) == "a:2 b:1 a:1 c:4|"
    assert (
        "'a', 'c'" in finding(history(intervals("a,0,5 b,2,3 c,4,8"), priority="b"), "file_held_back").message
    )


@pytest.mark.parametrize("seed", range(15))
def test_priority_agrees_with_looking_at_each_hour(seed):
    rng = random.Random(seed)
    rows = [
        (rng.choice("uv"), rng.choice("abc"), t := rng.randrange(40), t + rng.randint(1, 9))
        for _ in range(16)
    ]
    text = log("unit,state,start,end", " ".join(",".join(map(str, row)) for row in rows))
    sojourns = history(text, priority=["a", "b"]).sojourns
    found = {
        (s.unit, t): s.state
        for s in sojourns.itertuples()
        for t in range(int(s.start), int(s.start + s.duration))
    }
    hours = {(unit, t): state for unit, state, *span in sorted(rows, reverse=True) for t in range(*span)}
    assert found == hours
    assert sojourns.duration.sum() == len(hours)


def test_a_key_without_effect_is_pointed_out():
    assert "'fill'" in finding(history(events("a,0 b,1"), fill="c"), "idle_key").message


class TestWindow:
    DAYS = events("a,2024-01-01 b,2024-01-03 a,2024-01-06 b,2024-01-10")

    @pytest.mark.parametrize(
        ("window", "expected"),
        [
            ({"start": "2024-01-02", "end": "8 Jan 2024"}, "a:1 b:3 a:2|"),
            ({"start": "2024-01-03"}, "b:3 a:4 b:0|"),
            ({"end": "2024-01-06"}, "a:2 b:3"),
        ],
    )
    def test_clips(self, window, expected):
        assert told(history(self.DAYS, unit="day", window=window)) == expected

    def test_is_in_the_logs_zone(self):
        assert (
            told(history(self.DAYS, unit="day", timezone="Asia/Tokyo", window={"end": "2024-01-02"}))
            == "a:1|"
        )

    def test_counts_realizations_within_it(self):
        sojourns = history(intervals("a,0,1 b,2,4 a,5,6"), window={"start": 3}).sojourns
        assert sojourns[["realization", "start"]].to_numpy().tolist() == [[1, 3], [2, 5]]

    @pytest.mark.parametrize(
        ("text", "start", "words"),
        [
            (DAYS, "2025-01-01", "runs from 2024-01-01"),
            (DAYS, "12", "are dates"),
            (DAYS, "01/02/2024", "date_order"),
            (events("a,0 b,1"), "2024-01-01", "are numbers"),
            ("state,duration\na,1", "0", "no times"),
        ],
    )
    def test_that_cannot_apply_is_refused(self, text, start, words):
        with pytest.raises(InputError, match=words):
            history(text, window={"start": start})


def test_overlapping_intervals_of_one_state_join():
    result = history("state,start,end\na,0,4\na,1,2\na,3,6\nb,6,7")
    assert told(result) == "a:6 b:1|"
    assert finding(result, "overlaps_joined").data["count"] == 2


@pytest.mark.parametrize("rows", ["a,c,0,4 a,b,3,6", "a,b,0,6 a,c,1,2", "a,,0,6 a,b,1,6", "a,b,0,6 a,,1,6"])
def test_the_joined_interval_that_ends_last_gives_the_next_state(rows):
    sojourns = history("\n".join(["state,next_state,start,end", *rows.split()])).sojourns
    assert sojourns[["state", "next_state", "duration"]].to_numpy().tolist() == [["a", "b", 6]]


def test_intervals_that_end_together_may_not_differ_in_their_next_state():
    assert history("state,next_state,start,end\na,b,0,6\na,c,1,6").held == {0}
