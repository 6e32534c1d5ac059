"""How files combine."""

import io
import random
from dataclasses import replace
from itertools import pairwise

import pandas as pd
import pytest

from log_files import codes, deliver, finding, history, plain, told
from sojourn.inputs.operation_log.history import assemble
from sojourn.study.log import Log, Window


def events(rows):
    return "\n".join(["state,time", *rows.split()])


def intervals(rows):
    return "\n".join(["state,start,end", *rows.split()])


def test_overlapping_exports_count_each_record_once():
    result = history(events("b,2 a,5 a,6 b,9"), events("a,0 b,2 a,5"))
    assert told(result) == "a:2 b:3 a:4 b:0|"
    assert result.sojourns.file.tolist() == ["2.log", "1.log", "1.log", "1.log"]
    assert finding(result, "repeated_records").message.startswith("2 record")


@pytest.mark.parametrize("keys", [{}, {"priority": ["a", "b"]}])
def test_an_open_interval_is_closed_by_a_later_export(keys):
    assert told(history(intervals("a,0,2 b,2,"), intervals("b,2,5 a,5,6"), **keys)) == "a:2 b:3 a:1|"


def test_one_that_is_never_closed_leaves_a_gap():
    result = history(intervals("a,0,2 b,2,"), intervals("a,5,6"), fill="c")
    assert told(result) == "a:2 b:0| a:1|"
    assert finding(result, "never_closed").row == 3


def test_exports_cut_at_their_edges_join():
    assert told(history(intervals("a,0,2 b,2,4"), intervals("b,3,7 a,7,8"))) == "a:2 b:5 a:1|"


def test_a_later_export_may_know_the_next_state():
    header = "state,next_state,start,end\n"
    assert told(history(header + "a,,0,2", header + "a,b,0,2\nb,a,2,3")) == "a:2 b:1"


def test_a_changed_file_replaces_its_span():
    result = history(("x", events("a,0 b,2 c,4 a,6 b,8")), ("x", events("b,2 a,5 a,6")))
    assert told(result) == "a:2 b:3 a:3 b:0|"
    assert "3 earlier row(s) were replaced" in finding(result, "rows_replaced").message
    assert told(history(("x", intervals("a,0,3 b,3,4 a,4,6")), ("x", intervals("c,2,4")))) == "a:2 c:2 a:2|"


def test_a_file_that_grows_keeps_the_records_that_it_brought():
    result = history(("x", events("a,0 b,1")), ("y", events("b,1 a,2")), ("x", events("a,0 b,1 a,2 b,3")))
    assert result.sojourns.file.tolist()[:2] == ["x", "x"]


def test_one_units_long_interval_does_not_erase_the_others():
    header = "unit,state,start,end\n"
    old, new = header + "1,a,0,\n2,a,0,3\n2,b,3,10", header + "1,a,0,12\n2,a,10,12"
    assert told(history(("x", old), ("x", new))) == "a:12| a:3 b:7 a:2|"


def test_without_times_it_replaces_all():
    assert told(history(("x", "state,duration\na,1\nb,2"), ("x", "state,duration\nc,3"))) == "c:3|"
    assert told(history(("x", "state,duration\na,1"), ("x", events("a,0 b,2")))) == "a:2 b:0|"


@pytest.mark.parametrize("bad", ["a,0,x", "a,0,9 b,1,2 c,20,21"])
def test_a_held_version_replaces_nothing_and_its_findings_go_once_corrected(bad):
    versions = [("x", intervals(rows)) for rows in ("a,0,2 b,2,3", bad, "a,0,1 b,1,3")]
    held = history(*versions[:2])
    assert (held.held, held.sojourns.duration.tolist()) == ({1}, [2, 1])
    corrected = history(*versions)
    assert (codes(corrected), corrected.sojourns.duration.tolist()) == ({"rows_replaced"}, [1, 2])


@pytest.mark.parametrize(
    ("later", "code"),
    [
        (intervals("c,1,3"), "overlap"),
        (events("a,7"), "unlike_files"),
        (intervals("a,2024-01-01,2024-01-02"), "unlike_files"),
        ("unit,state,start,end\n1,a,7,8", "unlike_files"),
        (intervals(" ".join(f"s{n},{n},{n + 1}" for n in range(9, 209))), "too_many_states"),
    ],
)
def test_a_file_that_cannot_be_joined_is_held_and_the_rest_go_through(later, code):
    result = history(intervals("a,0,2"), later, intervals("b,2,4"))
    assert (result.held, finding(result, code).file) == ({1}, "2.log")
    assert result.sojourns.state.tolist() == ["a", "b"]


def test_untimed_files_go_by_name_and_join_only_by_next_state():
    files = [("week 10", "state,duration\nb,3"), ("week 2", "state,duration\na,1\nb,2")]
    assert told(history(*files)) == "a:1 b:2| b:3|"
    header = "state,next_state,duration\n"
    assert history(("2", header + "b,a,2"), ("1", header + "a,b,1")).sojourns.realization.tolist() == [1, 1]


