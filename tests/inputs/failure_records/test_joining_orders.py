"""Orders become failures, within a file and across files."""

import numpy as np
import pandas as pd
import pytest

from failure_files import Read, orders
from log_files import codes, finding
from sojourn.tables.failures import FAILURES

WITH_PART = "item,component,failed,restored"
TWO_PARTS = {"pump": ("seal", "motor")}


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        (["A,1,3", "A,1,3"], "A 1-3x2"),
        (["A,3,5", "A,1,3"], "A 1-5x2"),
        (["A,1,9", "A,2,3", "A,8,10", "A,11,12"], "A 1-10x3, A 11-12"),
        (["B,2,4", "a ,1,3", "A,3,4"], "A 1-4x2, B 2-4"),
        (["A,1,3", "A,2,"], "A 1-x2"),
        (["A,1,", "A,5,"], "A 1-x2"),
        (["A,1,", "A,1,4"], "A 1-4"),
        (["A,1,open", "B,5,6"], "A 1-, B 5-6"),
    ],
)
def test_orders_that_coincide_touch_or_overlap_are_one_failure(rows, told):
    assert Read(orders(*rows)).told == told


def test_other_components_and_other_units_fail_apart():
    rows = orders("A,seal,1,3", "A,motor,2,4", "A,seal,3,5", header=WITH_PART)
    assert Read(rows, blocks=TWO_PARTS).told == "A 1-5x2, A 2-4"
    assert Read(orders("1,A,1,3", "2,A,2,4", header="unit,item,failed,restored")).told == "A 1-3, A 2-4"


def test_an_order_that_nobody_closed_swallows_no_later_failure():
    read = Read(orders("A,1,", "A,5,6", "A,8,9", "A,12,"))
    assert read.told == "A 1, A 5-6, A 8-9, A 12-"
    assert finding(read, "stale_open_orders").row == 2
    assert finding(read, "open_orders").row == 5


def test_an_order_that_may_hide_other_failures_gets_a_warning():
    inside = [f"A,{hour},{hour + 1}" for hour in range(10, 100, 10)]
    assert finding(Read(orders(*inside, "A,1,500")), "many_orders_joined").row == 11
    assert finding(Read(orders("A,1,", "A,500,")), "open_orders_joined").row == 2
    assert codes(Read(orders("A,1,", "A,1,", "B,1,3", "B,2,"))) == {"orders_joined", "open_orders"}


def test_without_the_column_no_order_is_open():
    assert Read(orders("A,1", "A,1", "A,2", header="item,failed")).told == "A 1x2, A 2"


def test_a_bare_date_covers_its_day_but_not_the_next():
    days = ["2024-03-30", "2024-03-31", "2024-03-31 14:00", "2024-04-01", "2024-04-02 00:00"]
    read = Read(orders(*(f"A,{day}" for day in days), header="item,failed"), timezone="Europe/Warsaw")
    assert read[FAILURES]["orders"].tolist() == [1, 2, 1, 1]
    assert read[FAILURES]["date_only"].tolist() == [True, True, True, False]


@pytest.mark.parametrize("step", [1, -1])
def test_an_export_closes_an_open_order_whichever_came_first(step):
    read = Read(*[orders("A,1,2", "A,1,2", "A,5,"), orders("A,1,2", "A,1,2", "A,5,7", "B,6,")][::step])
    assert read.told == "A 1-2x2, A 5-7, B 6-"
    assert finding(read, "repeated_orders").data["count"] == 3


def test_a_changed_file_replaces_its_orders_in_the_time_that_it_covers():
    first, second = orders("A,1,2", "A,5,9", "B,6,7", "A,10,11"), orders("A,5,6", "A,10,11")
    read = Read(("orders.csv", first), ("orders.csv", second))
    assert read.told == "A 1-2, A 5-6, A 10-11"
    assert "3 earlier row(s) were replaced" in finding(read, "rows_replaced").message


def test_a_correction_clears_the_findings_of_a_file_held_back_and_a_bad_one_replaces_nothing():
    good, bad = ("orders.csv", orders("A,1,2")), ("orders.csv", orders("A,3,1"))
    assert (Read(bad, good).held, codes(Read(bad, good))) == ({0}, set())
    assert Read(good, bad)[FAILURES]["end"].tolist() == [2]


def test_a_file_with_another_kind_of_time_is_held_back():
    read = Read(orders("A,2024-01-01 10:00,"), orders("B,2024-01-02T10:00Z,"), orders("C,1,2"))
    assert read.held == {1, 2}
    assert "`timezone`" in finding(read, "unlike_files").message


@pytest.mark.parametrize("seed", range(3))
def test_joining_agrees_with_painting_the_downtime_however_the_files_are_cut(seed):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 400, 300)
    table = pd.DataFrame(
        {
            "item": random.choice(list("ABC"), 300),
            "component": random.choice(["seal", "motor"], 300),
            "failed": starts,
            "restored": starts + random.integers(0, 9, 300),
        }
    ).drop_duplicates()
    expected = set()
    for (item, component), own in table.groupby(["item", "component"]):
        down = np.zeros(1000, int)  # in half hours, so that a gap between two whole hours shows
        for row in own.itertuples():
            down[2 * row.failed : 2 * row.restored + 1] = 1
        edges = np.flatnonzero(np.diff(down, prepend=0)).reshape(-1, 2)
        expected |= {(item, component, first / 2, (after - 1) / 2) for first, after in edges}
    files = [table[:200], table[120:].sample(frac=1, random_state=seed)]
    failures = Read(*(file.to_csv(index=False) for file in files), blocks=TWO_PARTS)[FAILURES]
    found = failures[["item", "component", "start", "end"]].itertuples(index=False, name=None)
    assert sorted(found) == sorted(expected)
    assert failures["orders"].sum() == len(table)
