"""States from tags and columns: rules, values that hold, chatter and long holes."""

import io
import random
from dataclasses import replace
from itertools import groupby, pairwise

import pandas as pd
import pytest

from log_files import codes, deliver, finding, history, told
from sojourn.inputs.operation_log.history import assemble
from sojourn.inputs.operation_log.reading import read_frame
from sojourn.study.log import Log, Window

TAGS = {"tag": "tag", "value": "value"}
BOTH = {"both": {"A": 1, "B": 1}, "other": "otherwise"}


def csv(header, rows):
    return "\n".join([header, *rows.split()])


def tags(rows):
    return csv("time,tag,value", rows)


@pytest.mark.parametrize(
    ("condition", "holds", "fails"),
    [
        (1, ["1", "1.0", "1,0", "TRUE", "on", "Yes", "1e0", "+1", "WAHR"], ["0", "false", "2", "auto"]),
        (False, ["0", "0.00", "False", "OFF"], ["1", "true"]),
        ("auto", ["AUTO", " Auto "], ["manual", "1"]),
        ([2, "jam", "> 7"], ["2.0", "Jam", "8"], ["7", "3"]),
        ("< 1", ["0.99", "0,5", "-3", "false"], ["1", "1e3"]),
        (">=1 and <5", ["1", "4.9"], ["0.9", "5"]),
        ("≥ 1, ≤ 5", ["1", "5"], ["5.1"]),
        ("!= 0", ["-1", "true"], ["0"]),
        ("<none>", ["<None>"], ["0"]),
        ("", ["", "-"], ["0"]),
    ],
)
def test_conditions(condition, holds, fails):
    rows = "".join(f"{cell}|1|x\n" for cell in [*holds, *fails])
    result = history(f"x|duration|note\n{rows}", rules={"hit": {"x": condition}, "miss": "otherwise"})
    assert told(result) == f"hit:{len(holds)} miss:{len(fails)}|"


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("kw,time", "0,0 9,1 3,3 0,7 0,8"),
        ("kw,start,end", "0,0,1 9,1,3 3,3,7 0,7,8"),
        ("kw,duration", "0,1 9,2 3,4 0,1"),
    ],
)
def test_the_first_rule_that_holds_names_the_state_in_each_shape(header, rows):
    rules = {"high": {1: "> 5"}, "low": {1: "> 0"}, "off": "otherwise"}
    assert told(history(csv(header, rows), rules=rules)) == "off:1 high:2 low:4 off:1|"


def test_a_rule_may_test_the_duration():
    rules = {"blip": {"duration": "< 1"}, "stop": "otherwise"}
    assert (
        told(history(csv("start,duration", "0,0.5 2,3"), rules=rules, fill="up")) == "blip:0.5 up:1.5 stop:3|"
    )


def test_rows_that_fit_no_rule_are_unobserved_and_counted():
    result = history(csv("kw,time", "0,0 3,1 4,2 9,3 0,5"), rules={"off": {"kw": 0}, "on": {"kw": "> 5"}})
    assert told(result) == "off:1| on:2 off:0|"
    assert (finding(result, "no_rule_fits").data["count"], finding(result, "no_rule_fits").row) == (2, 3)


def test_a_word_among_readings_does_not_fall_to_otherwise():
    text, rules = csv("kw,time", "0,0 Bad,1 9,3 0,5"), {"off": {"kw": "< 1"}, "on": "otherwise"}
    assert told(history(text, rules=rules)) == "off:1| on:2 off:0|"
    assert "'Bad'" in finding(history(text, rules=rules), "not_a_number").message
    assert "not_a_number" not in codes(history(text, rules=rules, unobserved="bad"))


def test_a_word_for_no_data_in_a_switch_is_pointed_out():
    result = history(tags("0,A,1 0,B,1 1,B,NULL 2,B,0 3,A,0"), columns=TAGS, rules=BOTH)
    assert "'NULL'" in finding(result, "not_a_number").message
    assert told(result) == "both:1| other:1|"


def test_a_number_may_mean_no_data():
    rules = {"off": {"kw": "< 1"}, "on": "otherwise"}
    assert (
        told(history(csv("kw,time", "0,0 -999.0,1 9,3 0,5"), rules=rules, unobserved=-999))
        == "off:1| on:2 off:0|"
    )


def test_many_signals():
    names = [f"s{number}" for number in range(30)]
    rows = [f"0,{name},0" for name in names] + [f"{time},{name},1" for time, name in enumerate(names, 1)]
    rules = {"all": dict.fromkeys(names, 1), "half": dict.fromkeys(names[:15], 1), "few": "otherwise"}
    assert told(history(tags(" ".join(rows)), columns=TAGS, rules=rules)) == "few:15 half:15 all:0|"


