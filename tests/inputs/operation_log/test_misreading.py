"""Each sign of a wrong reading shows where it should, with its numbers, and not on a sound log."""

import numpy as np
import pytest

from log_files import codes, finding, history
from sojourn.inputs.operation_log.shaping.misreading import SIGNS


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def signs(result):
    assert not result.held
    return codes(result) & set(SIGNS)


def names_at_each_time(count, times=10):
    return table("time,state", ((time, f"m{name}") for time in range(times) for name in range(count)))


def test_names_that_cycle_at_each_time():
    result = history(names_at_each_time(3))
    assert finding(result, "states_cycle").data["states"] == ["m0", "m1", "m2"]
    assert finding(result, "instant_sojourns").data == {"instant": 20, "complete": 29}
    assert "`unit`" in finding(result, "states_cycle").message
    assert "states_cycle" in signs(history(names_at_each_time(2)))


def test_no_sojourn_comes_of_a_log_in_which_nearly_all_last_no_time():
    result = history(names_at_each_time(20))
    assert finding(result, "instant_sojourns").severity == "error"
    assert result.held == {0}
    assert result.sojourns.empty


def test_a_sound_file_goes_through_beside_one_of_instants():
    result = history("time,state\n-9,m1\n-5,m2\n-1,m1\n", names_at_each_time(30))
    assert result.held == {1}
    assert result.sojourns.duration.tolist() == [4, 4, 0]


def machines(states_of):
    """Three machines' rows at times of their own, merged."""
    rng = np.random.default_rng(1)
    rows = [
        (time, state, f"x{machine}")
        for machine in range(3)
        for time, state in zip(rng.exponential(size=60).cumsum(), states_of(machine), strict=True)
    ]
    return table("time,state,which", sorted(rows))


@pytest.mark.parametrize(
    "text",
    [
        machines(lambda _: "ab" * 30),
        machines(lambda machine: "abc"[machine] * 30 + "bca"[machine] * 30),
        table("time,state,which", ((t, "ab"[(t // 4 + m) % 2], m) for t in range(12) for m in range(3))),
    ],
    ids=["changes", "samples", "samples at shared times"],
)
def test_an_unused_column_that_splits_the_rows_into_streams(text):
    doubt = finding(history(text), "unused_unit")
    assert (doubt.column, doubt.data["streams"]) == ("which", 3)
    assert not signs(history(text, columns={"unit": "which"}))
    assert "unused_unit" not in codes(history(text, columns={"unit": []}))


def test_rules_do_not_hide_an_unused_unit():
    text = table("time,power,which", ((t, 10 * t + m, m) for t in range(12) for m in range(3)))
    rules = {"low": {"power": "< 50"}, "high": "otherwise"}
    assert finding(history(text, rules=rules), "unused_unit").column == "which"


def test_intervals_that_outlast_the_log():
    text = table("time,state,length", ((time, "ab"[time // 4], 120) for time in range(8)))
    assert finding(history(text), "intervals_outlast").data["outlasting"] == 7


def test_intervals_that_overlap_even_if_they_can_be_joined():
    text = table("state,start,end", (("down", 2 * n, 2 * n + 3) for n in range(12)))
    assert finding(history(text), "intervals_overlap").data["overlapping"] == 11
    assert not signs(history(text, priority=["down"]))


def test_a_few_holes_that_hold_most_of_the_filled_time():
    starts = [24 * day + hour for day in range(3) for hour in (8, 10, 12, 14)]
    text = table("state,start,end", (("down", start, start + 1) for start in starts))
    doubt = finding(history(text, fill="up"), "long_holes")
    assert doubt.data == {"long": 2, "holes": 11, "share": pytest.approx(34 / 43), "shortest": 17}
    assert "`max_fill`" in doubt.message
    assert not signs(history(text, fill="up", max_fill=8))


@pytest.mark.parametrize("values", [[n / 7 for n in range(1, 12)], [*range(40), *range(38, 0, -1)]])
def test_a_measurement(values):
    text = table("time,state", enumerate(values))
    assert finding(history(text), "state_is_measurement").data["values"] == len(set(values))
    assert not signs(history(text, states=list(map(str, dict.fromkeys(values)))))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("cycle", ["ab", "abcde", None], ids=["two states", "a fixed cycle", "many codes"])
def test_sound_events_show_no_sign(cycle, seed):
    rng = np.random.default_rng(seed)
    states = (cycle * 300)[:300] if cycle else rng.integers(60, size=300)
    times = rng.exponential(10, 300).cumsum().round()
    rows = zip(times, states, rng.integers(4, size=300), (f"{state}!" for state in states), strict=True)
    assert not signs(history(table("time,state,crew,remark", rows)))


@pytest.mark.parametrize("seed", range(10))
def test_stops_at_a_constant_rate_show_no_sign(seed):
    edges = np.random.default_rng(seed).exponential(np.tile([50, 2], 60)).cumsum().reshape(-1, 2)
    assert not signs(history(table("state,start,end", (("down", *edge) for edge in edges)), fill="up"))


def test_exports_that_repeat_each_other_show_no_sign():
    text = table("state,start,end", (("ab"[n % 2], n, n + 1) for n in range(20)))
    assert not signs(history(text, text))


def test_min_stay_does_not_hide_sojourns_that_last_no_time():
    assert "instant_sojourns" in signs(history(names_at_each_time(3), min_stay=0.5))
    assert history(names_at_each_time(20), min_stay=0.5).held == {0}


def test_a_load_that_ramps_up_and_trips_is_a_measurement():
    loads = [load for start in (0, 1, 2, 0, 2) for load in (*range(start, 100, 12), 100, 0, 100)]
    result = history(table("time,state", enumerate(loads)))
    assert "state_is_measurement" in signs(result)