def test_files_of_different_machines_are_noticed():
    files = ("p1.csv", events("a,0 b,2 a,4 b,6")), ("p2.csv", events("b,1 a,3 b,5 a,7"))
    assert "`unit_from: file`" in finding(history(*files), "files_interleave").message
    assert history(*files, unit_from="file").sojourns.unit.tolist() == ["p1"] * 4 + ["p2"] * 4
    assert "files_disagree" in codes(history(events("a,0 b,1 a,2"), events("a,0 c,1 a,2")))


def test_findings_of_many_files_are_added_up():
    result = history(*(events(f"a,{day}.5 b,{day}.2") for day in range(12)))
    (said,) = result.findings
    assert said.message.startswith("24 row(s)")
    assert "11 more file(s)" in said.message


def test_records_survive_the_cache():
    (delivery,) = deliver(
        [("x", "unit,state,start,end\n1,a,2024-01-01T00:00Z,2024-01-02T00:00Z\n1,b,2024-01-02T00:00Z,")]
    )
    delivery.records.to_feather(file := io.BytesIO())
    cached = replace(delivery, records=pd.read_feather(file))
    assert told(assemble([cached], Log(), Window(), "hour", ())) == "a:24 b:0|"


def random_log(rng, shape, dated):
    """Rows in order of time. Equal stamps are common; their states differ, or no split could be undone."""
    rows = []
    for unit in ("P1", "P2", "P3")[: rng.randint(1, 3)]:
        time, used = rng.randrange(5), []
        for _ in range(rng.randint(1, 25)):
            state = rng.choice([state for state in ("a", "b", "c", "?") if state not in used])
            length = rng.choice([0, 1, 2, 5][len(used) > 2 :])
            rows.append([unit, state.upper() if rng.random() < 0.3 else state, time, time + length])
            time += length + (shape == "intervals" and rng.random() < 0.2)
            used = [*used, state] if time == rows[-1][2] else []
    rows.sort(key=lambda row: row[2])
    spell = (lambda time: str(pd.Timestamp("2024-01-01") + pd.Timedelta(hours=time))) if dated else str
    return [
        [unit, state, spell(start), spell(end)][: 4 if shape == "intervals" else 3]
        for unit, state, start, end in rows
    ]


def as_file(rows):
    return "\n".join(
        ["unit,state,start,end" if len(rows[0]) == 4 else "unit,state,time", *map(",".join, rows)]
    )


def cases(seeds, make):
    """Reads all the seeds' files in one call, because each call has a fixed cost."""
    for shape, keys in [
        ("events", {}),
        ("events", {"max_gap": 2}),
        ("intervals", {}),
        ("intervals", {"fill": "up"}),
    ]:
        rngs = [random.Random(f"{shape} {keys} {seed}") for seed in range(seeds)]
        sets = [make(rng, random_log(rng, shape, dated=rng.random() < 0.5)) for rng in rngs]
        deliveries = iter(deliver([file for files in sets for file in files], unobserved="?", **keys))
        for files in sets:
            yield [next(deliveries) for _ in files], Log(unobserved="?", **keys), files


def table(deliveries, log, drop=("file", "row")):
    result = assemble(deliveries, log, Window(), "hour", ())
    assert not result.held
    return plain(result.sojourns, drop)


@pytest.mark.slow
def test_any_split_order_and_repetition_gives_the_table_of_one_delivery():
    def split(rng, rows):
        cuts = sorted({0, len(rows), *(rng.randrange(len(rows)) for _ in range(rng.randint(1, 6)))})
        spans = [(max(first - rng.choice([0, 0, 1, 4]), 0), last) for first, last in pairwise(cuts)]
        files = [(f"part {first:03}-{last:03}", as_file(rows[first:last])) for first, last in spans]
        files += [(f"{name} again", text) for name, text in rng.choices(files, k=2)]
        rng.shuffle(files)
        return [("whole", as_file(rows)), *files]

    for (whole, *parts), log, files in cases(30, split):
        pd.testing.assert_frame_equal(table(parts, log), table([whole], log), obj=str(files))


def test_later_records_leave_complete_rows_as_they_were():
    def grown(rng, rows):
        rows = [[unit, state.lower(), *times] for unit, state, *times in rows]
        cut = rng.randint(1, len(rows))
        later = ("day 1", rows) if rng.random() < 0.5 else ("day 2", rows[max(cut - rng.randint(1, 5), 0) :])
        return [("day 1", as_file(rows[:cut])), (later[0], as_file(later[1]))]

    for deliveries, log, files in cases(15, grown):
        before, after = table(deliveries[:1], log, drop=()), table(deliveries, log, drop=())
        complete = before[~before.censored]
        assert len(complete.merge(after)) == len(complete), files