def test_typed_columns():
    frame = pd.DataFrame({"time": range(4), "A": [True, None, False, True], "B": [0.0, 1.0, None, None]})
    log = Log(rules=BOTH)
    result = assemble([read_frame(frame, log, "hour", ())], log, Window(), "hour", ())
    assert told(result) == "other:1 both:1 other:1 both:0|"


def test_tags_that_change_together_make_no_sojourn_between():
    result = history(tags("0,A,1 1,B,0 3,A,0 3,B,1 4,Level,7 5,A,1"), columns={**TAGS, "state": ["A", "B"]})
    assert told(result) == "1 0:2 0 1:2 1 1:0|"


def test_one_tag_after_another_is_no_step_back():
    result = history(tags("4,A,0 0,A,1 5,B,1 2,B,1 0,B,0"), columns=TAGS, rules=BOTH)
    assert told(result) == "other:2 both:2 other:1|"
    assert "time_steps_back" not in codes(result)


def test_each_tag_settles_the_repeated_hour_by_its_own_order():
    clocks = ["01:50", "02:40", "02:10", "03:10"]
    rows = [f"2024-10-27T{clock},{tag},{place % 2}" for tag in "AB" for place, clock in enumerate(clocks)]
    result = history(tags(" ".join(rows)), columns=TAGS, rules=BOTH, timezone="Europe/Warsaw", unit="minute")
    assert told(result) == "other:50 both:30 other:60 both:0|"


def test_a_skipped_row_leaves_its_tag_unknown_until_its_next_value():
    text = tags("0,A,1 0,B,1 1,B,1 2,A,1 x,B,0 3,A,1 4,B,1 6,A,0")
    assert told(history(text, columns=TAGS, rules=BOTH, skip_bad_rows=0.2)) == "both:1| both:2 other:0|"


def test_a_unit_that_lacks_a_tag_is_pointed_out():
    result = history(csv("unit,time,tag,value", "P,0,A,1 P,0,B,1 P,2,B,0 Q,0,A,1"), columns=TAGS, rules=BOTH)
    assert told(result) == "both:2 other:0|"
    assert finding(result, "signal_missing").message.startswith("'B' never has a value for 'Q'")


def test_rows_without_a_tag_are_counted():
    result = history(tags("0,A,1 ,, 2,,0 0,B,1 3,B,0"), columns=TAGS, rules=BOTH)
    assert (finding(result, "untagged_rows").data["count"], finding(result, "untagged_rows").row) == (1, 4)


def test_an_empty_cell_beside_a_full_column_is_asked_about():
    text, columns = csv("time,a,b", "0,down,jam 1,up, 3,down,jam"), {"state": ["a", "b"]}
    assert finding(history(text, columns=columns), "values_held").severity == "warning"
    assert finding(history(text, columns=columns, hold=True), "values_held").severity == "info"
    assert told(history(text, columns=columns, hold=False)) == "down jam:1 up:2 down jam:0|"
    assert told(history(text, columns=columns, unobserved="")) == "down jam:1| down jam:0|"


def test_held_values_are_renamed_and_must_make_declared_states():
    keys = {
        "columns": {**TAGS, "state": ["A", "B"]},
        "rename": {"1 0": "a", "1 1": "b"},
        "states": ["a", "b"],
    }
    first = tags("0,A,1 0,B,0 2,B,1")
    assert told(history(first, **keys)) == "a:2 b:0|"
    assert "unmatched_entry" not in codes(history(first, **keys))
    result = history(first, tags("3,B,1 4,A,0"), **keys)
    assert result.held == {1}
    assert (finding(result, "unknown_state").file, finding(result, "unknown_state").row) == ("2.log", 3)


def test_pairs_pass_over_commands_conditions_and_assets():
    text = "* shdrVersion: 2\r\n0|x|1|run|A\r\n1|cond|Fault|7|||hot\r\n\r\n<Tool/>\r\n2|run|B|\r\n5|y|2|run|A"
    result = history(text, layout="pairs", columns={"state": "run"})
    assert told(result) == "A:2 B:3 A:0|"
    assert result.sojourns["row"].tolist() == [2, 6, 7]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("a,0 b,60 a,61 c,120 c,180", "a:120 c:60|"),
        ("a,0 b,60 c,61 b,63 c,70 c,180", "a:70 c:110|"),
        ("a,0 b,30 a,60 b,90 b,100", "a:30 b:30 a:40|"),
        ("a,0 b,1 ?,60 a,70 b,71 b,200", "a:1 b:59| a:1 b:129|"),
    ],
)
def test_chatter_joins_the_sojourn_before(rows, expected):
    assert (
        told(history(csv("state,time", rows), min_stay="0.5 min", unobserved="?", unit="second")) == expected
    )


def test_chatter_in_durations_keeps_the_last_next_state():
    assert told(history(csv("state,next_state,duration", "a,b,5 b,c,0.1"), min_stay=1)) == "a:5.1"
    assert told(history(csv("state,next_state,duration", "a,b,5 b,a,0.1"), min_stay=1)) == "a:5.1|"


def test_a_hole_longer_than_max_fill_is_a_gap():
    text = csv("start,end", "0,1 3,4 6.5,7 7.1,8")
    result = history(text, rules={"down": "otherwise"}, fill="up", max_fill="120 min", max_gap="6 min")
    assert told(result) == "down:1 up:2 down:1| down:1.5|"


RULES = {"off": {"I": "< 1"}, "both": {"A": True, "B": "on"}, "one": {"A": 1}, "idle": {"I": ">= 1 and < 5"}}
VALUES = {"A": ["0", "1", "1"], "B": ["0", "1"], "I": ["0.5", "3", "3", "7", "7", "?"], "Other": ["5", "x"]}


def state_by_hand(values, ruled):
    if len(values) < 3 or "?" in values.values():
        return None
    a, b, current = (float(values[name]) for name in "ABI")
    if not ruled:
        return " ".join(values[name] for name in "ABI")
    return "off" if current < 1 else "both" if a and b else "one" if a else "idle" if current < 5 else None


def by_hand(rows, ruled, min_stay):
    """[unit, state, start, duration, censored], from the state in each single hour."""
    sojourns = []
    for unit in sorted({row[0] for row in rows}):
        own = [row for row in rows if row[0] == unit and row[2] != "Other"]
        last = max((row[1] for row in own), default=-1)
        hourly = [
            state_by_hand({tag: value for _, time, tag, value in own if time <= hour}, ruled)
            for hour in range(last + 1)
        ]
        before = None
        for state, run in groupby(range(last + 1), hourly.__getitem__):
            hours = list(run)
            length = len(hours) - (hours[-1] == last)
            if state and before and (length < min_stay or state == before[1]):
                before[3] += length
            elif state:
                if before:
                    before[4] = False
                sojourns.append(before := [unit, state, hours[0], length, True])
            else:
                before = None
    return sojourns


def random_rows(rng):
    rows, time = [], 0
    for _ in range(rng.randint(10, 60)):
        time += rng.choice([0, 0, 1, 1, 3])
        tag = rng.choice(list(VALUES))
        row = (rng.choice("PQ"), time, tag, rng.choice(VALUES[tag]))
        # A tag may change twice at one time, but not back, or no split could be undone.
        rows += [] if row in rows else [row]
    return rows


def random_split(rng, rows):
    """By time, perhaps by tag too, overlapping, repeated, and arriving in any order."""
    groups = rng.choice([[list(VALUES)], [["A", "I"], ["B", "Other"]], [[tag] for tag in VALUES]])
    files = []
    for group in groups:
        own = [row for row in rows if row[2] in group]
        cuts = sorted({0, len(own), *(rng.randint(0, len(own)) for _ in range(rng.randint(0, 4)))})
        files += [own[max(first - rng.choice([0, 0, 1, 5]), 0) : last] for first, last in pairwise(cuts)]
    files += rng.choices(files, k=2)
    rng.shuffle(files)
    return files


def as_tags(rows):
    return csv("unit,time,tag,value", " ".join(",".join(map(str, row)) for row in rows))


def as_columns(rows):
    lines = [[unit, str(time), *(value * (tag == name) for name in "ABI")] for unit, time, tag, value in rows]
    return csv("unit,time,A,B,I", " ".join(",".join(line) for line in lines if any(line[2:])))


def cached(delivery):
    delivery.records.to_feather(file := io.BytesIO())
    return replace(delivery, records=pd.read_feather(file))


@pytest.mark.parametrize("layout", [as_tags, as_columns])
@pytest.mark.parametrize(("ruled", "min_stay"), [(True, 0), (False, 0), (True, 2)])
@pytest.mark.slow
def test_any_split_gives_the_sojourns_of_a_reading_hour_by_hour(layout, ruled, min_stay):
    columns = {**(TAGS if layout is as_tags else {}), **({} if ruled else {"state": ["A", "B", "I"]})}
    keys = {"columns": columns, "rules": RULES if ruled else {}, "unobserved": "?", "min_stay": min_stay}
    rngs = [random.Random(f"{layout.__name__} {ruled} {min_stay} {seed}") for seed in range(25)]
    logs = [random_rows(rng) for rng in rngs]
    splits = [random_split(rng, rows) for rng, rows in zip(rngs, logs, strict=True)]
    files = [(f"{number}.csv", layout(rows)) for split in splits for number, rows in enumerate(split)]
    deliveries = map(cached, deliver(files, **keys))  # in one call, because each has a fixed cost
    for rows, split in zip(logs, splits, strict=True):
        result = assemble([next(deliveries) for _ in split], Log(**keys), Window(), "hour", ())
        table = result.sojourns[["unit", "state", "start", "duration", "censored"]]
        assert not result.held
        assert table.to_numpy().tolist() == by_hand(rows, ruled, min_stay), split
